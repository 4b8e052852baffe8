// The other end of a session, played by a test: it sends frames, legal or not, and says which it expects in return.
import assert from 'node:assert/strict';
import {
  CLIENT_PREFACE,
  ErrorCode,
  encodeFrame,
  encodeSettings,
  errorCodeName,
  FrameDecoder,
  HpackEncoder,
  Session,
} from '../../dist/h2/index.js';

export const END = { endStream: true };
export const request = (method, path, ...fields) =>
  [':method', method, ':scheme', 'http', ':authority', 'localhost', ':path', path].concat(fields);
export const get = (path = '/', ...fields) => request('GET', path, ...fields);
export const post = (path = '/', ...fields) => request('POST', path, ...fields);
export const status = (code = 200, ...fields) => [':status', `${code}`, ...fields];
export const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');

/** Calls `action` with the first `count` ids of a client's streams. */
export function eachStream(count, action) {
  for (let id = 1; id < count * 2; id += 2) action(id);
}

class Peer {
  /** The time that the session is told. */
  nowMs = 0;
  encoder = new HpackEncoder();
  #session;
  #decoder;
  #unread = [];

  constructor(session) {
    this.#session = session;
    this.#decoder = new FrameDecoder(session.role);
  }

  /** Overwrites the bytes afterwards, as a transport with one read buffer does. */
  sendBytes(bytes) {
    const buffer = Buffer.from(bytes, 'latin1');
    this.#session.receive(buffer, this.nowMs);
    buffer.fill(0xee);
  }

  /** Sends frames in one read. They are on stream 0 unless they say otherwise. */
  send(...frames) {
    this.sendBytes(Buffer.concat(frames.map((frame) => encodeFrame({ streamId: 0, ...frame }))));
  }

  sendRaw(typeCode, flags, streamId, payload) {
    this.send({ type: 'RAW', typeCode, flags, streamId, payload });
  }

  /** `fields` may be a block that is encoded already. */
  sendHeaders(streamId, fields, extra) {
    const fragment = Buffer.isBuffer(fields) ? fields : this.encoder.encode(fields);
    this.send({ type: 'HEADERS', streamId, endHeaders: true, fragment, ...extra });
  }

  sendContinuation(streamId, fragment, endHeaders = true) {
    this.send({ type: 'CONTINUATION', streamId, fragment, endHeaders });
  }

  sendPromise(streamId, promisedId, fields = get('/pushed')) {
    this.sendHeaders(streamId, fields, { type: 'PUSH_PROMISE', promisedId });
  }

  /** `body` is text, or a number of bytes. */
  sendData(streamId, body, extra) {
    const data = typeof body === 'number' ? Buffer.alloc(body, 'x') : Buffer.from(body);
    this.send({ type: 'DATA', streamId, data, ...extra });
  }

  sendReset(streamId, code = ErrorCode.Cancel) {
    this.send({ type: 'RST_STREAM', streamId, code });
  }

  sendWindowUpdate(streamId, increment) {
    this.send({ type: 'WINDOW_UPDATE', streamId, increment });
  }

  sendPriority(streamId, dependsOn, weight = 16, exclusive = false) {
    this.send({ type: 'PRIORITY', streamId, priority: { dependsOn, weight, exclusive } });
  }

  /** `settings` go by name, or as a list of `[id, value]`. */
  sendSettings(settings = {}) {
    if (Array.isArray(settings)) this.send({ type: 'SETTINGS', entries: settings });
    else this.sendRaw(0x4, 0, 0, encodeSettings(settings));
  }

  sendSettingsAck() {
    this.send({ type: 'SETTINGS', ack: true, entries: [] });
  }

  /** Sends SETTINGS, and expects the acknowledgement. */
  changeSettings(settings) {
    this.sendSettings(settings);
    this.expect('SETTINGS', { ack: true });
  }

  sendPing(data = '12345678', extra = {}) {
    this.send({ type: 'PING', data: Buffer.from(data), ...extra });
  }

  sendGoAway(lastStreamId, code = ErrorCode.NoError, debugData = '') {
    this.send({ type: 'GOAWAY', lastStreamId, code, debugData: Buffer.from(debugData) });
  }

