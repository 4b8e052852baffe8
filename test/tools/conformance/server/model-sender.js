// The half of the model server that answers. Its options are habits that the RFC allows.
import { ErrorCode as Code, encodeFrame } from '../../../../dist/h2/index.js';
import { literals, tableSize } from '../../../../dist/tools/conformance/server/hpack.js';
import { SENT_INSTEAD } from './flaws.js';
import { valueIn } from './message-rules.js';

const patterns = new Map();

function isAmong(cases, name) {
  if (!patterns.has(cases)) patterns.set(cases, new RegExp(`^(${cases.replaceAll('*', '.*').replaceAll(' ', '|')})$`));
  return patterns.get(cases).test(name);
}

export class ModelSender {
  streams = new Map();
  priorities = new Map();
  wasReset = new Set();
  highest = -1;
  promised = 0;
  window = 65_535;
  initialWindow = 65_535;
  #peer = { 2: 1, 3: Infinity, 5: 16_384 };
  #tableSizes = [];
  #flaws = new Map();

  constructor(socket, options) {
    this.socket = socket.setNoDelay().on('error', () => {});
    this.options = options;
  }

  breaks(cases) {
    return this.options.flaw !== undefined && isAmong(cases, this.options.flaw);
  }

  flawIn(table) {
    if (!this.#flaws.has(table))
      this.#flaws.set(table, Object.entries(table).find(([cases]) => this.breaks(cases))?.[1]);
    return this.#flaws.get(table);
  }

  send(frame) {
    const whole = { streamId: 0, ...frame };
    for (const each of [this.flawIn(SENT_INSTEAD)?.(whole, this) ?? whole].flat()) {
      if (this.socket.writable) this.socket.write(Buffer.isBuffer(each) ? each : this.#encode(each));
    }
  }

  #encode({ fields, prefix = Buffer.alloc(0), ...frame }) {
    if (fields === undefined) return encodeFrame(frame);
    const sizes = this.#tableSizes.splice(0).slice(this.breaks('hpack-sent-smallest-size') ? -1 : 0);
    const updates = this.breaks('hpack-sent-size-0 hpack-sent-smaller-size') ? [] : sizes.map(tableSize);
    return encodeFrame({
      endHeaders: true,
      ...frame,
      fragment: Buffer.concat([...updates, prefix, literals(fields.flat())]),
    });
  }

  fail(cause, id) {
    const code = cause !== Code.NoError && this.options.usesGenericCode ? Code.Internal : cause;
    if (id !== undefined && !this.options.escalates) {
      this.streams.delete(id);
      this.wasReset.add(id);
      this.#perhapsLate(() => this.send({ type: 'RST_STREAM', streamId: id, code }));
      return;
    }
    this.send({ type: 'GOAWAY', lastStreamId: Math.max(0, this.highest), code, debugData: Buffer.alloc(0) });
    this.isOver = true;
    if (!this.breaks('goaway-then-close')) this.socket.end();
  }

  reject(stream) {
    const says400 = this.options.answers400 && stream.left === undefined;
    if (!says400) return this.fail(Code.Protocol, stream.id);
    this.send({ type: 'HEADERS', streamId: stream.id, fields: [[':status', '400']], endStream: true });
    this.streams.delete(stream.id);
    this.wasReset.add(stream.id);
  }

  apply(id, value) {
    if (id === 1) this.#tableSizes.push(Math.min(value, 4096));
    if (id !== 5 || !this.breaks('sent-frame-size-after-change') || value > this.#peer[5]) this.#peer[id] = value;
    if (id !== 4 || this.breaks('window-0 window-1')) return;
    if (this.breaks('window-of-connection-not-set')) this.window += value - this.initialWindow;
    for (const stream of this.breaks('window-raised-by-settings') ? [] : this.streams.values()) {
      stream.window = this.breaks('window-changed-by-difference') ? value : stream.window + value - this.initialWindow;
      if (this.breaks('window-negative')) stream.window = Math.max(0, stream.window);
    }
    this.initialWindow = value;
  }

  begin(stream) {
    if (valueIn(stream.fields, 'expect'))
      this.send({ type: 'HEADERS', streamId: stream.id, fields: [[':status', '100']] });
    if (stream.method === 'CONNECT') this.send({ type: 'HEADERS', streamId: stream.id, fields: [[':status', '200']] });
    else if (this.options.answersEarly) this.#answer(stream);
  }

  ended(stream) {
    stream.state = 'half-closed';
    if (stream.isAnswered) this.streams.delete(stream.id);
    else if (stream.left === undefined && stream.method !== 'CONNECT') this.#perhapsLate(() => this.#answer(stream));
  }

  /** As when a PING is answered by one layer, and the rest by another. */
  #perhapsLate(act) {
    if (!this.options.isSlow) return act();
    setTimeout(() => {
      if (!this.isOver) act();
      this.flush();
    }, 2);
  }

  #answer(stream) {
    const { id: streamId, method, fields } = stream;
    if (!this.streams.has(streamId)) return;
    if (method === 'GET' && (this.#peer[2] === 1 || this.breaks('push-disabled'))) {
      this.promised += 2;
      const promised = [
        [':method', 'GET'],
        [':scheme', 'http'],
        [':authority', valueIn(fields, ':authority') ?? ''],
        [':path', '/pushed'],
      ];
      this.send({ type: 'PUSH_PROMISE', streamId, promisedId: this.promised, fields: promised });
      if (this.#peer[3] === 0 && !this.breaks('push-keeps-to-limit'))
        this.streams.set(this.promised, { state: 'reserved', window: 0 });
      else this.send({ type: 'HEADERS', streamId: this.promised, fields: [[':status', '204']], endStream: true });
    }
    const { bodyBytes = 40_000 } = this.options;
    const status = this.breaks('host-not-used') && valueIn(fields, 'host') ? '404' : '200';
    stream.left = method === 'HEAD' && !this.breaks('response-to-head') ? 0 : bodyBytes;
    const head = [
      [':status', status],
      ['content-length', `${bodyBytes}`],
    ];
    this.send({ type: 'HEADERS', streamId, fields: head, endStream: stream.left === 0 });
    if (stream.left === 0) this.#answered(stream);
  }

  #answered(stream) {
    stream.isAnswered = true;
    if (stream.state !== 'open') this.streams.delete(stream.id);
  }

  /** RFC 9218 §10, as a number that is lowest for the stream to send next. */
  #rank({ id, fields, turns = 0 }) {
    const value = this.priorities.get(id) ?? valueIn(fields, 'priority') ?? '';
    const urgency = Number(/u=([0-7])/.exec(value)?.[1] ?? (this.breaks('priority-default-urgency') ? 7 : 3));
    const shares = /\bi$/.test(value) && !this.breaks('priority-incremental');
    return (
      (this.breaks('priority-urgency') ? 0 : urgency * 2 ** 40) +
      (shares ? turns * 2 ** 32 : 0) +
      (this.breaks('priority-same-urgency') ? -id : id)
    );
  }

  flush() {
    if (this.breaks('window-of-connection')) this.window = Infinity;
    while (!this.isOver && this.window > 0) {
      const ready = [...this.streams.values()].filter(({ left, window }) => left > 0 && window > 0);
      const [stream] = ready.sort((a, b) => this.#rank(a) - this.#rank(b));
      if (stream === undefined) return;
      const length = Math.min(
        stream.left,
        stream.window,
        this.window,
        this.breaks('sent-frame-size') ? Infinity : this.#peer[5],
      );
      this.send({ type: 'DATA', streamId: stream.id, data: Buffer.alloc(length) });
      Object.assign(stream, {
        left: stream.left - length,
        window: stream.window - length,
        turns: (stream.turns ?? 0) + 1,
      });
      this.window -= length;
      if (stream.left > 0) continue;
      this.send({ type: 'HEADERS', streamId: stream.id, fields: [['x-sum', 'none']], endStream: true });
      this.#answered(stream);
    }
  }
}
