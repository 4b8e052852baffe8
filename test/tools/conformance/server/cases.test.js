// Every case passes a server that keeps its rule, and fails one that breaks it.
import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { startMock } from '../../../../dist/index.js';
import { SERVER_CASES } from '../../../../dist/tools/conformance/server/catalogue.js';
import { described, modelServer, runAgainst, runCases } from './support.js';

const CLEARTEXT = SERVER_CASES.cases.filter(({ name }) => !name.startsWith('tls-'));
/** Only silence shows their flaws. */
const BY_TIMEOUT = SERVER_CASES.match(['goaway-then-close', 'window-counts-*', 'window-raised-by-settings']);

const notPassed = (results) => results.filter(({ verdict }) => verdict !== 'pass');
const failed = (results) => results.filter(({ verdict }) => verdict === 'fail');

async function withFlaw(testCase, options) {
  const tableSize = testCase.name === 'hpack-table-size-missing' ? 1024 : 4096;
  const [result] = await runAgainst(modelServer({ flaw: testCase.name, tableSize }), [testCase], options);
  // A rule of its own would be one that all cases share, such as staying alive.
  return result.verdict === 'fail' && result.level === testCase.level && result.rule === undefined ? [] : [result];
}

describe('the cases', { concurrency: true }, () => {
  test('are many, with a name each', () => {
    assert.ok(new Set(SERVER_CASES.cases.map(({ name }) => name)).size >= Math.max(200, SERVER_CASES.cases.length));
  });

  test('all pass the model server', async () => {
    assert.equal(described(notPassed(await runAgainst(modelServer(), CLEARTEXT))), '');
  });

  test('each fail the model server when it breaks their rule', async () => {
    const missed = [];
    for (const testCase of CLEARTEXT) if (!BY_TIMEOUT.includes(testCase)) missed.push(...(await withFlaw(testCase)));
    assert.equal(described(missed), '');
  });

  for (const testCase of BY_TIMEOUT) {
    test(`${testCase.name} fails a server that stays silent`, async () => {
      assert.equal(described(await withFlaw(testCase, { timeoutMs: 4000 })), '');
    });
  }

  for (const habits of [
    { answers400: true, isSlow: true, isStrictOnClosed: true, usesGenericCode: true },
    { escalates: true, answersEarly: true, bodyBytes: 0, maxStreams: 1, tableSize: 0 },
  ]) {
    test(`fail no server for what the RFC allows: ${Object.keys(habits).join(', ')}`, async () => {
      assert.equal(described(failed(await runAgainst(modelServer(habits), CLEARTEXT, { jobs: 16 }))), '');
    });
  }

  test('all pass h2mock', async (t) => {
    const limits = {
      'max-concurrent-streams': 8,
      'window-bits': 16,
      'connection-window-bits': 16,
      'header-table-size': 1024,
    };
    const needTrailers = SERVER_CASES.match(['response-trailers']);
    for (const [keys, cases] of [
      [{ push: ['/pushed'] }, CLEARTEXT.filter((testCase) => !needTrailers.includes(testCase))],
      [{ trailers: [{ header: 'x-sum: none' }] }, needTrailers],
    ]) {
      const reply = { name: 'ok', 'status-code': 200, 'generated-payload': { bytes: 40_000 }, ...keys };
      const mock = await startMock(
        { ...limits, Service: [{ Request: { name: 'any' }, Responses: [reply] }] },
        { port: 0 },
      );
      t.after(() => mock.close());
      assert.equal(described(notPassed(await runCases(mock.port, cases))), '');
    }
  });
});
