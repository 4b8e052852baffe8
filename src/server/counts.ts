/** What has become of the requests that picked one reply. */
export interface Tally {
  /** The same in every process, and for as long as the reply and its service keep their names. */
  readonly id: number;
  answered: number;
  throttled: number;
}

/** Plain data, so that workers can send theirs to be added up. */
export interface Counts<Row extends Tally = Tally> {
  readonly replies: readonly Row[];
  readonly unmatched: number;
}

/** Counts one process's requests until they are collected, at no cost for the replies that had none. */
export class Counter {
  unmatched = 0;
  #picked: Tally[] = [];

  answered(tally: Tally): void {
    if (tally.answered++ + tally.throttled === 0) this.#picked.push(tally);
  }

  throttled(tally: Tally): void {
    if (tally.answered + tally.throttled++ === 0) this.#picked.push(tally);
  }

  /** What has been counted since the last call. */
  take(): Counts {
    const counts = { replies: this.#picked.map((tally) => ({ ...tally })), unmatched: this.unmatched };
    for (const tally of this.#picked.splice(0)) Object.assign(tally, { answered: 0, throttled: 0 });
    this.unmatched = 0;
    return counts;
  }
}
