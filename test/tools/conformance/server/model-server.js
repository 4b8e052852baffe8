// A small, strict HTTP/2 server that shares no protocol logic with the engine, and can be told to break one rule. Each
// rule is named after the cases that test it, and `flaw` is the name of a case.
import { CLIENT_PREFACE, ErrorCode as Code } from '../../../../dist/h2/index.js';
import { FrameType as Type } from '../../../../dist/h2/protocol.js';
import { REFUSED_BLOCKS, REFUSED_FRAMES, REFUSED_SETTINGS } from './flaws.js';
import { ModelDecoder } from './hpack-decoder.js';
import { requestFlaws, trailerFlaws, valueIn } from './message-rules.js';
import { ModelSender } from './model-sender.js';

const NAMES = [
  'data',
  'headers',
  'priority',
  'rst-stream',
  'settings',
  'push',
  'ping',
  'goaway',
  'window-update',
  'continuation',
];
const FITS = {
  priority: (n) => n === 5,
  'rst-stream': (n) => n === 4,
  settings: (n) => n % 6 === 0,
  ping: (n) => n === 8,
  goaway: (n) => n >= 8,
  'window-update': (n) => n === 4,
};
const MAX_WINDOW = 2 ** 31 - 1;
const IN_RANGE = {
  2: (n) => n <= 1,
  4: (n) => n <= MAX_WINDOW,
  5: (n) => n >= 2 ** 14 && n < 2 ** 24,
  9: (n) => n <= 1,
};
const RANGE_CASES = {
  2: 'settings-enable-push-2',
  4: 'settings-initial-window-size-2147483648',
  5: 'settings-max-frame-size-0 settings-max-frame-size-16383 settings-max-frame-size-16777216',
  9: 'priorities-setting-2',
};

/** With no code, the frame is only dropped. With an id, it is a stream error. */
class Violation {
  constructor(code, id) {
    Object.assign(this, { code, id });
  }
}

export class ModelConnection extends ModelSender {
  input = Buffer.alloc(0);
  settingsCount = 0;
  #hasPreface = false;
  #block;

  constructor(socket, options) {
    super(socket, options);
    const { maxStreams = 8, tableSize = 1024 } = options;
    this.maxStreams = maxStreams;
    this.decoder = new ModelDecoder(tableSize, (cases) => this.breaks(cases));
    this.send({
      type: 'SETTINGS',
      entries: [
        [1, tableSize],
        [3, maxStreams],
        [9, 1],
      ],
    });
    socket.on('data', (bytes) => this.#receive(bytes));
  }

  #receive(bytes) {
    this.input = Buffer.concat([this.input, bytes]);
    this.socket.cork();
    if (!this.#hasPreface && this.input.length >= 24) {
      this.#hasPreface = true;
      if (this.input.toString('latin1', 0, 24) !== CLIENT_PREFACE && !this.breaks('preface-wrong-* preface-other-text'))
        this.fail(Code.Protocol);
      this.input = this.input.subarray(24);
    }
    while (
      this.#hasPreface &&
      !this.isOver &&
      this.input.length >= 9 &&
      this.input.length >= 9 + this.input.readUIntBE(0, 3)
    ) {
      const [, , , type, flags, high] = this.input;
      const id = this.input.readUInt32BE(5) & MAX_WINDOW;
      const payload = this.input.subarray(9, 9 + this.input.readUIntBE(0, 3));
      this.input = this.input.subarray(9 + payload.length);
      try {
        this.#frame({ type, flags, id, payload, hasReservedBit: high >= 0x80, state: this.#stateOf(id) });
      } catch (error) {
        if (!(error instanceof Violation)) throw error;
        if (error.code !== undefined) this.fail(error.code, error.id);
      }
    }
    if (this.input.length > 0 && this.breaks('*-in-pieces')) this.fail(Code.Protocol);
    this.flush();
    this.socket.uncork();
  }

