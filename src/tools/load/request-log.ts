// The logs of a run. When a file falls behind, clients wait rather than fill memory.

/** Takes whole lines, and calls back once they are written. */
export type LogSink = (lines: string, written: () => void) => void;

export interface LogSinks {
  readonly requests?: LogSink;
  readonly failures?: LogSink;
}

const BATCH_BYTES = 64 * 1024;
const MAX_UNWRITTEN_BATCHES = 16;

export class BatchedLog {
  full = false;
  wasEverFull = false;
  readonly #sink: LogSink;
  readonly #onRoom: () => void;
  #lines = '';
  #unwritten = 0;

  constructor(sink: LogSink, onRoom: () => void) {
    this.#sink = sink;
    this.#onRoom = onRoom;
  }

  add(lines: string): void {
    this.#lines += lines;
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

/** The lines of `--log-file`, in h2load's format. */
export class RequestLog extends BatchedLog {
  readonly #originMs = performance.timeOrigin;
  #lastStartedAt = Number.NaN;
  #start = '';

  addRequest(startedAt: number, status: number, endedAt: number): void {
    // Printing so large a number is slow, and the requests of one write share it.
    if (startedAt !== this.#lastStartedAt) {
      this.#lastStartedAt = startedAt;
      this.#start = `${Math.round((this.#originMs + startedAt) * 1000)}\t`;
    }
    this.add(`${this.#start}${status}\t${Math.round((endedAt - startedAt) * 1000)}\n`);
  }
}
