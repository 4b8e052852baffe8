import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parsePlainJson } from '../../dist/config/document/plain-json.js';

test('strict JSON is read quickly, unless it repeats a key', () => {
  const key = fc.stringOf(fc.constantFrom(':', '"', '\\', 'a')).map((text) => JSON.stringify(text));
  const property = fc.property(key, fc.json({ maxDepth: 4 }), (name, json) => {
    const text = `[{${name}: ${json}}]`;
    assert.deepEqual(parsePlainJson(text, 50), JSON.parse(text));
    assert.equal(parsePlainJson(`[{${name}: 0, ${name}: ${json}}]`, 50), undefined);
  });
  fc.assert(property, { seed: 1 });
});

test('comments and deep nesting are left to the full parser', () => {
  assert.deepEqual(parsePlainJson('[[1]]', 3), [[1]]);
  for (const text of ['[[[1]]]', '[] // note', '[1,]']) assert.equal(parsePlainJson(text, 3), undefined);
});
