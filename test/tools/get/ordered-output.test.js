import assert from 'node:assert/strict';
import { Writable } from 'node:stream';
import { test } from 'node:test';
import { setImmediate as turn } from 'node:timers/promises';
import fc from 'fast-check';
import { OrderedOutput } from '../../../dist/tools/get/ordered-output.js';

function slowOutput(highWaterMark) {
  const chunks = [];
  const write = (chunk, _, done) => {
    chunks.push(chunk);
    setImmediate(done);
  };
  return { chunks, stream: new Writable({ highWaterMark, write }) };
}

test('however bodies are interleaved, they come out one after another', async () => {
  const steps = fc.array(fc.tuple(fc.nat(3), fc.string({ minLength: 1 }), fc.boolean()), { maxLength: 30 });
  const endOrder = fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 });
  const property = fc.asyncProperty(steps, endOrder, async (writes, ends) => {
    const { chunks, stream } = slowOutput(8);
    const output = new OrderedOutput(stream, 4);
    const expected = ['', '', '', ''];
    for (const [index, text, wait] of writes) {
      expected[index] += text;
      output.write(index, Buffer.from(text));
      if (wait) await turn();
    }
    for (const index of ends) output.end(index);
    assert.equal(await output.finished, undefined);
    assert.equal(Buffer.concat(chunks).toString(), expected.join(''));
  });
  await fc.assert(property, { seed: 1 });
});

test('a waiting body may outgrow memory, and a full output asks for a pause', async () => {
  const { chunks, stream } = slowOutput(8);
  const output = new OrderedOutput(stream, 2);
  const megabytes = Array.from({ length: 20 }, (_, n) => Buffer.alloc(2 ** 20, n));
  for (const bytes of megabytes) assert.equal(output.write(1, bytes), true);
  output.end(1);
  assert.equal(output.write(0, Buffer.from('more than eight')), false);
  await new Promise((resolve) => output.whenDrained(resolve));
  output.end(0);
  await output.finished;
  assert.ok(Buffer.concat(chunks.slice(1)).equals(Buffer.concat(megabytes)));
});
