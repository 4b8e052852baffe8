// Hands connections to the worker that has fewest. This process keeps its copy of a socket until a worker has taken
// it, so one that was on its way to a dying worker goes to another.
import type { Socket } from 'node:net';
import type { WorkerHandle } from './worker-handle.js';

/** For a socket that no worker takes. */
const CUSTODY_MS = 60_000;

export class ConnectionBalancer {
  /** The workers that take connections. Of equals, the one that has waited longest for one comes first. */
  readonly #workers = new Set<WorkerHandle>();
  /** While there is no worker. */
  readonly #waiting = new Set<Socket>();
  #closed = false;

  get connections(): number {
    let sum = this.#waiting.size;
    for (const { connections } of this.#workers) sum += connections;
    return sum;
  }

  get workers(): WorkerHandle[] {
    return [...this.#workers].sort((a, b) => a.index - b.index);
  }

  add(worker: WorkerHandle): void {
    this.#workers.add(worker);
    for (const socket of this.#waiting) this.#handOver(socket);
    this.#waiting.clear();
  }

  remove(worker: WorkerHandle): void {
    this.#workers.delete(worker);
  }

  accept(socket: Socket): void {
    const drop = (): void => {
      this.#waiting.delete(socket);
      socket.destroy();
    };
    this.#handOver(socket.on('error', drop).setTimeout(CUSTODY_MS, drop));
  }

  close(): void {
    this.#closed = true;
    for (const socket of this.#waiting) socket.destroy();
  }

  #handOver(socket: Socket): void {
    const worker = this.#leastBusy();
    if (this.#closed || socket.destroyed) return void socket.destroy();
    if (worker === undefined) return void this.#waiting.add(socket);
    worker.connections++;
    this.#workers.delete(worker);
    this.#workers.add(worker);
    worker.link.sendSocket('accept', socket);
    worker.link.call('hasAccepted').then(
      (accepted) => {
        if (!accepted) worker.connections--;
        socket.destroy();
      },
      // By then, a worker that has ended has been removed.
      () => setImmediate(() => this.#handOver(socket)),
    );
  }

  #leastBusy(): WorkerHandle | undefined {
    let least: WorkerHandle | undefined;
    for (const worker of this.#workers)
      if (least === undefined || worker.connections < least.connections) least = worker;
    return least;
  }
}
