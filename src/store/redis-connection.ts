// One connection to Redis that mends itself. A command waits for a connection only while Redis is not known to be
// down; after that it fails at once, until a retry in the background succeeds. No command can take effect twice.
import { createClient, ErrorReply, RESP_TYPES } from '@redis/client';
import { serverIdentity } from '../net/tls/server-identity.js';
import { UserError } from '../text/user-error.js';
import { redisName } from './redis-url.js';

const TIMEOUT_MS = 2000;
const RETRY_MS = 250;
const AS_BUFFERS = { typeMapping: { [RESP_TYPES.BLOB_STRING]: Buffer } };
/** What a replica answers. Redis 6 puts other words first when a script is refused. */
const NOT_THE_PRIMARY = /\b(?:READONLY|MASTERDOWN)\b/;

interface Client {
  sendCommand(command: (string | Buffer)[], options: typeof AS_BUFFERS): Promise<unknown>;
  destroy(): void;
  readonly isOpen: boolean;
}

export class RedisConnection {
  readonly #url: string;
  readonly #name: string;
  #client: Client | undefined;
  #attempt: Promise<void>;
  /** Why Redis is known to be down. */
  #outage: string | undefined;

  constructor(url: string) {
    this.#url = url;
    this.#name = redisName(url);
    this.#attempt = this.#connect();
  }

  async send(command: (string | Buffer)[], mayRedial = true): Promise<unknown> {
    if (this.#client === undefined && this.#outage === undefined) await this.#attempt;
    const client = this.#client;
    if (client === undefined) throw this.#unavailable(this.#outage ?? 'the connection was lost');
    try {
      return await withinTimeout(client.sendCommand(command, AS_BUFFERS));
    } catch (error) {
      const cause = causeOf(error);
      if (!(error instanceof ErrorReply)) {
        this.#replace(client, cause);
        throw this.#unavailable(cause);
      }
      if (!mayRedial || !NOT_THE_PRIMARY.test(cause)) {
        throw new UserError(`Redis at ${this.#name} refused the call: ${cause}`);
      }
      // After a failover, the address leads to the new primary, while this connection stays with the old one.
      this.#replace(client, undefined);
      return this.send(command, false);
    }
  }

  async #connect(): Promise<void> {
    let client: Client | undefined;
    try {
      const created = createClient({
        url: this.#url,
        RESP: 2,
        disableClientInfo: true,
        socket: socketOptions(this.#url),
      });
      client = created;
      // Redis may close an idle connection, which is no outage.
      created.on('error', () => this.#replace(created, undefined));
      // A frozen server still accepts connections, so only an answer counts.
      await withinTimeout(created.connect().then(() => created.ping()));
      this.#client = created;
      this.#outage = undefined;
    } catch (error) {
      if (client?.isOpen) client.destroy();
      this.#outage = causeOf(error);
      setTimeout(() => this.#connect(), RETRY_MS);
    }
  }

  #replace(client: Client, outage: string | undefined): void {
    if (client !== this.#client) return;
    this.#client = undefined;
    this.#outage = outage;
    if (client.isOpen) client.destroy();
    this.#attempt = this.#connect();
  }

  #unavailable(cause: string): UserError {
    return new UserError(`Redis at ${this.#name} is unavailable: ${cause}`);
  }
}

function socketOptions(url: string): { reconnectStrategy: false } {
  const { protocol, hostname } = new URL(url);
  return { reconnectStrategy: false, ...(protocol === 'rediss:' && serverIdentity(hostname.replace(/^\[|\]$/g, ''))) };
}

function withinTimeout<T>(work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(new Error(`no answer within ${TIMEOUT_MS} ms`)), TIMEOUT_MS);
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

function causeOf(error: unknown): string {
  // Failing on every address of a name gives an error with no message.
  const { message, code } = error as NodeJS.ErrnoException;
  // Redis repeats the arguments of a command that it does not know, and those of AUTH hold the password.
  return (message || code || 'the connection failed').replace(/,? with args beginning with.*/s, '');
}
