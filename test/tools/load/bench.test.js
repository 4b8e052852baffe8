// The benchmark must not put a figure on a server that did not do the work.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { drive } from '../../../bench/harness/h2load.js';
import { compareAll, costAtMost, extraAtMost, speedAtLeast } from '../../../bench/report/comparison.js';
import { needs } from '../../support/programs.js';
import { reply, serveH2 } from './support.js';

test('only whole 2xx answers are measured', needs('h2load'), async (t) => {
  const { url } = await serveH2(t, (stream, headers) => reply(stream, Number(headers[':path'].slice(1))));
  const send = (bodyBytes, ...paths) => drive(url, { flags: ['-m2', ...paths], bodyBytes }, 1);
  await Promise.all([
    send(5, '/201').then((answers) => assert.ok(answers > 0)),
    assert.rejects(send(5, '/200', '/404'), /Not every answer was a 2xx/),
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
