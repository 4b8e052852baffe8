import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseTree, treeJson } from '../../../dist/text/json/tree.js';
import { toOctets, toText } from '../../../dist/text/octets.js';

test('a tree keeps digits, order and odd names', () => {
  const json = '{"2":[-9223372036854775807,1.5,true,null],"__proto__":{},"1":"\xc3\xa9\\n"}';
  assert.equal(treeJson(parseTree(` ${json.replaceAll(',', ' , ')}\n`)), json);
  assert.equal(parseTree('['.repeat(100_000)), undefined);
});

test('it takes what JSON.parse takes, and reads it the same', () => {
  const reading = (read, text) => {
    try {
      return JSON.stringify(read(text));
    } catch {
      return undefined;
    }
  };
  const viaTree = (text) => JSON.parse(toText(treeJson(parseTree(toOctets(text)))));
  const property = fc.property(fc.json(), fc.nat(), fc.constantFrom('', ...'{}[],:" 0e-'), (json, place, char) => {
    const at = place % json.length;
    for (const text of [json, json.slice(0, at) + char + json.slice(at + 1)]) {
      assert.equal(reading(viaTree, text), reading(JSON.parse, text), text);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 500 });
});
