// The benchmark must not put a figure on a server that did not do the work.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { drive } from '../../../bench/harness/h2load.js';
import { compareAll, costAtMost, extraAtMost, speedAtLeast } from '../../../bench/report/comparison.js';
import { combineRuns } from '../../../bench/report/page.js';
import { needs } from '../../support/programs.js';
import { reply, serveH2 } from './support.js';

test('only whole 2xx answers are measured', needs('h2load'), async (t) => {
  const { url } = await serveH2(t, (stream, headers) => reply(stream, Number(headers[':path'].slice(1))));
  const send = (bodyBytes, ...paths) => drive(url, { flags: ['-m2', ...paths], bodyBytes }, 1);
  await Promise.all([
    send(5, '/201').then((answers) => assert.ok(answers > 0)),
    assert.rejects(send(5, '/200', '/404'), /Not every answer was a 2xx/),
    assert.rejects(drive(url, { requests: [{ path: '/200' }, { path: '/404' }] }, 0), /Not every answer was a 2xx/),
    assert.rejects(send(5, '/302'), /Not every answer was a 2xx/),
    assert.rejects(send(6, '/200'), /at least 6 bytes/),
  ]);
});

test('a comparison is the median of the ratios of each round, held to its targets', () => {
  const targets = [speedAtLeast(0.8), speedAtLeast(0.9), costAtMost(1.3), costAtMost(1.2), extraAtMost(1, 'ms')];
  const samples = [
    [5, 10, 40],
    [4, 20, 8],
  ];
  const [result] = compareAll('cost', 'ms', [{ name: 'ours' }, { name: 'theirs', targets }], samples);
  assert.deepEqual([result.speed, result.range], [0.8, [0.2, 2]]);
  assert.deepEqual(
    result.verdicts.map(({ met }) => met),
    [true, false, true, false, false],
  );
});

test('what is published is the median run, with its own costs and the range of all', () => {
  const run = (ours, theirs) => compareAll('cost', 'ms', [{ name: 'ours' }, { name: 'theirs' }], [[ours], [theirs]]);
  const [{ subject, peer, speed, range }] = combineRuns([run(10, 10), run(2, 8), run(20, 40)]);
  assert.deepEqual([subject.cost, peer.cost, speed, range], [20, 40, 2, [1, 4]]);
  assert.throws(() => combineRuns([run(1, 1), run(1, 1)]), /at least 3/);
});
