// What a script may rely on, whichever store is behind it.
import assert from 'node:assert/strict';
import { after, before, describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { RemoteStore } from '../../dist/store/call.js';
import { openStore } from '../../dist/store/open.js';
import { serveStore } from '../../dist/store/serve.js';
import { ThreadChannel } from '../../dist/store/thread-channel.js';
import { needs } from '../support/programs.js';
import { startRedis } from '../support/redis.js';
import { eventually, startHolder } from './actors.js';

const HOUR = 3_600_000;
const MAX = Number.MAX_SAFE_INTEGER;
const refusal = (message) => ({ name: 'UserError', message });

function contract(name, options, start) {
  describe(name, options, () => {
    let store;
    let stop;
    before(async () => {
      ({ store, stop } = await start());
    });
    after(() => stop?.());

    test('a value is set, replaced, and handed out once by delete', () => {
      assert.equal(store.get('a'), undefined);
      store.set('a', 'one');
      store.set('a', 'two');
      assert.deepEqual(
        [store.get('a'), store.delete('a'), store.delete('a'), store.get('a')],
        ['two', 'two', undefined, undefined],
      );
    });

    test('keys and values are any bytes, of any length', () => {
      const all = String.fromCharCode(...Array(256).keys());
      const entries = [
        ['', ''],
        [all, all],
        ['\xfe', 'OK'],
        ['\xff', '1'],
        ['__proto__', 'x'],
        [all.repeat(500), all.repeat(8000)],
      ];
      for (const [key, value] of entries) store.set(key, value);
      for (const [key, value] of entries) assert.ok(store.get(key) === value);
    });

    test('a swap is made only from the expected value, where empty is not absent', () => {
      const swaps = [
        ['', 'x'],
        [undefined, ''],
        [undefined, 'x'],
        ['', '1:\xff'],
        ['1:', 'x'],
        ['1:\xff', undefined],
      ];
      assert.deepEqual(
        swaps.map(([expected, value]) => [store.swap('s', expected, value), store.get('s')]),
        [
          [false, undefined],
          [true, ''],
          [false, ''],
          [true, '1:\xff'],
          [false, '1:\xff'],
          [true, undefined],
        ],
      );
    });

    test('a prefix is plain bytes, and finds every live key', async () => {
      const wanted = new Map(
        Array.from({ length: 1200 }, (_, index) => [`[p*]\\\xff${index}`, index ? `${index}:` : '']),
      );
      for (const [key, value] of wanted) store.set(key, value);
      store.set('p\xff', 'other');
      store.set('[p*]\\\xffgone', 'x', 1);
      await sleep(5);
      assert.deepEqual(store.entries('[p*]\\\xff'), wanted);
      assert.deepEqual(new Set(store.keys('[p*]\\')), new Set(wanted.keys()));
      assert.deepEqual(store.keys('none'), []);
    });

    test('increment starts from 0, and is exact up to 2^53', () => {
      assert.deepEqual([store.increment('n', 5), store.increment('n', -7), store.get('n')], [5, -2, '-2']);
      for (const sign of [1, -1]) {
        store.set('n', `${sign * (MAX - 1)}`);
        assert.equal(store.increment('n', sign), sign * MAX);
        assert.throws(() => store.increment('n', sign), refusal(/cannot increment "n": the sum/));
        assert.equal(store.get('n'), `${sign * MAX}`);
      }
    });

    test('increment leaves alone what is not a whole number', () => {
      for (const value of ['', 'x', '1.5', '1e3', ' 1', '1\n', '+1', '01', '-0', '9007199254740992', '9'.repeat(400)]) {
        store.set('v\n', value);
        assert.throws(() => store.increment('v\n', -1), refusal(/"v\\n": its value is not a whole number/));
        assert.equal(store.get('v\n'), value);
      }
    });

    test('a bad amount or expiry is refused', () => {
      for (const amount of [0.5, Number.NaN, 2 ** 53])
        assert.throws(() => store.increment('b', amount), refusal(/amount/));
      for (const expiry of [0, -1, Number.NaN, Number.POSITIVE_INFINITY]) {
        assert.throws(() => store.set('b', '', expiry), refusal(/expiry/));
        assert.throws(() => store.increment('b', 1, expiry), refusal(/expiry/));
      }
      assert.equal(store.get('b'), undefined);
    });

    test('set replaces an expiry, and increment gives one only to a key that has none', async () => {
      store.set('cleared', 'x', 20);
      store.set('cleared', 'x');
      store.set('far', 'x', MAX);
      store.increment('window', 1, HOUR);
      store.increment('window', 1, 1);
      store.increment('counter', 1);
      store.increment('counter', 1, 1);
      store.set('brief', 'x', 0.5);
      await sleep(30);
      await eventually(() => assert.equal(store.get('brief'), undefined));
      assert.deepEqual(
        ['cleared', 'far', 'window', 'counter'].map((key) => store.get(key)),
        ['x', 'x', '2', undefined],
      );
    });

    test('a closed store says so', async () => {
      await store.close();
      await store.close();
      assert.throws(() => store.get('a'), refusal(/closed/));
    });
  });
}

contract('embedded', {}, () => ({ store: openStore({ kind: 'embedded' }) }));

contract('served by this thread', {}, async () => {
  const { address, close } = await serveStore(openStore({ kind: 'embedded' }));
  return { store: openStore(address), stop: close };
});

contract('served by another process', {}, async () => {
  const { address, stop } = await startHolder();
  return { store: openStore(address), stop };
});

contract('served, through a helper thread', {}, async () => {
  const { address, stop } = await startHolder();
  return { store: new RemoteStore(new ThreadChannel(address)), stop };
});

contract('Redis', needs('redis-server'), async () => {
  const { url, stop } = await startRedis();
  return { store: openStore({ kind: 'redis', url }), stop };
});
