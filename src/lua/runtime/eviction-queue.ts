// Keeps what may yet be wanted, within a size and an age. The oldest goes first.

export interface Discardable {
  /** It has been taken out to make room, or for its age. */
  discard(): void;
}

/** An item's place in the queue. */
export interface QueueEntry {
  readonly item: Discardable;
  readonly bytes: number;
  readonly dueMs: number;
  older: QueueEntry | undefined;
  newer: QueueEntry | undefined;
}

export class EvictionQueue {
  readonly #maxBytes: number;
  readonly #maxAgeMs: number;
  #bytes = 0;
  #oldest: QueueEntry | undefined = undefined;
  #newest: QueueEntry | undefined = undefined;
  #timer: NodeJS.Timeout | undefined = undefined;

  constructor(maxBytes: number, maxAgeMs: number) {
    this.#maxBytes = maxBytes;
    this.#maxAgeMs = maxAgeMs;
  }

  /** An item that is too large for the queue has it to itself. */
  add(item: Discardable, bytes: number): QueueEntry {
    while (this.#oldest !== undefined && this.#bytes + bytes > this.#maxBytes) this.#drop(this.#oldest);
    const entry: QueueEntry = {
      item,
      bytes,
      dueMs: performance.now() + this.#maxAgeMs,
      older: this.#newest,
      newer: undefined,
    };
    if (this.#newest === undefined) this.#oldest = entry;
    else this.#newest.newer = entry;
    this.#newest = entry;
    this.#bytes += bytes;
    this.#watch();
    return entry;
  }

  /** Does nothing if the item has left already. */
  remove(entry: QueueEntry): void {
    const { older, newer } = entry;
    if (older === undefined && entry !== this.#oldest) return;
    if (older === undefined) this.#oldest = newer;
    else older.newer = newer;
    if (newer === undefined) this.#newest = older;
    else newer.older = older;
    entry.older = undefined;
    entry.newer = undefined;
    this.#bytes -= entry.bytes;
  }

  close(): void {
    while (this.#oldest !== undefined) this.#drop(this.#oldest);
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #drop(entry: QueueEntry): void {
    this.remove(entry);
    entry.item.discard();
  }

  #watch(): void {
    if (this.#timer !== undefined || this.#oldest === undefined || this.#maxAgeMs === Infinity) return;
    const delayMs = Math.max(1, this.#oldest.dueMs - performance.now());
    this.#timer = setTimeout(() => this.#dropExpired(), delayMs).unref();
  }

  #dropExpired(): void {
    const now = performance.now();
    while (this.#oldest !== undefined && this.#oldest.dueMs <= now) this.#drop(this.#oldest);
    this.#timer = undefined;
    this.#watch();
  }
}
