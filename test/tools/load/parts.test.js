import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { Flags } from '../../../dist/cli/load/flags.js';
import { readPlan } from '../../../dist/cli/load/plan.js';
import { ClientGroup } from '../../../dist/tools/load/client-group.js';
import { addTally, emptyTotals } from '../../../dist/tools/load/distribution.js';
import { FrameMeter } from '../../../dist/tools/load/frame-meter.js';
import { showProgress } from '../../../dist/tools/load/report/progress-line.js';
import { buildReport } from '../../../dist/tools/load/report/report.js';
import { repeatedRequests } from '../../../dist/tools/load/requests.js';
import { countName } from '../../../dist/tools/load/tally.js';
import { serveTcp } from './support.js';

const planOf = (flags) => readPlan(new Flags(flags.split(' ')));

function reportOf(plan, outcomes, group) {
  const totals = emptyTotals();
  if (group) addTally(totals, group.takeTally());
  return buildReport(plan, { totals, series: { points: [] } }, outcomes, false);
}

test('the frame meter counts content without padding, wherever the input is cut', () => {
  const frame = fc.record({ type: fc.constantFrom(0, 1, 6, 9), size: fc.nat(600), pad: fc.option(fc.nat(255)) });
  const property = fc.property(fc.array(frame), fc.integer({ min: 1, max: 700 }), (frames, cut) => {
    const expected = { headerBytes: 0, bodyBytes: 0 };
    const wire = frames.flatMap(({ type, size, pad }) => {
      const padded = pad !== null && type <= 1;
      const payload = Buffer.alloc(size + (padded ? 1 + pad : 0), pad ?? 1);
      if (type !== 6) expected[type === 0 ? 'bodyBytes' : 'headerBytes'] += size;
      return [Buffer.from([0, payload.length >> 8, payload.length, type, padded ? 8 : 0, 0, 0, 0, 1]), payload];
    });
    const bytes = Buffer.concat(wire);
    const meter = new FrameMeter();
    const counts = { headerBytes: 0, bodyBytes: 0 };
    for (let at = 0; at < bytes.length; at += cut) meter.measure(bytes.subarray(at, at + cut), counts);
    assert.deepEqual(counts, expected);
  });
  fc.assert(property, { seed: 7, numRuns: 200 });
});

test('a log that is not being written holds the clients back, and loses nothing', async (t) => {
  const { url } = await serveTcp(t, (socket) =>
    // Each request ends with the one "k" of its user-agent.
    socket.on('data', (bytes) => socket.write('HTTP/1.1 204 \r\n\r\n'.repeat(`${bytes}`.split('k').length - 1))),
  );
  const total = 100_000;
  const stuck = [];
  let lines = 0;
  let blocked = true;
  const plan = await planOf(`--h1 -n${total} -m200 ${url}`);
  const requests = (text, written) => {
    lines += text.split('\n').length - 1;
    if (blocked) stuck.push(written);
    else setImmediate(written);
  };
  const group = new ClientGroup(plan, 0, { requests }, repeatedRequests(plan));
  const finished = group.run();
  const pause = () => new Promise((resolve) => setTimeout(resolve, 50));
  while (!group.recorder.log.full) await pause();
  const { started } = group.recorder.tally.requests;
  await pause();
  assert.ok(group.recorder.tally.requests.started === started && started < total);
  blocked = false;
  for (const written of stuck) written();
  const report = reportOf(plan, [await finished], group);
  assert.deepEqual([report.requests.succeeded, lines], [total, total]);
  assert.match(report.warnings.at(-1), /waited for --log-file/);
});

test('the generator owns up when a thread was saturated for long enough to tell', async () => {
  const plan = await planOf('http://127.0.0.1:1');
  const outcome = (utilization, elapsedMs) => ({ waits: [], utilization, elapsedMs });
  const warnings = (...outcomes) => reportOf(plan, outcomes).warnings;
  assert.match(warnings(outcome(0.2, 5000), outcome(0.97, 5000))[0], /bottleneck: a thread was 97% busy/);
  assert.deepEqual(warnings(outcome(0.6, 5000), outcome(1, 20)), []);
});

test('the generator owns up when its own thread made requests late', async (t) => {
  const { url } = await serveTcp(t, (socket) =>
    socket.once('data', () => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 700)),
  );
  const plan = await planOf(`--h1 -D2 -m100 --rps 2 ${url}`);
  const group = new ClientGroup(plan, 0, {}, repeatedRequests(plan));
  const report = reportOf(plan, [await group.run()], group);
  assert.match(report.warnings.join(), /woke late for/);
});

test('a server cannot grow the table of error codes without bound', () => {
  const codes = new Map();
  for (let code = 0; code < 1000; code++) countName(codes, `0x${code}`);
  assert.deepEqual([codes.size, codes.get('other')], [33, 968]);
});

test('the progress line fits the terminal, and is wiped', async (t) => {
  t.mock.timers.enable({ apis: ['setInterval'] });
  const writes = [];
  const terminal = { columns: 44, write: (text) => writes.push(text) };
  const run = { progress: { succeeded: 1995, failed: 5 } };
  const hide = showProgress(terminal, await planOf('-n8000 http://127.0.0.1:1'), run);
  t.mock.timers.tick(250);
  hide();
  assert.deepEqual(writes, ['\r\x1b[K████░░░░░░░░░░░░  25%  2,000 done, 5 failed', '\r\x1b[K']);
});
