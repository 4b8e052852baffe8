import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { LuaTable } from '../../dist/lua/vm/index.js';

test('a table holds what a Map would, and a traversal that clears it sees every key once', () => {
  const key = fc.oneof(fc.integer({ min: -1, max: 12 }), fc.constantFrom(...'abcdefghijklmnop', 1.5, true));
  const writes = fc.array(fc.tuple(key, fc.option(fc.nat(), { nil: undefined, freq: 3 })), { size: 'large' });
  const property = fc.property(writes, (steps) => {
    const table = new LuaTable();
    const model = new Map();
    for (const [name, value] of steps) {
      table.set(name, value);
      if (value === undefined) model.delete(name);
      else model.set(name, value);
      assert.ok((table.length === 0 || model.has(table.length)) && !model.has(table.length + 1));
    }
    for (const [name] of steps) assert.equal(table.get(name), model.get(name));
    for (let pair = table.next(undefined); pair; pair = table.next(pair[0])) {
      assert.equal(pair[1], model.get(pair[0]));
      model.delete(pair[0]);
      table.set(pair[0], undefined);
    }
    assert.equal(model.size, 0);
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});

test('repeated fields are joined, and the list is left as it was', () => {
  const fields = Object.freeze(['a', '1', '__proto__', '2', 'a', '3']);
  assert.deepEqual(LuaTable.fromFields(fields).toFields(), ['a', '1;3', '__proto__', '2']);
  const table = LuaTable.fromFields(Object.freeze(['a', '1']));
  table.set('a', '2');
  assert.equal(table.get('a'), '2');
});

test('numbers and lists become fields, and other values are refused', () => {
  const table = LuaTable.fromRecord({ n: 1e3, list: LuaTable.fromList(['x', 2.5]) });
  assert.deepEqual(table.toFields(), ['n', '1000', 'list', 'x', 'list', '2.5']);
  table.set('flag', true);
  assert.throws(() => table.toFields(), /header "flag" must be/);
  assert.throws(() => LuaTable.fromList(['x']).toFields(), /name must be a string/);
});
