// Sends the requests of `then`, for all the services of one process. No client can make it hold more than its limit.
import type { TargetConfig } from '../../config/serving.js';
import { type Body, type Fields, fieldValue } from '../../http/message.js';
import type { Log } from '../../text/log.js';
import { escapeOctets, flatCopy, type Octets, toText } from '../../text/octets.js';
import type { UpstreamStream } from '../../upstream/api.js';
import type { Clients } from '../../upstream/clients.js';
import type { CallbackObserver, ProtocolName } from '../observer.js';
import { Timer } from '../steps/timers.js';

const DEFAULT_TIMEOUT_MS = 5000;
/** Roughly what the objects of one cost. */
const OVERHEAD_BYTES = 2048;
const MAX_RECORDED_URL_BYTES = 500;

export interface OutgoingCallback {
  readonly method: Octets;
  readonly url: Octets;
  readonly fields: Fields;
  readonly body: Body;
  readonly afterMs: number;
  readonly target: TargetConfig;
  /** The protocol of the request that it follows. */
  readonly cameBy: ProtocolName;
}

export class CallbackSender {
  readonly #clients: Clients;
  readonly #log: Log;
  /** How to cancel each that is unfinished. */
  readonly #unfinished = new Set<() => void>();
  #heldBytes = 0;

  constructor(clients: Clients, log: Log) {
    this.#clients = clients;
    this.#log = log;
  }

  /** It is dropped if all that are unfinished would then hold more than `limitBytes`. */
  send(callback: OutgoingCallback, limitBytes: number, observe: CallbackObserver | undefined): void {
    const { url, fields, body, afterMs } = callback;
    // A constant body is shared.
    const ownBytes = OVERHEAD_BYTES + url.length + (typeof body === 'string' ? body.length : 0);
    const bytes = fields.reduce((sum, item) => sum + item.length, ownBytes);
    if (this.#heldBytes + bytes > limitBytes) {
      const reason = `too many callbacks are unfinished (limits.callback-bytes is ${limitBytes})`;
      this.#report(callback, observe, 0, null, reason);
      return;
    }
    let stream: UpstreamStream | undefined;
    const cancel = (): void => {
      if (this.#unfinished.delete(cancel)) this.#heldBytes -= bytes;
      timer.stop();
      stream?.cancel();
    };
    const timer = new Timer(() => {
      const startMs = performance.now();
      stream = this.#request(callback, (status, error) => {
        stream = undefined;
        cancel();
        this.#report(callback, observe, performance.now() - startMs, status, error);
      });
    });
    this.#heldBytes += bytes;
    this.#unfinished.add(cancel);
    timer.start(performance.now() + afterMs);
  }

  cancelAll(): void {
    for (const cancel of this.#unfinished) cancel();
  }

  #report(
    { method, url }: OutgoingCallback,
    observe: CallbackObserver | undefined,
    ms: number,
    status: number | null,
    error: string | null,
  ): void {
    const shown = flatCopy(url.slice(0, MAX_RECORDED_URL_BYTES));
    const time = new Date(Date.now() - ms).toISOString();
    observe?.({ time, durationMs: Math.round(ms * 1000) / 1000, method, url: toText(shown), status, error });
    if (status !== null && status < 400) return;
    this.#log.warn(`the callback ${method} "${escapeOctets(shown)}" failed: ${error ?? `its answer was ${status}`}`);
  }

  #request(
    { method, url: text, fields, body, target, cameBy }: OutgoingCallback,
    done: (status: number | null, error: string | null) => void,
  ): UpstreamStream | undefined {
    const url = URL.canParse(toText(text)) ? new URL(toText(text)) : undefined;
    if (url?.protocol !== 'http:' && url?.protocol !== 'https:') {
      done(null, 'that is not an http:// or https:// URL');
      return undefined;
    }
    const scheme = url.protocol.slice(0, -1);
    const head = [':method', method, ':scheme', scheme, ':authority', url.host, ':path', url.pathname + url.search];
    const protocol = target.protocol ?? (scheme === 'https' ? undefined : cameBy === 'HTTP/2' ? 'h2' : 'http/1.1');
    const request = { fields: [...head, ...fields], body, protocol, timeoutMs: target.timeoutMs ?? DEFAULT_TIMEOUT_MS };
    let status: number | null = null;
    return this.#clients.get(target.tls).open(request, {
      onHead(answer) {
        status = Number(fieldValue(answer, ':status'));
      },
      onData() {},
      onEnd: () => done(status, null),
      onFailure: (reason) => done(null, reason),
    });
  }
}
