// A random application, and an audit of its wire that shares no state with the session.
import assert from 'node:assert/strict';
import { ConnectionError, FrameDecoder } from '../../dist/h2/index.js';
import { Application } from './application.js';

const DEFAULT_WINDOW = 65_535;
const INITIAL_WINDOW_SIZE = 4;
const MESSAGE_FRAMES = ['HEADERS', 'DATA', 'PUSH_PROMISE'];

export class Endpoint {
  sent = [];
  #output;
  #input;
  /** Window updates less DATA, by stream. */
  #credit = new Map();
  #largestInitialWindow = DEFAULT_WINDOW;
  #finishedStreams = new Set();
  #lastStreamId = Infinity;
  #fatal = false;

  constructor(random, role, options) {
    this.application = new Application(random, role, options);
    this.session = this.application.session;
    this.#output = new FrameDecoder(role);
    this.#input = new FrameDecoder(role === 'client' ? 'server' : 'client');
  }

  receive(bytes) {
    try {
      for (const frame of this.#input?.push(bytes) ?? []) this.#auditReceived(frame);
    } catch (error) {
      if (!(error instanceof ConnectionError)) throw error;
      this.#input = undefined;
    }
    const scratch = Buffer.from(bytes);
    this.session.receive(scratch, 0);
    scratch.fill(0xee);
  }

  /** Takes output only when told to, as a transport does, so that a missing `onOutput` shows as a stall. */
  take() {
    const batches = [];
    while (this.application.outputDue) {
      const batch = this.session.takeOutput();
      this.application.outputDue = batch !== undefined;
      if (batch !== undefined) batches.push(Buffer.from(batch));
      this.session.recycleOutput();
    }
    const bytes = Buffer.concat(batches);
    for (const frame of this.#output.push(bytes)) this.#auditSent(frame);
    return bytes;
  }

  close() {
    this.session.close();
    assert.equal(this.session.streamCount, 0);
    for (const [id, { closed }] of this.application.records) assert(closed, `stream ${id} never closed`);
  }

  #addCredit(streamId, bytes) {
    this.#credit.set(streamId, (this.#credit.get(streamId) ?? 0) + bytes);
    return this.#credit.get(streamId);
  }

  #auditReceived(frame) {
    if (frame.type === 'WINDOW_UPDATE') this.#addCredit(frame.streamId, frame.increment);
    for (const [id, value] of frame.entries ?? []) {
      if (id === INITIAL_WINDOW_SIZE) this.#largestInitialWindow = Math.max(this.#largestInitialWindow, value);
    }
  }

  #auditSent(frame) {
    const { type, streamId } = frame;
    this.sent.push(frame);
    assert.equal(frame.problem, undefined);
    assert(!this.#fatal, `${type} follows a fatal GOAWAY`);
    if (MESSAGE_FRAMES.includes(type))
      assert(!this.#finishedStreams.has(streamId), `${type} on ended stream ${streamId}`);
    if (frame.endStream || type === 'RST_STREAM') this.#finishedStreams.add(streamId);
    if (type === 'DATA') {
      assert(this.#addCredit(0, -frame.length) >= -DEFAULT_WINDOW, 'the connection window was overrun');
      assert(this.#addCredit(streamId, -frame.length) >= -this.#largestInitialWindow, 'a stream window was overrun');
    } else if (type === 'GOAWAY') {
      assert(frame.lastStreamId <= this.#lastStreamId, "GOAWAY's last stream id rose");
      this.#lastStreamId = frame.lastStreamId;
      this.#fatal = frame.code !== 0;
    }
  }
}
