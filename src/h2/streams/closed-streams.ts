/** What the peer knows of a closed stream, which decides what a further frame on it means (RFC 9113 §5.1). */
export const Fate = {
  /** The peer ended it, so it has no excuse. */
  Ended: 0,
  /** The peer reset it. */
  ResetByPeer: 1,
  /** We closed it, or can't remember: frames may have been on their way. */
  Abandoned: 2,
  /** Its id was passed over. */
  Skipped: 3,
} as const;

const FATE_COUNT = 4;

/** The most recently closed streams. Only a stray frame needs one recalled, so they are indexed when the first comes. */
export class ClosedStreams {
  /** `id * FATE_COUNT + fate`, from `#oldest` up to `#end`. */
  readonly #records: number[] = [];
  #oldest = 0;
  #end = 0;
  #fates: Map<number, number> | undefined;
  /** By parity, since each side numbers its own streams. */
  readonly #highestForgotten = [0, 0];

  remember(id: number, fate: number, capacity: number): void {
    this.#records[this.#end++] = id * FATE_COUNT + fate;
    this.#fates?.set(id, fate);
    while (this.#end - this.#oldest > Math.max(capacity, 0)) {
      const forgotten = Math.floor(this.#records[this.#oldest++] / FATE_COUNT);
      this.#fates?.delete(forgotten);
      if (forgotten > this.#highestForgotten[forgotten & 1]) this.#highestForgotten[forgotten & 1] = forgotten;
    }
    if (this.#oldest * 2 > this.#end) this.#compact();
  }

  recall(id: number): number {
    this.#fates ??= new Map(
      this.#records
        .slice(this.#oldest, this.#end)
        .map((record) => [Math.floor(record / FATE_COUNT), record % FATE_COUNT]),
    );
    return this.#fates.get(id) ?? (id > this.#highestForgotten[id & 1] ? Fate.Skipped : Fate.Abandoned);
  }

  #compact(): void {
    const records = this.#records;
    this.#end -= this.#oldest;
    for (let at = 0; at < this.#end; at++) records[at] = records[at + this.#oldest];
    this.#oldest = 0;
  }
}
