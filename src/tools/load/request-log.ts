// The lines of `--log-file`, in h2load's format. When the file falls behind, clients wait rather than fill memory.

/** Takes whole lines, and calls back once they are written. */
export type LogSink = (lines: string, written: () => void) => void;

const BATCH_BYTES = 64 * 1024;
const MAX_UNWRITTEN_BATCHES = 16;

export class RequestLog {
  /** No request should be begun now. */
  full = false;
  wasEverFull = false;
  /** As in h2load, the warm-up is left out. */
  warmingUp = false;
  readonly #sink: LogSink;
  readonly #onRoom: () => void;
  readonly #originMs = performance.timeOrigin;
  #lines = '';
  #unwritten = 0;
  #lastStartedAt = Number.NaN;
  #start = '';

  constructor(sink: LogSink, onRoom: () => void) {
    this.#sink = sink;
    this.#onRoom = onRoom;
  }

  add(startedAt: number, status: number, endedAt: number): void {
    if (this.warmingUp) return;
    // Printing so large a number is slow, and the requests of one write share it.
    if (startedAt !== this.#lastStartedAt) {
      this.#lastStartedAt = startedAt;
      this.#start = `${Math.round((this.#originMs + startedAt) * 1000)}\t`;
    }
    this.#lines += `${this.#start}${status}\t${Math.round((endedAt - startedAt) * 1000)}\n`;
    if (this.#lines.length >= BATCH_BYTES) this.flush();
  }

  flush(): void {
    const lines = this.#lines;
    if (lines === '') return;
    this.#lines = '';
    this.full = ++this.#unwritten >= MAX_UNWRITTEN_BATCHES;
    this.wasEverFull ||= this.full;
    this.#sink(lines, this.#written);
  }

  readonly #written = (): void => {
    if (--this.#unwritten >= MAX_UNWRITTEN_BATCHES || !this.full) return;
    this.full = false;
    this.#onRoom();
  };
}
