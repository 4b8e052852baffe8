import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { encodeFrame, FrameDecoder } from '../../dist/h2/index.js';
import { hex } from '../support/h2-peer.js';

const uint31 = fc.nat(2 ** 31 - 1);
const uint32 = uint31.chain((low) => fc.constantFrom(low, low + 2 ** 31));
const streamId = fc.integer({ min: 1, max: 2 ** 31 - 1 });
const onConnection = { streamId: fc.constant(0) };
const flag = fc.boolean();
const bytes = (constraints) => fc.uint8Array(constraints).map((array) => Buffer.from(array));
const text = bytes().map((buffer) => buffer.toString('latin1'));
const optional = (arbitrary) => fc.option(arbitrary, { nil: undefined });
const padLength = optional(fc.nat(255));
const priority = fc.record({ dependsOn: uint31, weight: fc.integer({ min: 1, max: 256 }), exclusive: flag });
const fragment = { fragment: bytes(), endHeaders: flag };

const SHAPES = {
  DATA: { streamId, data: bytes(), endStream: flag, padLength },
  HEADERS: { streamId, ...fragment, endStream: flag, padLength, priority: optional(priority) },
  PRIORITY: { streamId, priority },
  RST_STREAM: { streamId, code: uint32 },
  SETTINGS: { ...onConnection, entries: fc.array(fc.tuple(fc.nat(0xffff), uint32)) },
  PUSH_PROMISE: { streamId, ...fragment, padLength, promisedId: uint31 },
  PING: { ...onConnection, data: bytes({ minLength: 8, maxLength: 8 }), ack: flag },
  GOAWAY: { ...onConnection, lastStreamId: uint31, code: uint32, debugData: bytes() },
  WINDOW_UPDATE: { streamId: uint31, increment: uint31 },
  CONTINUATION: { streamId, ...fragment },
  ALTSVC: { streamId: uint31, origin: text, value: text },
  PRIORITY_UPDATE: { ...onConnection, prioritizedId: uint31, value: text },
  RAW: { streamId: uint31, typeCode: fc.integer({ min: 0x11, max: 0xff }), flags: fc.nat(255), payload: bytes() },
};

for (const [type, shape] of Object.entries(SHAPES)) {
  test(`${type} round-trips`, () => {
    const property = fc.property(fc.record({ type: fc.constant(type), ...shape }), (frame) => {
      const [decoded, ...others] = new FrameDecoder('server').push(encodeFrame(frame));
      for (const key in frame) assert.deepEqual(decoded[key], frame[key], key);
      assert.deepEqual(others, []);
    });
    fc.assert(property, { seed: 9113 });
  });
}

test('a frame is laid out as the RFC draws it', () => {
  const priority = { dependsOn: 3, weight: 256, exclusive: true };
  const frame = { type: 'HEADERS', streamId: 5, fragment: hex('82'), endHeaders: true, padLength: 2, priority };
  assert.deepEqual(encodeFrame(frame), hex('000009 01 2c 00000005  02 80000003 ff 82 0000'));
});

test('a malformed frame comes out raw, with its problem, and decoding goes on', () => {
  const [bad, good] = new FrameDecoder('server').push(hex('000001 06 00 00000000 ab  000000 04 01 00000000'));
  assert.deepEqual([bad.type, bad.payload, bad.problem], ['RAW', hex('ab'), 'PING cannot be 1 bytes long']);
  assert.equal(good.type, 'SETTINGS');
});
