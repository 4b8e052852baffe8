// A client that checks nothing, for tests to give flaws to. It runs in this process, and works with a sound server.
import { connect } from 'node:net';
import { CLIENT_PREFACE, ErrorCode, encodeFrame, FrameDecoder, HpackEncoder } from '../../../dist/h2/index.js';

const MAX_WINDOW = 2 ** 31 - 1;
const FRAME_BYTES = 16_384;

class Wire {
  streams = new Map();
  #nextId = 1;
  #encoder = new HpackEncoder();

  constructor(port, { settings = [], react }, print) {
    const decoder = new FrameDecoder('server');
    this.print = print;
    this.socket = connect(port, '127.0.0.1').setNoDelay();
    this.socket.on('error', () => {}).on('close', () => this.settleAll('closed'));
    this.socket.on('data', (bytes) => {
      for (const frame of decoder.push(bytes)) if (this.socket.writable && !react?.(frame, this)) this.#take(frame);
    });
    this.socket.write(CLIENT_PREFACE);
    this.send({ type: 'SETTINGS', entries: [[4, MAX_WINDOW], ...settings] });
    this.send({ type: 'WINDOW_UPDATE', increment: MAX_WINDOW - 65_535 });
  }

  send(frame) {
    if (this.socket.writable) this.socket.write(encodeFrame({ streamId: 0, ...frame }));
  }

  /** Resolves to `whole`, `refused`, `reset` or `closed`. */
  request({ method = 'GET', bytes = 0, ends = true }) {
    const streamId = this.#nextId;
    this.#nextId += 2;
    const fields = [':method', method, ':scheme', 'http', ':authority', 'localhost', ':path', '/'];
    const fragment = Buffer.from(this.#encoder.encode(fields));
    this.send({ type: 'HEADERS', streamId, fragment, endHeaders: true, endStream: bytes === 0 });
    for (let left = bytes; left > 0; left -= FRAME_BYTES) {
      const data = Buffer.alloc(Math.min(left, FRAME_BYTES));
      this.send({ type: 'DATA', streamId, data, endStream: ends && left <= FRAME_BYTES });
    }
    return new Promise((resolve) => this.streams.set(streamId, resolve));
  }

  settle(streamId, result) {
    this.streams.get(streamId)?.(result);
    return this.streams.delete(streamId);
  }

  settleAll(result, above = 0) {
    for (const streamId of this.streams.keys()) if (streamId > above) this.settle(streamId, result);
  }

  /** Hangs up, with a GOAWAY if it is given a code. */
  leave(code) {
    if (code !== undefined) this.send({ type: 'GOAWAY', lastStreamId: 0, code, debugData: Buffer.alloc(0) });
    this.socket.end();
    this.settleAll('closed');
    return true;
  }

  #take(frame) {
    const { type, streamId, ack } = frame;
    if (type === 'SETTINGS' && !ack) this.send({ type, entries: [], ack: true });
    if (type === 'PING' && !ack) this.send({ type, data: frame.data, ack: true });
    if (type === 'DATA' && this.streams.has(streamId)) this.print(frame.data);
    if (type === 'RST_STREAM') this.settle(streamId, frame.code === ErrorCode.RefusedStream ? 'refused' : 'reset');
    if (type === 'GOAWAY') this.settleAll('refused', frame.lastStreamId);
    if (frame.endStream) this.settle(streamId, 'whole');
  }
}

/**
 * `react(frame, wire)` sees each frame first, and keeps it by returning true. `work(wire, reconnect)` makes the requests,
 * and resolves to their results, which must all be `whole` for an exit status of 0.
 */
export function sloppyClient({ work = (wire) => wire.request({}), ...options } = {}) {
  return async ({ port }, stop) => {
    const printed = [];
    const wires = [];
    const open = () => wires[wires.push(new Wire(port, options, (data) => printed.push(data))) - 1];
    const stopped = new Promise((resolve) => stop.addEventListener('abort', () => resolve('stopped')));
    const results = [await Promise.race([work(open(), open), stopped])].flat();
    for (const wire of wires) wire.leave();
    const stdout = Buffer.concat(printed);
    return {
      status: results.every((result) => result === 'whole') ? 0 : 1,
      stdout: { text: stdout.toString('latin1', 0, 1000), bytes: stdout.length },
      stderr: { text: '', bytes: 0 },
    };
  };
}
