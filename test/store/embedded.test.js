import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { EmbeddedStore } from '../../dist/store/embedded.js';

const OVERHEAD = 176;

test('a write that does not fit is refused, and changes nothing', () => {
  const store = new EmbeddedStore(OVERHEAD + 4);
  store.set('k', 'abc');
  assert.throws(() => store.set('k', 'abcd'), /store is full: 180 of 180 bytes .* takes 181.*limits\.store-bytes/);
  assert.throws(() => store.increment('n', 1), /store is full/);
  assert.equal(store.delete('k'), 'abc');
  assert.equal(store.increment('n', 1), 1);
});

test('expired entries go without being asked for', (t) => {
  t.mock.timers.enable({ apis: ['setTimeout'] });
  let now = 0;
  const store = new EmbeddedStore(undefined, () => now);
  for (let key = 0; key < 25_000; key++) store.set(`${key}`, 'x', 10);
  store.set('later', 'x', 11);
  now = 10;
  for (let turn = 0; turn < 3; turn++) t.mock.timers.tick(1000);
  // With the clock turned back, only what was really removed is missing.
  now = 0;
  for (let key = 0; key < 25_000; key++) assert.equal(store.get(`${key}`), undefined);
  assert.equal(store.get('later'), 'x');
});

test('it agrees with a plain model on what is there and on what fits', () => {
  const step = fc.record({
    operation: fc.constantFrom('set', 'set', 'set', 'increment', 'delete', 'get'),
    key: fc.constantFrom(...'abcdefghijklmnop'),
    amount: fc.nat(99_999),
    expiry: fc.option(fc.integer({ min: 1, max: 60 }), { nil: undefined }),
    wait: fc.nat(3),
  });
  const maxBytes = 8 * (OVERHEAD + 5);
  const property = fc.property(fc.array(step, { minLength: 100, maxLength: 200 }), (steps) => {
    let now = 0;
    let model = [];
    const store = new EmbeddedStore(maxBytes, () => now);
    for (const { operation, key, amount, expiry, wait } of steps) {
      now += wait;
      model = model.filter(({ until }) => !(until <= now));
      const old = model.find((entry) => entry.key === key);
      const others = model.filter((entry) => entry !== old);
      if (operation === 'get' || operation === 'delete') {
        assert.equal(store[operation](key), old?.value);
        if (operation === 'delete') model = others;
        continue;
      }
      const base = operation === 'increment' ? old : undefined;
      const next = [
        ...others,
        { key, value: `${Number(base?.value ?? 0) + amount}`, until: base?.until ?? (expiry && now + expiry) },
      ];
      const write = () => store[operation](key, operation === 'set' ? `${amount}` : amount, expiry);
      if (next.reduce((sum, { value }) => sum + OVERHEAD + 1 + value.length, 0) > maxBytes) {
        assert.throws(write, /full/);
      } else {
        write();
        model = next;
      }
    }
    store.close();
  });
  fc.assert(property, { seed: 5, numRuns: 100 });
});