  /** Every frame that the session has to send, and that has not been expected yet. */
  readAll() {
    while (this.#pull());
    return this.#unread.splice(0);
  }

  /** The next frame has this type, and at least these properties. */
  expect(type, properties = {}) {
    if (this.#unread.length === 0) this.#pull();
    const frame = this.#unread.shift();
    const expected = { type, problem: undefined, ...properties };
    const actual = Object.fromEntries(Object.keys(expected).map((key) => [key, frame?.[key]]));
    if (frame?.type === 'GOAWAY' && type !== 'GOAWAY') actual.problem = `${frame.debugData}`;
    assert.deepEqual(actual, expected);
    return frame;
  }

  expectHeaders(streamId, fields, extra) {
    return this.expect('HEADERS', { streamId, fields, endStream: false, ...extra });
  }

  /** `body` is text, or a number of bytes. */
  expectData(streamId, body, extra) {
    const content = typeof body === 'number' ? { length: body } : { data: Buffer.from(body) };
    return this.expect('DATA', { streamId, endStream: false, ...content, ...extra });
  }

  expectReset(streamId, code) {
    return this.expect('RST_STREAM', { streamId, code });
  }

  expectWindowUpdate(streamId, increment) {
    return this.expect('WINDOW_UPDATE', { streamId, increment });
  }

  expectGoAway(code, extra) {
    return this.expect('GOAWAY', { code, ...extra });
  }

  /** A GOAWAY that gives a reason, and is the last that the session says. */
  expectConnectionError(code, reason = /./) {
    assert.match(`${this.expectGoAway(code).debugData}`, reason);
    assert(this.#session.finished);
    this.sendPing();
    this.expectSilence();
  }

  expectSilence() {
    assert.deepEqual(this.readAll(), []);
  }

  /** Nothing has been sent, and the connection still works. */
  expectHealthy() {
    this.sendPing('healthy?');
    this.expect('PING', { ack: true, data: Buffer.from('healthy?') });
    this.expectSilence();
  }

  #pull() {
    const output = this.#session.takeOutput();
    if (output !== undefined) this.#unread.push(...this.#decoder.push(output));
    this.#session.recycleOutput();
    return output !== undefined;
  }
}

/** Writes down what the application hears, one line to an event. */
class Application {
  events = [];
  /** The fields of the last header block. */
  fields;
  #streams = new Map();

  handler(overrides) {
    const notes = {
      onHeadersStart: (stream) => this.#streams.set(stream.id, stream),
      onHeaders: (stream, fields, kind) => {
        this.fields = fields;
        this.events.push(`${kind} ${stream.id}`);
      },
      onPushPromise: (stream, promised) => this.events.push(`promise ${promised.id} on ${stream.id}`),
      onData: (stream, chunk) => this.events.push(`data ${stream.id} ${chunk.length > 20 ? chunk.length : chunk}`),
      onEnd: (stream) => this.events.push(`end ${stream.id}`),
      onStreamClose: ({ id, closure: { cause, code, retryable } }) =>
        this.events.push(
          `close ${id} ${cause}${code ? ` ${errorCodeName(code)}` : ''}${retryable ? ' retryable' : ''}`,
        ),
    };
    const handler = { ...overrides };
    for (const [name, note] of Object.entries(notes)) {
      handler[name] = (...args) => {
        note(...args);
        overrides?.[name]?.(...args);
      };
    }
    return handler;
  }

  /** A stream on which the peer has sent headers. */
  stream(id) {
    return this.#streams.get(id);
  }

  /** These are the events since the last call. */
  expect(...events) {
    assert.deepEqual(this.events.splice(0), events);
  }
}

/** A session that has heard nothing yet, with its own opening frames already read. */
export function freshSession(role, { handler, ...options } = {}) {
  const app = new Application();
  const session = new Session(role, app.handler(handler), options);
  const peer = new Peer(session);
  return { session, peer, app, opening: peer.readAll() };
}

/** A session past the exchange of SETTINGS. With `acknowledge: false`, the peer has yet to acknowledge the session's. */
export function connected(role, { peerSettings, acknowledge = true, ...options } = {}) {
  const { session, peer, app } = freshSession(role, options);
  if (role === 'server') peer.sendBytes(CLIENT_PREFACE);
  peer.sendSettings(peerSettings);
  if (options.autoSettingsAck !== false) peer.expect('SETTINGS', { ack: true });
  if (acknowledge) peer.sendSettingsAck();
  return { session, peer, app };
}

export const connectedServer = (options) => connected('server', options);
export const connectedClient = (options) => connected('client', options);

/** For the rules that both roles share: stream 1 is open, and each side has sent the head of its message. */
export function midStream(role, options) {
  const { session, peer, app } = connected(role, options);
  if (role === 'server') peer.sendHeaders(1, post());
  const stream = role === 'server' ? app.stream(1) : session.request(post(), false);
  if (role === 'server') session.respond(stream, status(), false);
  else peer.sendHeaders(1, status());
  peer.expect('HEADERS', { streamId: 1 });
  app.events.length = 0;
  return { session, peer, app, stream };
}

export const ROLES = ['server', 'client'];
