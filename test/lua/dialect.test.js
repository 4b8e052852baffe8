// Each case in dialect/ is a chunk, and after `-->` what LuaJIT makes of it.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import fc from 'fast-check';
import { evaluate, evaluateInLuaJit, withoutLuaJit } from './oracle.js';

const FOLDER = new URL('dialect/', import.meta.url);

for (const file of readdirSync(FOLDER)) {
  const skip = file === 'system.txt' && process.platform === 'win32' && 'needs a POSIX shell';
  describe(file, { skip }, () => {
    for (const [, chunk, expected] of readFileSync(new URL(file, FOLDER), 'latin1').matchAll(/^(.+)\r?\n--> (.*)$/gm)) {
      test(chunk.slice(0, 100), () => assert.equal(evaluate(chunk), expected));
    }
  });
}

function assertSameAsLuaJit(arbitraryChunk) {
  const chunks = fc.sample(arbitraryChunk, { seed: 51, numRuns: 400 });
  const expected = evaluateInLuaJit(chunks);
  for (const [index, chunk] of chunks.entries()) assert.equal(evaluate(chunk), expected[index], chunk);
}

const joined = (parts, maxLength) => fc.array(parts, { maxLength }).map((list) => list.join(''));

test('random patterns match as in LuaJIT', { skip: withoutLuaJit }, () => {
  const set = fc.constantFrom('a', 'b', '.', '%a', '%D', '%s', '%p', '[ab]', '[^a]', '[%d-]', '[a-c(]', '%(');
  const run = fc.tuple(set, fc.constantFrom('', '', '*', '+', '-', '?')).map((pair) => pair.join(''));
  const capture = joined(run, 2).map((inner) => `(${inner})`);
  const items = joined(fc.oneof(run, run, capture, fc.constantFrom('%b()', '%f[%w]', '%1')), 4);
  const pattern = fc.tuple(fc.constantFrom('', '', '^'), items, fc.constantFrom('', '', '$'));
  const subject = joined(fc.constantFrom(...'aab1 ()-'), 10);
  assertSameAsLuaJit(
    fc.tuple(subject, pattern, fc.integer({ min: -3, max: 3 })).map(
      ([text, parts, from]) => `local s, p, t = "${text}", "${parts.join('')}", {} \
        for a, b in s:gmatch(p) do t[#t + 1] = a .. (b or "") end \
        return table.concat(t, "|"), s:gsub(p, "<%1>"), s:find(p, ${from})`,
    ),
  );
});

test('random numbers are formatted as in LuaJIT', { skip: withoutLuaJit }, () => {
  const number = fc.oneof(
    fc.integer(),
    fc.integer().map((whole) => whole / 64),
    fc.double({ min: -1e18, max: 1e18, noNaN: true }),
  );
  const directive = fc.tuple(
    joined(fc.constantFrom(...'-+ #0'), 2),
    fc.constantFrom('', '1', '12'),
    fc.constantFrom('', '.1', '.3', '.16'),
    fc.constantFrom(...'dxXoefgG'),
  );
  assertSameAsLuaJit(
    fc.tuple(directive, number).map(([parts, value]) => `return ${value}, ("%${parts.join('')}"):format(${value})`),
  );
});
