import assert from 'node:assert/strict';
import { test } from 'node:test';
import { loadConfig } from '../../../dist/config/load.js';
import { objectSource } from '../../../dist/config/source.js';
import { Random } from '../../../dist/router/random.js';
import { drawMs } from '../../../dist/server/steps/duration.js';
import { Timer } from '../../../dist/server/steps/timers.js';
import { runCommand } from '../../support/mock.js';
import { times } from '../harness.js';
import { serve, servicesOf } from './harness.js';

function percentilesOf(delay, ...shares) {
  const { config } = loadConfig(objectSource({ Service: servicesOf({ '/': { delay } }) }));
  const [{ duration }] = config.services[0].replies[0].delivery.prelude;
  const random = new Random(1);
  const draws = Float64Array.from({ length: 100_001 }, () => drawMs(duration, random)).sort();
  return shares.map((share) => draws[share * 1000]);
}

function assertNear(actual, expected) {
  for (const [at, value] of expected.entries()) assert.ok(Math.abs(actual[at] / value - 1) < 0.04, `${actual}`);
}

test('delays have the percentiles that they are given', () => {
  assert.deepEqual(percentilesOf({ ms: 7 }, 0, 100), [7, 7]);
  assertNear(percentilesOf({ 'min-ms': 100, 'max-ms': 200 }, 0, 25, 100), [100, 125, 200]);
  assertNear(percentilesOf({ 'median-ms': 20, 'p99-ms': 200 }, 1, 50, 99), [2, 20, 200]);
  assert.deepEqual(percentilesOf({ 'median-ms': 20, 'p99-ms': 200, 'min-ms': 10, 'max-ms': 50 }, 0, 100), [10, 50]);
});

test('timers call back in order, never early, and not once stopped', async (t) => {
  const keepAlive = setInterval(() => {}, 1000);
  t.after(() => clearInterval(keepAlive));
  const random = new Random(2);
  const startMs = performance.now();
  const calls = [];
  const timers = times(2000, () => {
    const timer = new Timer(() => calls.push({ timer, atMs: performance.now() }));
    timer.start(startMs + random.fraction() * 30);
    return timer;
  });
  for (const timer of timers.splice(1000)) timer.stop();
  await new Promise((resolve) => new Timer(resolve).start(startMs + 31));
  timers.sort((a, b) => a.expiresAt - b.expiresAt);
  assert.deepEqual(
    calls.map(({ timer }) => timer.expiresAt),
    timers.map(({ expiresAt }) => expiresAt),
  );
  assert.ok(calls.every(({ timer, atMs }) => atMs >= timer.expiresAt));
});

test('h2mock load counts the faults that a seeded mock draws, run after run', async (t) => {
  const responses = [
    { weight: 90, delay: { 'min-ms': 0, 'max-ms': 2 } },
    { weight: 5, 'status-code': 503 },
    { weight: 3, wire: [{ do: 'rst-stream', code: 'REFUSED_STREAM' }] },
    {
      weight: 2,
      wire: [
        { do: 'headers' },
        { do: 'data', percent: 50 },
        { do: 'wait', ms: 1 },
        { do: 'wait', 'max-ms': 3 },
        { do: 'rst-stream', code: 'INTERNAL_ERROR' },
      ],
    },
  ];
  async function run() {
    const mock = await serve(t, { '/': responses }, {}, { seed: 7 });
    const report = JSON.parse((await runCommand(['load', '-n2000', '-c2', '-m50', '--json', mock.url])).stdout);
    const picks = (await mock.requests()).map(({ response }) => response.name);
    const drawn = times(4, (index) => picks.filter((name) => name === `r${index}`).length);
    const [fine, unavailable, refused, cut] = drawn;
    assert.deepEqual(report.resets, { REFUSED_STREAM: refused, INTERNAL_ERROR: cut });
    assert.deepEqual(
      [report.requests.succeeded, report.statuses['5xx'], report.requests.errored],
      [fine, unavailable, refused + cut],
    );
    return drawn;
  }
  const drawn = await run();
  assert.deepEqual(await run(), drawn);
  for (const [at, { weight }] of responses.entries())
    assert.ok(Math.abs(drawn[at] - 20 * weight) < 4 * Math.sqrt(20 * weight));
});
