import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startMock } from '../../../dist/index.js';

test('times-reset-ms counts afresh after a pause, and not while requests keep coming', async (t) => {
  let skippedMs = 0;
  const now = performance.now.bind(performance);
  t.mock.method(performance, 'now', () => now() + skippedMs);
  const hour = 3_600_000;
  const Responses = [
    { name: 'first', 'status-code': 503, times: 1, 'times-reset-ms': hour },
    { name: 'rest', 'status-code': 204 },
  ];
  const mock = await startMock({ Service: [{ Request: { name: 'any' }, Responses }] });
  t.after(() => mock.close());
  const statuses = [];
  for (const pauseMs of [0, 0.6 * hour, 0.6 * hour, hour, 0]) {
    skippedMs += pauseMs;
    statuses.push((await fetch(mock.url, { method: 'HEAD' })).status);
  }
  assert.deepEqual(statuses, [503, 204, 204, 503, 204]);
});
