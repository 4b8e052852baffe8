// GOAWAY in both directions (RFC 9113 §6.8), and the end of a session.
import { ConnectionError } from './errors.js';
import type { Frame } from './frames/frame.js';
import { ErrorCode, errorCodeName, MAX_STREAM_ID, type Role } from './protocol.js';
import type { FrameWriter } from './send/frame-writer.js';
import { IDLE } from './streams/state.js';
import type { Closure } from './streams/stream.js';
import type { StreamTable } from './streams/stream-table.js';

const DRAIN_PING = Buffer.from('draining');

export class Shutdown {
  /** Either side has said GOAWAY, or is about to, so we open no more streams. */
  begun = false;
  /** The session has ended: it reads and writes nothing more. */
  over = false;
  /** A client is draining, and holds its GOAWAY back until its queued requests have gone. */
  leaving = false;
  /** Neither id ever rises. */
  #sentLastId = Infinity;
  #receivedLastId = Infinity;
  #awaitingDrainPing = false;
  readonly #isServer: boolean;
  readonly #writer: FrameWriter;
  readonly #streams: StreamTable;

  constructor(role: Role, writer: FrameWriter, streams: StreamTable) {
    this.#isServer = role === 'server';
    this.#writer = writer;
    this.#streams = streams;
  }

  get sentLastId(): number {
    return this.#sentLastId;
  }

  /** No stream is left, and no other can come. */
  get complete(): boolean {
    const lastWordSaid = this.#sentLastId <= this.#streams.highestRemoteId || this.#receivedLastId !== Infinity;
    return this.over || (lastWordSaid && this.#streams.size === 0);
  }

  /** The transport asks whether the session is finished when it comes for output, so have it come. */
  announceIfComplete(): void {
    if (!this.begun || !this.complete) return;
    // RFC 9113 §6.8: a client's GOAWAY does not stand in for ours, which tells it what was processed.
    if (this.#isServer && !this.over && this.#sentLastId === Infinity)
      this.#write(this.#streams.highestRemoteId, ErrorCode.NoError, '');
    this.#writer.announce();
  }

  /** Whether the peer opened this stream before it saw the GOAWAY that excludes it. */
  crossed(id: number): boolean {
    return id > this.#sentLastId && !this.#streams.isLocal(id);
  }

  goAway(lastStreamId: number, code: number, debugData: string): void {
    this.#write(lastStreamId, code, debugData);
    const closure: Closure = { cause: 'goaway', code, reason: 'excluded by our GOAWAY', retryable: false };
    this.#streams.closeMany((stream) => (this.crossed(stream.id) ? closure : undefined));
  }

  /** Warns the peer, and names the last stream only when a round trip has shown that no more are on their way. */
  drain(): void {
    if (this.#sentLastId !== Infinity) return;
    this.#awaitingDrainPing = true;
    this.#write(MAX_STREAM_ID, ErrorCode.NoError, '');
    this.#writer.control({ type: 'PING', streamId: 0, data: DRAIN_PING });
  }

  leave(): void {
    this.begun = true;
    this.leaving = true;
  }

  /** True if the PING was `drain`'s. */
  pingAcknowledged(data: Buffer): boolean {
    if (!this.#awaitingDrainPing || !data.equals(DRAIN_PING)) return false;
    this.#awaitingDrainPing = false;
    this.#write(this.#streams.highestRemoteId, ErrorCode.NoError, '');
    return true;
  }

  noteGoAway({ lastStreamId }: Frame<'GOAWAY'>): void {
    if (lastStreamId > this.#receivedLastId)
      throw new ConnectionError(ErrorCode.Protocol, "GOAWAY's last stream id rose");
    this.begun = true;
    this.#receivedLastId = lastStreamId;
  }

  /** Closes our streams that the peer's GOAWAY leaves out, and those that can now never be sent. */
  dropExcluded({ lastStreamId, code }: Frame<'GOAWAY'>): void {
    const reason = `the peer sent GOAWAY(${errorCodeName(code)}) with last stream id ${lastStreamId}`;
    this.#streams.closeMany((stream) => {
      if (!this.#streams.isLocal(stream.id) || (stream.id <= lastStreamId && stream.stateCode !== IDLE))
        return undefined;
      // A peer that has begun to answer has processed the request, whatever it says now.
      return { cause: 'goaway', code, reason, retryable: !stream.headReceived };
    });
    this.announceIfComplete();
  }

  terminate(code: number, reason: string): void {
    if (this.over) return;
    this.#write(this.#streams.highestRemoteId, code, reason);
    this.end(code, reason);
  }

  end(code: number, reason: string): void {
    this.begun = true;
    this.over = true;
    this.#writer.seal();
    this.#streams.closeMany((stream) => ({ cause: 'connection', code, reason, retryable: stream.stateCode === IDLE }));
  }

  #write(lastStreamId: number, code: number, debugData: string): void {
    this.begun = true;
    this.leaving = false;
    this.#sentLastId = Math.min(this.#sentLastId, lastStreamId);
    const frame = { lastStreamId: this.#sentLastId, code, debugData: Buffer.from(debugData) };
    this.#writer.control({ type: 'GOAWAY', streamId: 0, ...frame });
  }
}
