// Deals connections to the worker that has fewest. This process keeps its copy of a socket until a worker has taken
// it, so one that was on its way to a dying worker goes to another.
import type { Socket } from 'node:net';
import type { Member } from './member.js';

/** For a socket that no worker takes. */
const CUSTODY_MS = 60_000;

export class Dealer {
  /** The workers that take connections. Of equals, the one that has waited longest for one comes first. */
  readonly #members = new Set<Member>();
  /** While there is no worker. */
  readonly #waiting = new Set<Socket>();
  #closed = false;

  get connections(): number {
    let sum = this.#waiting.size;
    for (const { connections } of this.#members) sum += connections;
    return sum;
  }

  get members(): Member[] {
    return [...this.#members].sort((a, b) => a.index - b.index);
  }

  add(member: Member): void {
    this.#members.add(member);
    for (const socket of this.#waiting) this.#deal(socket);
    this.#waiting.clear();
  }

  remove(member: Member): void {
    this.#members.delete(member);
  }

  accept(socket: Socket): void {
    const drop = (): void => {
      this.#waiting.delete(socket);
      socket.destroy();
    };
    this.#deal(socket.on('error', drop).setTimeout(CUSTODY_MS, drop));
  }

  close(): void {
    this.#closed = true;
    for (const socket of this.#waiting) socket.destroy();
  }

  #deal(socket: Socket): void {
    const member = this.#leastBusy();
    if (this.#closed || socket.destroyed) return void socket.destroy();
    if (member === undefined) return void this.#waiting.add(socket);
    member.connections++;
    this.#members.delete(member);
    this.#members.add(member);
    member.link.callWithSocket('accept', socket).then(
      () => socket.destroy(),
      // By then, a worker that has ended has been removed.
      () => setImmediate(() => this.#deal(socket)),
    );
  }

  #leastBusy(): Member | undefined {
    let least: Member | undefined;
    for (const member of this.#members)
      if (least === undefined || member.connections < least.connections) least = member;
    return least;
  }
}
