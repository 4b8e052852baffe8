/** What a buffer costs besides its bytes. It matters when a client sends one byte at a time. */
const READ_OVERHEAD_BYTES = 128;

/** Estimates how much input a parser holds that has reached no exchange yet, such as unfinished headers. */
export class HeldInput {
  #bytes = 0;
  #ofLatestRead = 0;

  /** Parsers grow their buffers by doubling. */
  get memoryBytes(): number {
    return 2 * this.#bytes;
  }

  read(length: number): void {
    this.#ofLatestRead = length;
    this.#bytes += length + READ_OVERHEAD_BYTES;
  }

  /** The parser has handed on all earlier reads, and at least `length` more bytes of the latest. */
  handedOn(length: number): void {
    this.#ofLatestRead = Math.max(0, this.#ofLatestRead - length);
    this.#bytes = this.#ofLatestRead;
  }

  clear(): void {
    this.#bytes = 0;
  }
}
