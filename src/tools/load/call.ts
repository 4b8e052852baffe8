import type { Body, Fields } from '../../http/message.js';
import { Call } from '../../upstream/call.js';
import type { Tally } from './tally.js';

/** The connection that a call is sent on. */
export interface CallWatcher {
  headArrived(call: LoadCall): void;
  ended(call: LoadCall): void;
}

/** A request of a load test. It counts its response's bytes, and keeps none of them. */
export class LoadCall extends Call {
  /** When its latency starts to count. */
  readonly dueAt: number;
  sentAt = Number.NaN;
  /** Why it was not answered in full. */
  failure: string | undefined = undefined;
  watcher: CallWatcher | undefined = undefined;
  protected readonly tally: Tally;

  constructor(fields: Fields, body: Body, dueAt: number, tally: Tally) {
    super(fields, body, Infinity);
    this.dueAt = dueAt;
    this.tally = tally;
  }

  /** Called once, when it has ended. Gives whether it succeeded. */
  conclude(): boolean {
    return this.failure === undefined && this.status < 400;
  }

  /** The server is to get the whole load, whatever it makes of it. */
  override get finishesUpload(): boolean {
    return true;
  }

  override onInterim(fields: Fields): void {
    this.#countFields(fields);
  }

  override onHead(fields: Fields): void {
    this.#countFields(fields);
    this.watcher?.headArrived(this);
  }

  override onBody(_input: Buffer, start: number, end: number): void {
    // On HTTP/2 the frames are measured, those of streams that were reset included.
    if (this.stream === undefined) this.tally.requests.bodyBytes += end - start;
  }

  protected override onComplete(): void {
    if (this.trailers !== undefined && this.stream !== undefined) this.#countFields(this.trailers);
  }

  protected override onFailure(reason: string): void {
    this.failure = reason;
  }

  protected override onRelease(): void {
    this.watcher?.ended(this);
  }

  #countFields(fields: Fields): void {
    const { requests } = this.tally;
    const bytes = fieldBytes(fields);
    if (this.stream === undefined) {
      // The status line is no field, and nothing is compressed.
      const withoutStatus = bytes - fields[0].length - fields[1].length;
      requests.headerBytes += withoutStatus;
      requests.decodedHeaderBytes += withoutStatus;
    } else {
      requests.decodedHeaderBytes += bytes;
    }
  }
}

/** The size of names and values, against which header compression is judged. */
export function fieldBytes(fields: Fields): number {
  let bytes = 0;
  for (let index = 0; index < fields.length; index++) bytes += fields[index].length;
  return bytes;
}
