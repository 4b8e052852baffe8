// `h2mock get` against the whole catalogue. It runs in this process, to spare a hundred starts of Node.
import assert from 'node:assert/strict';
import { PassThrough } from 'node:stream';
import { test } from 'node:test';
import { systemResolver } from '../../../dist/net/connect.js';
import { testClient } from '../../../dist/tools/conformance/client/suite.js';
import { capture } from '../../../dist/tools/conformance/output.js';
import { resultDetails, resultLine } from '../../../dist/tools/conformance/report/text.js';
import { SCENARIOS } from '../../../dist/tools/conformance/scenarios/catalogue.js';
import { get } from '../../../dist/tools/get/get.js';
import { prepareFields } from '../../../dist/upstream/request-fields.js';

function ownClient({ paths, body, enablePush }) {
  const method = body.length > 0 ? 'POST' : 'GET';
  return async ({ url, host, port }) => {
    const targets = paths.map((path) => ({
      url,
      fields: prepareFields(
        [':method', method, ':scheme', 'http', ':path', path, 'host', `${host}:${port}`],
        body.length,
      ),
      route: { connectTo: new URL(url).origin },
    }));
    const settings = {
      tls: {},
      session: { settings: { enablePush } },
      resolver: systemResolver,
      maxHttp1Connections: 1,
    };
    const streams = [new PassThrough(), new PassThrough()];
    const [stdout, stderr] = streams.map(capture);
    const plan = { targets, body, timeoutMs: Infinity, discard: false, settings };
    const whole = await get(plan, streams[0], (problem) => streams[1].write(problem));
    return { status: whole ? 0 : 1, stdout: stdout(), stderr: stderr() };
  };
}

async function notApplicable(client, scenarios) {
  const results = await testClient(client, scenarios, { timeoutMs: 120_000, jobs: 8, variesByScenario: false });
  const failures = results.filter(({ verdict }) => verdict === 'fail');
  assert.equal(failures.flatMap((result) => [resultLine(result), ...resultDetails(result, 'client')]).join('\n'), '');
  return results.filter(({ verdict }) => verdict !== 'pass').map(({ scenario }) => scenario.name);
}

test('with concurrent uploads, it passes all that apply', async () => {
  const client = ownClient({ paths: ['/1', '/2', '/3'], body: Buffer.alloc(100_000) });
  const left = await notApplicable(client, SCENARIOS.cases);
  const expected = ['header-table-limit-resized', 'data-after-cancel', 'push-when-disabled'];
  assert.deepEqual(
    left.filter((name) => !expected.includes(name)),
    [],
  );
});

test('with push disabled, it objects to a promise', async () => {
  const client = ownClient({ paths: ['/'], body: '', enablePush: 0 });
  assert.deepEqual(await notApplicable(client, SCENARIOS.match(['push-when-disabled', 'push'])), ['push']);
});
