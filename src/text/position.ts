/** Both count from 1. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** Turns offsets in a text into positions. */
export class LineIndex {
  readonly #starts: readonly number[];

  constructor(text: string) {
    this.#starts = [0, ...Array.from(text.matchAll(/\r\n?|\n/g), (end) => end.index + end[0].length)];
  }

  positionOf(offset: number): Position {
    let line = 0;
    for (let stride = 2 ** 28; stride >= 1; stride /= 2) if (this.#starts[line + stride] <= offset) line += stride;
    return { line: line + 1, column: offset - this.#starts[line] + 1 };
  }
}
