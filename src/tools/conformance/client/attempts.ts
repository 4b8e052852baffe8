// What the frames say of each request that a client sent.
import { type DecodedFrame, ErrorCode } from '../../../h2/index.js';
import { fieldValue } from '../../../http/message.js';
import { contentBytes, type Entry } from '../recording.js';

export class Attempt {
  readonly streamId: number;
  readonly fields: string[] = [];
  /** How many streams were open once this one was. */
  readonly concurrency: number;
  uploadBytes = 0;
  uploaded = false;
  responseBegun = false;
  responseBytes = 0;
  /** The server sent its whole response. */
  answered = false;
  /** The server called it unprocessed, by REFUSED_STREAM or GOAWAY (RFC 9113 §8.7). */
  turnedAway = false;
  reset = false;
  /** The client reset it ahead of the response's end. */
  cancelled = false;

  constructor(streamId: number, concurrency: number) {
    this.streamId = streamId;
    this.concurrency = concurrency;
  }

  get method(): string {
    return fieldValue(this.fields, ':method') ?? '';
  }

  /** Tells a command's requests apart, as far as that can be done. */
  get line(): string {
    return `${this.method} ${fieldValue(this.fields, ':path') ?? ''}`;
  }

  get closed(): boolean {
    return this.reset || (this.uploaded && this.answered);
  }
}

/** The requests of one connection, in order. */
export function attemptsOn(entries: readonly Entry[]): Attempt[] {
  const attempts = new Map<number, Attempt>();
  const open = new Set<Attempt>();
  let lastProcessed = Infinity;
  for (const { sender, frame, count } of entries) {
    if (sender === 'server' && frame.type === 'GOAWAY') lastProcessed = frame.lastStreamId;
    if (sender === 'client' && frame.type === 'HEADERS' && !attempts.has(frame.streamId)) {
      const opened = new Attempt(frame.streamId, open.size + 1);
      attempts.set(frame.streamId, opened);
      open.add(opened);
    }
    const attempt = attempts.get(frame.streamId);
    if (attempt === undefined) continue;
    if (sender === 'client') followRequest(attempt, frame);
    else followResponse(attempt, frame, count);
    if (attempt.closed) open.delete(attempt);
  }
  for (const attempt of attempts.values()) attempt.turnedAway ||= attempt.streamId > lastProcessed;
  return [...attempts.values()];
}

function followRequest(attempt: Attempt, frame: DecodedFrame): void {
  for (const item of frame.fields ?? []) attempt.fields.push(item);
  attempt.uploadBytes += contentBytes(frame);
  attempt.uploaded ||= endsStream(frame);
  if (frame.type !== 'RST_STREAM') return;
  attempt.cancelled ||= !attempt.answered && !attempt.reset;
  attempt.reset = true;
}

function followResponse(attempt: Attempt, frame: DecodedFrame, count: number): void {
  attempt.responseBegun ||= frame.type === 'HEADERS';
  attempt.responseBytes += count * contentBytes(frame);
  attempt.answered ||= endsStream(frame) && !attempt.reset;
  if (frame.type !== 'RST_STREAM') return;
  attempt.reset = true;
  attempt.turnedAway ||= frame.code === ErrorCode.RefusedStream;
}

function endsStream(frame: DecodedFrame): boolean {
  return 'endStream' in frame && frame.endStream === true;
}
