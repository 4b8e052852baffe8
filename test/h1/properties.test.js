import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { encodeRequest, encodeResponse } from '../../dist/h1/index.js';
import { bytes, recorder, transcript, wire } from './transcript.js';

const RUNS = { seed: 9112, numRuns: 400 };
const octet = fc.integer({ min: 0, max: 255 }).map((code) => String.fromCharCode(code));
const fieldList = fc
  .array(fc.tuple(fc.stringMatching(/^x-[a-c]{1,4}$/), fc.stringMatching(/^[!-~\xa0]{0,20}$/)), {
    minLength: 1,
    maxLength: 4,
  })
  .map((pairs) => pairs.flat());
const messageList = fc.array(
  fc.record({
    fields: fieldList,
    body: fc.stringOf(octet, { maxLength: 40 }),
    trailers: fc.option(fieldList, { nil: undefined }),
  }),
  { minLength: 1, maxLength: 3 },
);
const cutList = fc.array(fc.nat(600), { maxLength: 8 });
const editList = fc.array(fc.tuple(fc.nat(), fc.oneof(octet, fc.constantFrom('', '\r', '\n', '\r\n', ' ', ':', ';'))), {
  maxLength: 2,
});

const ROLES = {
  request: {
    encode: ({ fields, body, trailers }) =>
      encodeRequest([':method', 'PUT', ':authority', 'h', ...fields], body, { trailers }),
  },
  response: {
    methods: ['GET', 'GET', 'GET'],
    encode: (message) =>
      encodeResponse(
        { ...message, status: 200, fields: [':status', '200', ...message.fields] },
        { method: 'GET', version: '1.1', keepAlive: true },
      ),
  },
};

function cut(text, cuts) {
  const bounds = [0, ...cuts.toSorted((a, b) => a - b)];
  return bounds.map((start, index) => text.slice(start, bounds[index + 1]));
}

function edited(original, edits) {
  let text = original;
  for (const [place, replacement] of edits) {
    const at = place % text.length;
    text = text.slice(0, at) + replacement + text.slice(at + 1);
  }
  return text;
}

for (const [role, { encode, methods }] of Object.entries(ROLES)) {
  const textOf = (messages) => messages.map((message) => wire(encode(message))).join('');

  test(`a ${role} is read as it was written`, () => {
    const property = fc.property(messageList, (sent) => {
      const received = transcript(textOf(sent), { methods }).messages.map(({ fields, body, trailers }) => ({
        fields: fields.slice(methods ? 2 : 10, -2),
        body,
        trailers,
      }));
      assert.deepEqual(
        received,
        sent.map((message) => ({ ...message })),
      );
    });
    fc.assert(property, RUNS);
  });

  test(`cutting a ${role} at any byte changes nothing, even if it is damaged or too large`, () => {
    const property = fc.property(
      messageList,
      editList,
      cutList,
      fc.integer({ min: 10, max: 400 }),
      (sent, edits, cuts, maxHeadBytes) => {
        const text = edited(textOf(sent), edits);
        const whole = transcript(text, { methods, maxHeadBytes });
        assert.deepEqual(transcript(cut(text, cuts), { methods, maxHeadBytes }), whole);
        assert.deepEqual(transcript([...text], { methods, maxHeadBytes }), whole);
      },
    );
    fc.assert(property, RUNS);
  });

  test(`pausing at every ${role} head and end changes nothing`, () => {
    const property = fc.property(messageList, cutList, (sent, cuts) => {
      const pause = (parser) => parser.pause();
      const { parser, messages } = recorder({ methods, onHead: pause, onEnd: pause });
      for (const piece of cut(textOf(sent), cuts)) parser.push(bytes(piece));
      for (let index = 0; index < sent.length; index++) {
        assert.deepEqual([messages.length, messages[index].body, messages[index].ended], [index + 1, '', false]);
        parser.resume();
        parser.resume();
      }
      assert.deepEqual({ messages }, transcript(textOf(sent), { methods }));
    });
    fc.assert(property, RUNS);
  });
}

test('a head that arrives byte by byte is copied a bounded number of times', (t) => {
  const text = `GET / HTTP/1.1\r\nHost: h\r\nx: ${'y'.repeat(10_000)}\r\n\r\n`;
  const pieces = [...text].map(bytes);
  const { parser, messages } = recorder();
  const { copy } = Buffer.prototype;
  let copied = 0;
  t.mock.method(Buffer.prototype, 'copy', function (...args) {
    const count = copy.apply(this, args);
    copied += count;
    return count;
  });
  for (const piece of pieces) parser.push(piece);
  assert.equal(messages.length, 1);
  assert.ok(copied >= text.length && copied < 4 * text.length, `copied ${copied} bytes`);
});
