import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { allocate, copyBytes, sameBytes, skipPrintable } from '../../dist/h2/bytes.js';
import { seek } from '../../dist/text/span.js';

const byte = fc.oneof(
  { weight: 9, arbitrary: fc.constantFrom(0x21, 0x61, 0x7e, 0x80, 0xff) },
  fc.constantFrom(0, 0x1f, 0x20, 0x7f),
);

function withWords(bytes) {
  const buffer = allocate(bytes.length);
  buffer.set(bytes);
  return buffer;
}

test('a word at a time gives what a byte at a time does', () => {
  const property = fc.property(fc.array(byte, { maxLength: 200, size: 'max' }), fc.nat(), fc.nat(), (list, a, b) => {
    const [start, end] = [a, b].map((each) => each % (list.length + 1)).sort((x, y) => x - y);
    const part = list.slice(start, end);
    const firstWhere = (holds) => (part.some(holds) ? start + part.findIndex(holds) : end);
    for (const bytes of [Buffer.from(list), withWords(list)]) {
      assert.equal(
        skipPrintable(bytes, start, end, 0x21),
        firstWhere((each) => each <= 0x20 || each === 0x7f),
      );
      assert.equal(
        seek(bytes, 0x20, start, end),
        firstWhere((each) => each === 0x20),
      );
      const copy = withWords(new Array(part.length + 2).fill(1));
      assert.equal(copyBytes(bytes, start, end, copy, 1), part.length + 1);
      assert.deepEqual([...copy], [1, ...part, 1]);
      assert.ok(sameBytes(bytes, start, copy, 1, part.length));
      copy[1 + (a % Math.max(part.length, 1))] = 2;
      assert.equal(sameBytes(bytes, start, copy, 1, part.length), part.length === 0);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
