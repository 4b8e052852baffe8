// Clients for a server on loopback: raw ones that say exactly what a test writes, and a well-behaved one.
import { EventEmitter, once } from 'node:events';
import http2 from 'node:http2';
import net from 'node:net';
import tls from 'node:tls';
import { CLIENT_PREFACE, encodeFrame, FrameDecoder, HpackEncoder } from '../../dist/h2/index.js';
import { ca, server } from '../support/certificates.js';
import { echoService, service, startCommand } from '../support/mock.js';

export const KIB = 1024;
export const MIB = 1024 * KIB;
export const TLS = { 'cert-file': server.certFile, 'private-key-file': server.keyFile };
export const SERVICES = [
  service('/hello', { body: 'hello' }),
  service('/large', { body: 'x'.repeat(MIB) }),
  service('/silent', { 'status-code': 0 }),
  echoService('/echo'),
];
export const INITIAL_WINDOW_SIZE = 4;
export const MAX_WINDOW = 2 ** 31 - 1;

/** Runs the command until the test ends. */
export async function serve(t, config = {}, options = {}) {
  const mock = await startCommand({ Service: SERVICES, ...config }, options);
  t.after(() => mock.stop());
  return mock;
}

/** Connects with TLS if the mock has it. `text` is all that has arrived. */
export class RawClient {
  text = '';
  isClosed = false;
  #events = new EventEmitter();

  constructor({ port, url }, options = {}) {
    const secure = url.startsWith('https');
    this.socket = (secure ? tls : net).connect({ host: '127.0.0.1', port, ca: ca.cert, noDelay: true, ...options });
    this.socket.on('error', (error) => {
      this.error = error;
    });
    this.socket.on('data', (bytes) => {
      this.take(bytes);
      this.#events.emit('change');
    });
    this.socket.on('close', () => {
      this.isClosed = true;
      this.#events.emit('change');
    });
  }

  take(bytes) {
    this.text += bytes.toString('latin1');
  }

  /** Resolves when the kernel has the bytes, or the socket has failed. */
  write(bytes) {
    return new Promise((resolve) => this.socket.write(bytes, 'latin1', resolve));
  }

  /** Waits for `find` to return something, and returns that. */
  async until(find) {
    while (!find()) {
      if (this.isClosed) throw new Error(`closed without ${find}: ${this.error ?? this.text.slice(0, 500)}`);
      await once(this.#events, 'change');
    }
    return find();
  }

  received(pattern) {
    return this.until(() => pattern.exec(this.text));
  }

  /** Waits for the server to close, and returns all that it sent. */
  async closed() {
    await this.until(() => this.isClosed);
    return this.text;
  }
}

export function h1(mock, text, options) {
  const client = new RawClient(mock, options);
  client.write(text);
  return client;
}

export function head(line, ...fields) {
  return `${[`${line} HTTP/1.1`, 'Host: mock', ...fields].join('\r\n')}\r\n\r\n`;
}

export function statuses(text) {
  return [...text.matchAll(/HTTP\/1\.1 (\d{3}) /g)].map((match) => Number(match[1]));
}

/** Speaks HTTP/2 frame by frame, and acknowledges nothing by itself. */
export class RawH2Client extends RawClient {
  frames = [];
  #decoder = new FrameDecoder('server');
  #encoder = new HpackEncoder();

  take(bytes) {
    for (const frame of this.#decoder.push(bytes)) this.frames.push(frame);
  }

  greet(entries = []) {
    this.write(CLIENT_PREFACE);
    this.send({ type: 'SETTINGS', streamId: 0, entries });
    return this;
  }

  send(...frames) {
    return this.write(encode(frames));
  }

  block(path, method = 'GET', fields = []) {
    return this.#encoder.encode([':method', method, ':scheme', 'http', ':authority', 'mock', ':path', path, ...fields]);
  }

  /** A HEADERS frame. Only a POST leaves its stream open. */
  request(streamId, path, method = 'GET', fields = []) {
    const fragment = this.block(path, method, fields);
    return { type: 'HEADERS', streamId, fragment, endHeaders: true, endStream: method !== 'POST' };
  }

  frame(type, streamId = 0) {
    return this.until(() => this.frames.find((frame) => frame.type === type && frame.streamId === streamId));
  }

  async response(streamId) {
    await this.until(() => this.frames.some((frame) => frame.streamId === streamId && frame.endStream));
    const own = this.frames.filter((frame) => frame.streamId === streamId);
    const body = own.map((frame) => (frame.type === 'DATA' ? frame.data.toString('latin1') : '')).join('');
    return { status: Number(own.findLast((frame) => frame.type === 'HEADERS').fields[1]), body };
  }

  /** Waits until the server has handled all that was sent before. */
  async roundTrip() {
    const acks = () => this.frames.filter((frame) => frame.type === 'PING' && frame.ack).length;
    const before = acks();
    this.send(PING);
    await this.until(() => acks() > before);
  }

  async lastGoAway() {
    await this.closed();
    const { code, debugData, lastStreamId } = this.frames.findLast((frame) => frame.type === 'GOAWAY');
    return { code, lastStreamId, reason: debugData.toString() };
  }
}

export function h2(mock, settings, options) {
  return new RawH2Client(mock, { ALPNProtocols: ['h2'], ...options }).greet(settings);
}

export const PING = { type: 'PING', streamId: 0, data: Buffer.alloc(8) };
export const encode = (frames) => Buffer.concat(frames.map(encodeFrame));
export const data = (streamId, bytes, endStream = false) => ({
  type: 'DATA',
  streamId,
  data: Buffer.from(bytes),
  endStream,
});
export const windowUpdate = (streamId, increment) => ({ type: 'WINDOW_UPDATE', streamId, increment });
export const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
export const streamIds = (count) => times(count, (index) => 2 * index + 1);

/** A node:http2 session that lasts until the test ends. */
export function session(t, { url }, options = {}) {
  const client = http2.connect(url, { ca: ca.cert, ...options });
  client.on('error', () => {});
  t.after(() => client.destroy());
  return client;
}

export function ask(client, path, body, headers = {}) {
  return new Promise((resolve, reject) => {
    const stream = client.request({ ':path': path, ':method': body === undefined ? 'GET' : 'POST', ...headers });
    const chunks = [];
    let status;
    stream.on('response', (fields) => {
      status = fields[':status'];
    });
    stream.on('data', (chunk) => chunks.push(chunk));
    stream.on('error', reject);
    stream.on('end', () => resolve({ status, body: Buffer.concat(chunks).toString('latin1') }));
    if (body !== undefined) stream.end(body);
  });
}

export const HELLO = { status: 200, body: 'hello' };
