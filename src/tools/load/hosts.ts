// Which server a client connects to, and where it turns when that fails.
import { type Connecting, connect } from '../../net/connect.js';
import type { Host, LoadPlan } from './plan.js';

/** Between two rounds of all hosts, and between two looks at a client's own host. */
const RETRY_MS = 1000;
/** A run without a duration would otherwise never end. */
const GIVE_UP_MS = 30_000;

export class HostChoice {
  readonly #plan: LoadPlan;
  readonly #own: number;
  #current: number;
  #failuresInARow = 0;
  #failingSince = 0;
  #probe: Connecting | undefined;
  #probedAt = 0;

  constructor(plan: LoadPlan, clientIndex: number) {
    this.#plan = plan;
    this.#own = this.#current = clientIndex % plan.hosts.length;
  }

  get host(): Host {
    return this.#plan.hosts[this.#current];
  }

  /** Moves on after a failure. Gives the time to wait before connecting, or undefined to give up. */
  failOver(now: number, wasOfUse: boolean): number | undefined {
    const { retry, hosts, durationMs } = this.#plan;
    if (wasOfUse) this.#failuresInARow = 0;
    if (this.#failuresInARow++ === 0) this.#failingSince = now;
    if (retry === 'never' || (durationMs === undefined && now - this.#failingSince > GIVE_UP_MS)) return undefined;
    this.#current = (this.#current + 1) % hosts.length;
    return this.#failuresInARow % hosts.length === 0 ? RETRY_MS : 0;
  }

  /** Call it often. `onBack` is called once the client's own host accepts connections, and is its host again. */
  lookBack(now: number, onBack: () => void): void {
    const { retry, hosts } = this.#plan;
    if (retry !== 'and-switch-back' || this.#current === this.#own || now - this.#probedAt < RETRY_MS) return;
    this.stopLooking();
    this.#probedAt = now;
    const onConnect = (): void => {
      this.stopLooking();
      this.#current = this.#own;
      onBack();
    };
    this.#probe = connect(hosts[this.#own].destination, { onConnect, onData() {}, onClose() {} });
  }

  stopLooking(): void {
    this.#probe?.cancel();
  }
}
