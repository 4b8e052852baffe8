// Starts a mock, and calls it with grpc-js or with bare HTTP/2.
import { once } from 'node:events';
import { connect } from 'node:http2';
import { after } from 'node:test';
import { fileURLToPath } from 'node:url';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { startMock } from '../../dist/index.js';
import { folderWith, proto3 } from './schemas.js';

export const example = (path) => fileURLToPath(new URL(`../../examples/${path}`, import.meta.url));

export const SHOP = proto3(`package shop;
  service Shop {
    rpc GetItem(Query) returns (Item);
    rpc Watch(Query) returns (stream Item);
    rpc Upload(stream Query) returns (Item);
    rpc Chat(stream Query) returns (stream Item);
  }
  enum Size { SIZE_UNSPECIFIED = 0; LARGE = 1; }
  message Query { int64 id = 1; string item_name = 2; Size size = 3; repeated Item parts = 4; bytes data = 5; }
  message Item { int64 id = 1; string name = 2; int32 unit_price = 3; }`);
export const shopProto = folderWith({ 'shop.proto': SHOP })('shop.proto');

/** `log` has the mock's warnings and errors. */
export async function serve(config) {
  const log = [];
  const written = typeof config === 'string' ? config : { proto: shopProto, ...config };
  const mock = await startMock(written, { port: 0, log: (line) => log.push(line) });
  after(() => mock.close());
  return Object.assign(mock, { log });
}

export function stub({ port }, service = 'shop.Shop', proto = shopProto, options = {}) {
  const definition = loadSync(proto, { longs: String, enums: String })[service];
  const Client = grpc.makeClientConstructor(definition, service);
  const client = new Client(`127.0.0.1:${port}`, grpc.credentials.createInsecure(), options);
  after(() => client.close());
  return client;
}

/** Makes a call of any kind. `sent` is a message, or a list of them for a client that streams. */
export async function call(client, method, sent, { metadata = {}, ...options } = {}) {
  const result = { messages: [] };
  const fields = new grpc.Metadata();
  for (const [name, value] of Object.entries(metadata)) fields.set(name, value);
  const { requestStream, responseStream } = client[method];
  const received = responseStream ? [] : [(_, message) => message && result.messages.push(message)];
  const open = client[method](...(requestStream ? [] : [sent]), fields, options, ...received);
  open.on('error', () => {}).on('data', (message) => result.messages.push(message));
  open.on('metadata', (headers) => Object.assign(result, { headers: headers.getMap() }));
  if (requestStream) for (const message of sent) open.write(message);
  if (requestStream) open.end();
  const ended = responseStream && new Promise((resolve) => open.on('end', resolve).on('error', resolve));
  const { code, details, metadata: trailers } = await new Promise((resolve) => open.on('status', resolve));
  await ended;
  return { ...result, status: grpc.status[code], details, trailers: trailers.getMap() };
}

export function frame(bytes, flags = 0) {
  const prefix = Buffer.from([flags, 0, 0, 0, 0]);
  prefix.writeUInt32BE(Buffer.byteLength(bytes), 1);
  return Buffer.concat([prefix, Buffer.from(bytes)]);
}

/** Each as `[flags, bytes]`. */
export function frames(body) {
  if (body.length === 0) return [];
  const end = 5 + body.readUInt32BE(1);
  return [[body[0], body.subarray(5, end)], ...frames(body.subarray(end))];
}

/** `fields` has the headers and the trailers together. */
export async function rawCall({ url }, method, body, headers = {}) {
  const session = connect(url);
  const stream = session.request({
    ':method': 'POST',
    ':path': `/${method}`,
    'content-type': 'application/grpc',
    ...headers,
  });
  const pieces = [];
  const fields = {};
  stream.on('response', (head) => Object.assign(fields, head)).on('trailers', (tail) => Object.assign(fields, tail));
  stream.on('data', (piece) => pieces.push(piece)).end(body);
  await once(stream, 'close');
  session.close();
  const [status, message] = [Number(fields['grpc-status']), decodeURIComponent(fields['grpc-message'] ?? '')];
  return { fields, status, message, body: Buffer.concat(pieces) };
}
