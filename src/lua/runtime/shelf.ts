// Keeps what may yet be wanted, within a size and an age. The oldest goes first.

export interface Perishable {
  /** It has been taken off the shelf to make room, or for its age. */
  perish(): void;
}

/** An item's place on a shelf. */
export interface Spot {
  readonly item: Perishable;
  readonly bytes: number;
  readonly dueMs: number;
  older: Spot | undefined;
  newer: Spot | undefined;
}

export class Shelf {
  readonly #maxBytes: number;
  readonly #maxAgeMs: number;
  #bytes = 0;
  #oldest: Spot | undefined = undefined;
  #newest: Spot | undefined = undefined;
  #timer: NodeJS.Timeout | undefined = undefined;

  constructor(maxBytes: number, maxAgeMs: number) {
    this.#maxBytes = maxBytes;
    this.#maxAgeMs = maxAgeMs;
  }

  /** An item that is too large for the shelf has it to itself. */
  add(item: Perishable, bytes: number): Spot {
    while (this.#oldest !== undefined && this.#bytes + bytes > this.#maxBytes) this.#drop(this.#oldest);
    const spot: Spot = {
      item,
      bytes,
      dueMs: performance.now() + this.#maxAgeMs,
      older: this.#newest,
      newer: undefined,
    };
    if (this.#newest === undefined) this.#oldest = spot;
    else this.#newest.newer = spot;
    this.#newest = spot;
    this.#bytes += bytes;
    this.#watch();
    return spot;
  }

  /** Does nothing if the item has left already. */
  remove(spot: Spot): void {
    const { older, newer } = spot;
    if (older === undefined && spot !== this.#oldest) return;
    if (older === undefined) this.#oldest = newer;
    else older.newer = newer;
    if (newer === undefined) this.#newest = older;
    else newer.older = older;
    spot.older = undefined;
    spot.newer = undefined;
    this.#bytes -= spot.bytes;
  }

  close(): void {
    while (this.#oldest !== undefined) this.#drop(this.#oldest);
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }

  #drop(spot: Spot): void {
    this.remove(spot);
    spot.item.perish();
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
