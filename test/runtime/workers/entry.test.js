import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { loadConfig } from '../../../dist/config/load.js';
import { objectSource } from '../../../dist/config/source.js';
import { runMock } from '../../../dist/runtime/mock.js';
import { sessionPerWorker } from '../../support/control.js';
import { folderWith, service } from '../../support/mock.js';

const dist = new URL('../../../dist/', import.meta.url);
const ENTRY = `
  import { textResponse } from '${dist}http/response.js';
  import { enterMock } from '${dist}runtime/workers/join.js';
  const { index, data, serve } = await enterMock();
  const handlers = new Map();
  await serve(handlers);
  handlers.set('/who', { intake: 'drop', answer: (exchange) => exchange.respond(textResponse(200, data + index)) });
`;

test('a worker can have an entry point of its own, with handlers', async (t) => {
  const { config } = loadConfig(objectSource({ port: 0, threads: 2, Service: [service('/who')] }));
  const module = pathToFileURL(join(folderWith({ 'entry.mjs': ENTRY }), 'entry.mjs'));
  const log = { warn: assert.fail, error: assert.fail };
  const mock = await runMock(config, { log, printStatistics: false, workerEntry: { module, data: 'worker ' } });
  t.after(() => mock.close());
  const answers = await Promise.all((await sessionPerWorker(t, mock.url)).map(({ get }) => get('/who')));
  assert.deepEqual(answers.sort(), ['worker 0\n', 'worker 1\n']);
});
