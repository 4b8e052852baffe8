import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { formatTimeout, grpcRequestFields, parseTimeout } from '../../dist/grpc/fields.js';
import { GrpcFrameReader, grpcFrame } from '../../dist/grpc/framing.js';
import { readStatus, statusCode, statusFields, statusName, statusOfHttp } from '../../dist/grpc/status.js';

const octets = fc.uint8Array({ maxLength: 300 }).map((bytes) => Buffer.from(bytes).toString('latin1'));

test('messages come out whole, however the body is cut', () => {
  const frames = fc.array(fc.record({ flags: fc.nat(1), message: octets }, { noNullPrototype: true }));
  const property = fc.property(frames, fc.integer({ min: 1, max: 40 }), (sent, size) => {
    const body = sent.map(({ flags, message }) => grpcFrame(message, flags)).join('');
    const reader = new GrpcFrameReader();
    const read = [];
    for (let at = 0; at < body.length; at += size) {
      reader.push(body.slice(at, at + size));
      for (let frame = reader.next(); frame; frame = reader.next()) read.push(frame);
    }
    reader.end();
    assert.deepEqual(read, sent);
  });
  fc.assert(property, { seed: 1 });
  assert.deepEqual(grpcFrame(Buffer.from('ab')), Buffer.from('\0\0\0\0\x02ab'));
});

test('a message that is too large is refused at its prefix, and one cut short at the end', () => {
  const read = (body) => {
    const reader = new GrpcFrameReader(10);
    reader.push(body);
    reader.next();
    reader.end();
  };
  read(grpcFrame('0123456789'));
  assert.throws(() => read('\0\xff\xff\xff\xff'), { code: 8, message: /4294967295 bytes, and the limit is 10/ });
  assert.throws(() => read('\0\0\0\0\x09abc'), { code: 13, message: /after 3 of a message's 9 bytes/ });
  assert.throws(() => read('\0\0'), { code: 13, message: /after 2 of the 5 bytes/ });
});

test('a status goes by name or number, and its message survives any bytes', () => {
  assert.deepEqual(['NOT_FOUND', '16', '99', 'constructor', '-1'].map(statusCode), [5, 16, 99, undefined, undefined]);
  assert.deepEqual([14, 99].map(statusName), ['UNAVAILABLE', '99']);
  assert.deepEqual([200, 400, 401, 403, 404, 429, 500, 503].map(statusOfHttp), [2, 13, 16, 7, 12, 14, 2, 14]);
  assert.deepEqual(statusFields(5, ' 9% \xc3\xa9\n'), ['grpc-status', '5', 'grpc-message', '%209%25 %C3%A9%0A']);
  assert.deepEqual(readStatus(['grpc-status', 'x', 'grpc-message', '100% %4']), { code: 2, message: '100% %4' });
  const survives = (message) => readStatus(statusFields(3, message)).message === message;
  fc.assert(fc.property(octets, survives), { seed: 1 });
});

test('a timeout has at most eight digits and a unit', () => {
  assert.deepEqual(['2H', '1S', '500u', '123456789m', '1s', 'S'].map(parseTimeout), [7.2e6, 1000, 0.5, ...Array(3)]);
  assert.deepEqual([0.2, 5000, 1e8, 1e30].map(formatTimeout), ['1m', '5000m', '100000S', '99999999H']);
});

test("a call keeps the user's gRPC content type and timeout", () => {
  const call = (type) => [':method', 'POST', 'content-type', type, 'te', 'trailers'];
  const own = grpcRequestFields(['Content-Type', 'application/grpc+json', 'grpc-timeout', '1S'], 50);
  assert.deepEqual(own, [...call('application/grpc+json'), 'grpc-timeout', '1S']);
  const made = grpcRequestFields(['content-type', 'application/grpc-web'], 50);
  assert.deepEqual(made, [...call('application/grpc'), 'grpc-timeout', '50m']);
});
