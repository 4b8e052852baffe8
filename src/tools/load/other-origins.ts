// A client's connections to the origins that its requests name, other than its own host.
import type { Destination } from '../../net/connect.js';
import type { Octets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import { originOf } from '../../upstream/origin.js';
import { AUTHORITY, SCHEME } from '../../upstream/request-fields.js';
import type { LoadCall } from './call.js';
import { MeteredConnection } from './metered-connection.js';
import type { LoadPlan } from './plan.js';
import type { Recorder } from './recorder.js';

/** A server chooses the origins, through its answers. Beyond this many, idle connections are closed. */
const MAX_KEPT = 64;

interface Entry {
  link: MeteredConnection | undefined;
  readonly waiting: LoadCall[];
}

export class OtherOrigins {
  readonly #entries = new Map<Octets, Entry>();
  readonly #plan: LoadPlan;
  readonly #recorder: Recorder;
  readonly #onEvent: () => void;

  constructor(plan: LoadPlan, recorder: Recorder, onEvent: () => void) {
    this.#plan = plan;
    this.#recorder = recorder;
    this.#onEvent = onEvent;
  }

  get links(): MeteredConnection[] {
    return [...this.#entries.values()].flatMap(({ link }) => link ?? []);
  }

  /** Requests that are in flight, or wait for a connection. */
  get load(): number {
    let count = 0;
    for (const { link, waiting } of this.#entries.values()) count += waiting.length + (link?.calls.length ?? 0);
    return count;
  }

  /** Takes the call, unless it is for the client's own host. It leaves at the next `advance`. */
  take(call: LoadCall, ownAuthority: Octets): boolean {
    const { [SCHEME]: scheme, [AUTHORITY]: authority } = call.fields;
    if (authority === ownAuthority && (scheme === 'https') === this.#plan.secure) return false;
    const origin = `${scheme}://${authority}`;
    const entry = this.#entries.get(origin) ?? { link: undefined, waiting: [] };
    this.#entries.set(origin, entry);
    entry.waiting.push(call);
    return true;
  }

  advance(): void {
    for (const [origin, entry] of this.#entries) {
      const { link, waiting } = entry;
      const ending = link?.ending;
      const isSurplus = this.#entries.size > MAX_KEPT && waiting.length === 0 && link?.calls.length === 0;
      if (ending !== undefined || isSurplus) {
        link?.close();
        entry.link = undefined;
        if (ending !== undefined && !link?.wasOfUse) this.#fail(waiting, ending.reason);
      }
      if (entry.link !== undefined) this.#send(entry.link, waiting);
      else if (waiting.length > 0) entry.link = this.#dial(waiting);
      else this.#entries.delete(origin);
    }
  }

  close(): void {
    for (const link of this.links) link.close();
    this.#entries.clear();
  }

  #send(link: MeteredConnection, waiting: LoadCall[]): void {
    link.connection?.cork();
    while (waiting.length > 0 && link.connection?.hasRoom) link.send(waiting.shift() as LoadCall);
    link.connection?.flush();
  }

  #dial(waiting: LoadCall[]): MeteredConnection | undefined {
    const { [SCHEME]: scheme, [AUTHORITY]: authority } = waiting[0].fields;
    try {
      const { secure, host, port } = originOf(scheme, authority, undefined);
      const destination: Destination = { host, port, ...(secure && this.#plan.tlsOffer) };
      return new MeteredConnection(destination, this.#plan, this.#recorder, this.#onEvent);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      this.#fail(waiting, error.message);
      // No socket is going to report an event.
      setImmediate(this.#onEvent);
      return undefined;
    }
  }

  #fail(waiting: LoadCall[], reason: string): void {
    for (const call of waiting.splice(0)) {
      call.failure = reason;
      this.#recorder.tally.requests.started++;
      this.#recorder.record(call);
    }
  }
}
