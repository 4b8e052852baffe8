// A busy machine only makes times longer, so these tests hold times to lower bounds, or to each other.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { CLI, folderWith, runCommand, spawnProgram } from '../../support/mock.js';
import { load, reply, serveH2 } from './support.js';

/** Timers may fire a millisecond early, and the histogram rounds. */
const atLeast = (actual, ms) => assert.ok(actual >= ms - 3, `${actual} ms is under ${ms} ms`);

/** A busy machine can use up a whole short run, so one that is not `telling` is repeated, twice as long. */
async function longEnough(run, telling) {
  for (let ms = 500; ms <= 16_000; ms *= 2) {
    const report = await run(ms);
    if (telling(report)) return { ...report, ms };
  }
  assert.fail(`no run met ${telling}`);
}

describe('time', { concurrency: 2 }, () => {
  test('percentiles show known delays, and agree with the log, across threads', async (t) => {
    const { url } = await serveH2(t, (stream, headers) => setTimeout(reply, Number(headers[':path'].slice(1)), stream));
    const log = join(folderWith({}), 'log.tsv');
    const { latencyMs } = await load(`-n100 -c2 -t2 -m50 -B ${url} /20 /20 /20 /100 /300 --log-file`, log);
    atLeast(latencyMs.min, 20);
    atLeast(latencyMs.p75, 100);
    atLeast(latencyMs.p90, 300);
    const lines = readFileSync(log, 'utf8').trim().split('\n');
    const logged = lines.map((line) => line.split('\t')[2] / 1000).sort((a, b) => a - b);
    for (const [name, rank] of Object.entries({ min: 1, p50: 50, p75: 75, p90: 90, p99: 99, max: 100 })) {
      assert.ok(Math.abs(latencyMs[name] / logged[rank - 1] - 1) < 0.002, name);
    }
  });

  test('with --rps, a stall counts against every request that fell due in it', async (t) => {
    const { url } = await serveH2(t, (stream, _, number) => setTimeout(reply, number === 1 ? 600 : 0, stream));
    const { latencyMs, requests } = await load(`-n20 --rps 100 ${url}`);
    assert.equal(requests.succeeded, 20);
    // The last was due 190 ms into the stall.
    atLeast(latencyMs.min, 410);
  });

  test('with --rps, a stall that outlasts the run counts too', async (t) => {
    const { url } = await serveH2(t, () => {});
    const { latencyMs, requests, ms } = await longEnough(
      (ms) => load(`-D${ms}ms --rps 100 ${url}`),
      ({ requests }) => requests.started > 0 && requests.unfinished > 1,
    );
    assert.deepEqual([requests.started, requests.succeeded], [1, 0]);
    assert.ok(requests.unfinished <= ms / 10);
    assert.equal(latencyMs.count, requests.unfinished);
    atLeast(latencyMs.max, (requests.unfinished - 1) * 10);
  });

  test('--rps and -r hold requests and connections back', async (t) => {
    const { url } = await serveH2(t);
    atLeast((await load(`-n12 -c2 -m10 --rps 20 ${url}`)).seconds * 1000, 250);
    const report = await load(`-n10 -c5 -r2 --rate-period 150ms ${url}`);
    atLeast(report.seconds * 1000, 300);
    assert.equal(report.requests.succeeded, 10);
  });

  test('-D ignores -n, and the warm-up is not counted', async (t) => {
    const { url, requests } = await serveH2(t);
    const folder = folderWith({});
    const run = (ms) => {
      requests.length = 0;
      return load(`-n1 --duration=${ms}ms --warm-up-time ${ms}ms -c2 -m2 ${url} --log-file`, join(folder, `${ms}`));
    };
    const report = await longEnough(
      run,
      (seen) => seen.requests.succeeded > 1 && seen.requests.started < requests.length,
    );
    const { started, succeeded, unfinished, total } = report.requests;
    atLeast(report.seconds * 1000, report.ms);
    assert.deepEqual([started, total, report.latencyMs.count], [succeeded + unfinished, succeeded, succeeded]);
    assert.equal(report.connectMs.count, 2);
    assert.equal(readFileSync(join(folder, `${report.ms}`), 'utf8').split('\n').length - 1, succeeded);
  });

  for (const threads of [1, 2]) {
    const skip = process.platform === 'win32' && 'Windows has no signals';
    test(`Ctrl-C prints the report so far, with ${threads} thread(s)`, { skip }, async (t) => {
      const held = [];
      const { url } = await serveH2(t, (stream) => {
        if (stream.id < 11) reply(stream);
        else if (held.push(stream) === 2) child.kill('SIGINT');
      });
      const { child, exited } = spawnProgram(process.execPath, [CLI, 'load', '-n1000', '-c2', `-t${threads}`, url]);
      const { status, stdout } = await exited;
      assert.match(stdout, /^Interrupted after .*1,000 total, 12 started, 2 unfinished\s+10 succeeded, 0 failed/s);
      assert.match(stdout, /p99\.9 .* █{48}\n/);
      assert.equal(status, 130);
    });
  }

  test('thresholds set the exit status', async (t) => {
    const { url } = await serveH2(t, (stream, _, number) => setTimeout(reply, 10, stream, number % 10 ? 200 : 500));
    const met = await load(`-n10 -m10 --max-p99 1h --max-error-rate 10% --min-rps 0.001 ${url}`);
    assert.deepEqual(met.thresholds[1], { name: 'max-error-rate', limit: 0.1, actual: 0.1, met: true });
    assert.deepEqual([met.status, met.stderr], [0, '']);
    for (const flag of ['--max-p99.9=5ms', '--max-error-rate=9.9%', '--min-rps=2000']) {
      const { status, stderr } = await runCommand(['load', '-n10', '-m10', flag, url]);
      assert.ok(stderr.includes(flag.split('=')[0]) && stderr.includes('MISSED'), stderr);
      assert.equal(status, 1);
    }
  });
});
