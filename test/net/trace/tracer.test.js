import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CLIENT_PREFACE, encodeFrame, HpackEncoder } from '../../../dist/h2/index.js';
import { Tracer } from '../../../dist/net/trace/tracer.js';
import { hex } from '../../support/h2-peer.js';

/** A client's tap, and the lines that it has written, without their times. */
function tracing(label) {
  let text = '';
  const tracer = new Tracer((entry) => {
    text += entry;
  }, label);
  const lines = () =>
    text
      .trimEnd()
      .split('\n')
      .map((line) => line.replace(/^\[ *\d+\.\d{3}\] /, '').replace(/^ {10}/, '  '));
  return { tracer, tap: tracer.tap('client'), lines };
}

const block = (...fields) => new HpackEncoder().encode(fields);
const priority = { dependsOn: 3, weight: 7, exclusive: true };

for (const [frame, summary, ...details] of [
  [
    { type: 'DATA', streamId: 1, data: hex('00'), endStream: true, padLength: 2 },
    'DATA stream=1 length=4 flags=0x09 (END_STREAM|PADDED)',
    'padding: 2',
  ],
  [
    { type: 'HEADERS', streamId: 1, fragment: hex('88'), endHeaders: true, priority },
    'HEADERS stream=1 length=6 flags=0x24 (END_HEADERS|PRIORITY)',
    'depends on: 3 (exclusive), weight: 7',
    ':status: 200',
  ],
  [{ type: 'RST_STREAM', streamId: 1, code: 0x99 }, 'RST_STREAM stream=1 length=4 flags=0x00', 'error: 0x99'],
  [
    {
      type: 'SETTINGS',
      entries: [
        [4, 10],
        [0x42, 1],
      ],
    },
    'SETTINGS stream=0 length=12 flags=0x00',
    'INITIAL_WINDOW_SIZE: 10',
    '0x42: 1',
  ],
  [
    { type: 'PUSH_PROMISE', streamId: 1, promisedId: 2, fragment: hex('82') },
    'PUSH_PROMISE stream=1 length=5 flags=0x00',
    'promised stream: 2',
    ':method: GET',
  ],
  [
    { type: 'PING', ack: true, data: Buffer.alloc(8, 1) },
    'PING stream=0 length=8 flags=0x01 (ACK)',
    'data: 0101010101010101',
  ],
  [
    { type: 'GOAWAY', lastStreamId: 5, code: 11, debugData: Buffer.from('\x1b[2J') },
    'GOAWAY stream=0 length=12 flags=0x00',
    'last stream: 5, error: ENHANCE_YOUR_CALM, debug data: \\x1b[2J',
  ],
  [{ type: 'WINDOW_UPDATE', increment: 9 }, 'WINDOW_UPDATE stream=0 length=4 flags=0x00', 'increment: 9'],
  [{ type: 'ALTSVC', origin: 'a', value: '\n' }, 'ALTSVC stream=0 length=4 flags=0x00', 'origin: a, value: \\n'],
  [
    { type: 'PRIORITY_UPDATE', prioritizedId: 1, value: 'u=1' },
    'PRIORITY_UPDATE stream=0 length=7 flags=0x00',
    'prioritized stream: 1, value: u=1',
  ],
  [
    { type: 'RAW', typeCode: 0x6, flags: 0, payload: Buffer.alloc(40) },
    'type 0x06 stream=0 length=40 flags=0x00',
    `payload: ${'00'.repeat(32)}...`,
    'malformed: PING cannot be 40 bytes long',
  ],
]) {
  test(`a ${frame.type} frame is traced with what is in it`, () => {
    const { tap, lines } = tracing();
    tap.received(encodeFrame({ streamId: 0, ...frame }));
    assert.deepEqual(lines(), [`recv ${summary}`, ...details.map((line) => `  ${line}`)]);
  });
}

test('each direction is followed on its own, however it is cut, under the label', () => {
  const { tap, lines } = tracing('#7');
  const ack = encodeFrame({ type: 'SETTINGS', streamId: 0, ack: true, entries: [] });
  tap.sent(Buffer.concat([Buffer.from(CLIENT_PREFACE), ack.subarray(0, 4)]));
  tap.received(ack);
  tap.sent(ack.subarray(4));
  assert.deepEqual(
    lines(),
    ['recv', 'send'].map((way) => `#7 ${way} SETTINGS stream=0 length=0 flags=0x01 (ACK)`),
  );
});

test('a field cannot forge a line', () => {
  const { tap, lines } = tracing();
  tap.received(encodeFrame({ type: 'HEADERS', streamId: 1, fragment: block('a\x9b', 'b\r\nforged') }));
  assert.deepEqual(lines().slice(1), ['  a\\x9b: b\\r\\nforged']);
});

test('an HPACK bomb is cut short', () => {
  const { tap, lines } = tracing();
  const fragment = Buffer.concat([block('a', 'b'.repeat(3000)), Buffer.alloc(10_000, 0xbe)]);
  tap.received(encodeFrame({ type: 'HEADERS', streamId: 1, fragment }));
  assert.equal(lines().at(-1), '  ... and 9957 more fields');
});

test('what is not HTTP/2 is noted once', () => {
  const { tracer, lines } = tracing();
  const tap = tracer.tap('server');
  for (const piece of ['GET / HTTP/1.1\r\n', 'Host: a\r\n']) tap.received(Buffer.from(piece));
  assert.deepEqual(lines(), ['recv something that is not HTTP/2: invalid connection preface']);
});
