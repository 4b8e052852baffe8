export interface Expiring {
  readonly expiresAt: number;
  /** Its place in the queue, which only the queue writes. */
  slot: number;
}

/** A binary heap, soonest first, from which any item can be removed: an overwritten key leaves nothing behind. */
export class ExpiryQueue<T extends Expiring> {
  readonly #heap: T[] = [];

  get soonest(): T | undefined {
    return this.#heap.at(0);
  }

  add(item: T): void {
    this.#settle(item, this.#heap.push(item) - 1);
  }

  remove(item: T): void {
    const last = this.#heap.pop();
    if (last !== undefined && last !== item) this.#settle(last, item.slot);
  }

  /** Moves the gap at `start` up or down to where `item` belongs. */
  #settle(item: T, start: number): void {
    const heap = this.#heap;
    let gap = start;
    while (gap > 0 && heap[(gap - 1) >> 1].expiresAt > item.expiresAt) gap = this.#move((gap - 1) >> 1, gap);
    for (let child = gap * 2 + 1; child < heap.length; child = gap * 2 + 1) {
      if (child + 1 < heap.length && heap[child + 1].expiresAt < heap[child].expiresAt) child++;
      if (heap[child].expiresAt >= item.expiresAt) break;
      gap = this.#move(child, gap);
    }
    heap[gap] = item;
    item.slot = gap;
  }

  #move(from: number, to: number): number {
    this.#heap[to] = this.#heap[from];
    this.#heap[to].slot = to;
    return from;
  }
}