  #stateOf(id) {
    if (id === 0) return undefined;
    return this.streams.get(id)?.state ?? (id > (id % 2 === 1 ? this.highest : this.promised) ? 'idle' : 'closed');
  }

  #forbid(condition, cases, code = Code.Protocol, id = undefined) {
    if (condition) throw this.breaks(cases) ? new Violation() : new Violation(code, id);
  }

  #refuse(table, ...given) {
    const isRefused = this.flawIn(table)?.(...given, this);
    if (isRefused) throw new Violation(this.breaks('*-of-default-size') ? Code.FrameSize : Code.Protocol);
  }

  #frame(frame) {
    const { type, flags, id, payload, state } = frame;
    const name = NAMES[type] ?? (type === Type.PriorityUpdate ? 'priority-update' : 'unknown-frame');
    this.#refuse(REFUSED_FRAMES, frame);
    if (!this.hasSettings && type !== Type.Settings && !this.breaks(`preface-then-${name}`))
      throw new Violation(Code.Protocol);
    if (payload.length > 16_384 && !this.breaks(`${name}-too-large`)) throw new Violation(Code.FrameSize);
    this.#forbid(this.#block && type !== Type.Continuation, `block-interrupted-by-${name}`);
    const isOfConnection = ['settings', 'ping', 'goaway', 'priority-update'].includes(name);
    this.#forbid(isOfConnection && id !== 0, `${name}-on-stream`);
    this.#forbid(
      !isOfConnection && id === 0 && type !== Type.WindowUpdate && name !== 'unknown-frame',
      `${name}-on-stream-0`,
    );
    this.#forbid(
      FITS[name]?.(payload.length) === false,
      `${name}-length-*`,
      Code.FrameSize,
      name === 'priority' ? id : undefined,
    );
    this.#forbid(type === Type.PushPromise, 'push-from-client');
    const needsStream = ['data', 'rst-stream', 'window-update'].includes(name);
    this.#forbid(needsStream && state === 'idle', `${name}-on-idle-stream data-on-unpromised-stream`);
    const stream = this.streams.get(id);
    switch (name) {
      case 'data':
        return this.#data(frame, stream);
      case 'headers':
        return this.#headers(frame);
      case 'continuation':
        this.#forbid(
          !this.#block,
          'continuation-on-idle-stream continuation-after-end-headers continuation-after-data continuation-after-last-*',
        );
        if (id !== this.#block.id && !this.breaks('continuation-on-other-stream')) throw new Violation(Code.Protocol);
        return this.#fragment(payload, flags);
      case 'priority':
        if (this.breaks('priority-leaves-stream-idle')) this.highest = id;
        return undefined;
      case 'rst-stream':
        if (this.breaks('rst-stream-not-answered')) this.send({ type: 'RST_STREAM', streamId: id, code: Code.Cancel });
        return this.breaks('rst-stream-stops-response streams-at-limit-after-reset') || this.streams.delete(id);
      case 'settings':
        return this.#settings(frame);
      case 'ping':
        if (flags & 1 ? !this.breaks('ping-ack') : flags !== 0 && this.breaks('ping-answered-despite-flags'))
          return undefined;
        return this.send({ type: 'PING', data: payload, ack: true });
      case 'goaway':
        return this.fail(Code.NoError);
      case 'window-update':
        return this.#credit(payload.readUInt32BE() & MAX_WINDOW, id, stream);
      case 'priority-update':
        return this.#priorityUpdate(payload);
    }
  }

  #unpadded({ flags, payload }, name, fixedBytes = 0) {
    const start = (flags & 0x08 ? 1 : 0) + fixedBytes;
    this.#forbid(payload.length < start, `${name}-without-pad-length headers-without-priority`, Code.FrameSize);
    const end = payload.length - (flags & 0x08 ? payload[0] : 0);
    this.#forbid(end < start, `${name}-padding-too-long`);
    return payload.subarray(start, end);
  }

  #data(frame, stream) {
    const { id, flags, payload, state } = frame;
    const { length } = this.#unpadded(frame, 'data');
    const increment =
      this.breaks('window-counts-padding') || (!stream && this.breaks('window-counts-discarded-data'))
        ? 0
        : payload.length;
    if (increment > 0) this.send({ type: 'WINDOW_UPDATE', increment });
    this.#forbid(state === 'reserved', 'push-given-data');
    this.#forbid(state === 'half-closed', 'data-on-half-closed-stream', Code.StreamClosed, id);
    if (!stream) return this.#onClosed(id, 'data-on-closed-stream data-on-reset-stream');
    stream.received += this.breaks('length-excludes-padding') ? payload.length : length;
    if (flags & 1) this.#end(stream);
  }

  #onClosed(id, cases) {
    if (this.breaks(cases)) this.send({ type: 'HEADERS', streamId: id, fields: [[':status', '200']], endStream: true });
    else if (this.options.isStrictOnClosed && !this.wasReset.has(id)) throw new Violation(Code.StreamClosed);
  }

  #headers(frame) {
    const { id, flags, state } = frame;
    const fragment = this.#unpadded(frame, 'headers', flags & 0x20 ? 5 : 0);
    this.#forbid(id % 2 === 0, 'stream-id-even');
    this.#block = { id, state, endStream: (flags & 1) === 1, fragments: [] };
    this.#fragment(fragment, flags);
  }

  #fragment(fragment, flags) {
    const { id, state, endStream, fragments } = this.#block;
    fragments.push(fragment);
    if (!(flags & 0x04)) return;
    this.#block = undefined;
    const before = [...this.decoder.table];
    const items = this.decoder.decode(Buffer.concat(fragments));
    if (items === undefined) throw new Violation(Code.Compression);
    this.#refuse(REFUSED_BLOCKS, items);
    const fields = items.flatMap(({ field }) => (field ? [field] : []));
    const flaws = state === 'idle' ? requestFlaws(fields) : trailerFlaws(fields, endStream);
    const isMalformed = flaws.some((cases) => cases && !this.breaks(cases));
    const kind =
      state === 'closed' ? 'discarded-block' : state === 'open' ? 'trailers' : isMalformed && 'malformed-request';
    if (this.breaks(`hpack-entry-from-${kind}`)) this.decoder.table = before;
    if (state === 'closed') {
      this.#forbid(this.breaks('priority-leaves-stream-idle'), '');
      return this.#onClosed(id, 'headers-on-closed-stream headers-on-reset-stream stream-id-lower');
    }
    this.#forbid(state === 'half-closed', 'headers-on-half-closed-stream', Code.StreamClosed, id);
    if (state === 'idle') this.#open(id, fields);
    const stream = this.streams.get(id);
    this.#forbid(state === 'open' && stream.method === 'CONNECT', 'connect-then-headers', Code.Protocol, id);
    if (isMalformed) return this.reject(stream);
    if (state === 'idle') this.begin(stream);
    if (endStream) this.#end(stream);
  }

  #open(id, fields) {
    this.highest = id;
    const isFull = [...this.streams.keys()].filter((other) => other % 2 === 1).length >= this.maxStreams;
    if (isFull && !this.breaks('streams-beyond-limit')) {
      throw new Violation(this.breaks('streams-at-limit-after-reset') ? Code.Protocol : Code.RefusedStream, id);
    }
    this.streams.set(id, {
      id,
      fields,
      state: 'open',
      method: valueIn(fields, ':method'),
      received: 0,
      window: this.initialWindow,
    });
  }

  #end(stream) {
    const excess = stream.received - Number(valueIn(stream.fields, 'content-length'));
    const isWrong =
      excess > 0
        ? !this.breaks('length-below-* length-negative')
        : excess < 0 && !this.breaks('length-above-* length-without-body');
    if (isWrong) this.reject(stream);
    else this.ended(stream);
  }

  #settings({ flags, payload }) {
    if (flags & 1) {
      this.#forbid(payload.length > 0, 'settings-ack-length-*', Code.FrameSize);
      this.isAcknowledged = this.decoder.limitBinds = true;
      return;
    }
    const entries = Array.from({ length: payload.length / 6 }, (_, n) => [
      payload.readUInt16BE(6 * n),
      payload.readUInt32BE(6 * n + 2),
    ]);
    for (const [id, value] of this.breaks('window-last-setting-counts') ? entries.reverse() : entries) {
      this.#refuse(REFUSED_SETTINGS, id, value);
      this.#forbid(IN_RANGE[id]?.(value) === false, RANGE_CASES[id], id === 4 ? Code.FlowControl : Code.Protocol);
      this.apply(id, value);
    }
    const overflows = [...this.streams.values()].some(({ window }) => window > MAX_WINDOW);
    this.#forbid(overflows, 'window-overflow-by-settings', Code.FlowControl);
    this.hasSettings = true;
    this.settingsCount++;
    this.send({ type: 'SETTINGS', entries: [], ack: true });
  }

  #credit(increment, id, stream) {
    const [holder, suffix, scope] = id === 0 ? [this, '', undefined] : [stream, '-on-stream', id];
    if (holder === undefined) return;
    this.#forbid(increment === 0, `window-update-0${suffix}`, Code.Protocol, scope);
    this.#forbid(holder.window + increment > MAX_WINDOW, `window-overflow${suffix}`, Code.FlowControl, scope);
    const isShared = this.breaks(id === 0 ? 'window-of-connection-is-apart' : 'window-of-other-stream-is-apart');
    for (const each of isShared ? this.streams.values() : [holder])
      each.window += this.breaks('window-updates-add-up') ? 2 * increment : increment;
  }

  #priorityUpdate(payload) {
    this.#forbid(payload.length < 4, 'priority-update-too-short', Code.FrameSize);
    const id = payload.readUInt32BE();
    this.#forbid(id === 0, 'priority-update-for-stream-0');
    this.#forbid(id % 2 === 0 && id > this.promised, 'priority-update-for-idle-push');
    if (!this.breaks(id > this.highest ? 'priority-update-buffered' : 'priority-update-applied'))
      this.priorities.set(id, `${payload.subarray(4)}`);
    const idle = [...this.priorities.keys()].filter((other) => other > this.highest);
    this.#forbid(
      idle.length + [...this.streams.keys()].filter((other) => other % 2 === 1).length > this.maxStreams,
      'priority-update-beyond-limit',
    );
  }
}
