// Runs scenarios in this process, against a node:http2 server that notes what it gets.
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { Flags } from '../../../dist/cli/load/flags.js';
import { readPlan } from '../../../dist/cli/load/plan.js';
import { useLoadTest } from '../../../dist/cli/load/scenarios.js';
import { sourcesFor } from '../../../dist/cli/load/sources.js';
import { buildReport } from '../../../dist/tools/load/report/report.js';
import { LoadRun } from '../../../dist/tools/load/run.js';
import { folderWith } from '../../support/mock.js';
import { serveH2 } from './support.js';

/** `uri` is an input, or `[typeOfAction, input]`. */
export function step(method, uri, more = {}) {
  const [typeOfAction, input] = Array.isArray(uri) ? uri : ['input', uri];
  return { method, uri: { typeOfAction, input }, ...more };
}

export const range = (name, start, end) => ({
  'variable-name': name,
  'variable-range-start': start,
  'variable-range-end': end,
});

/** `answer` gets a request, and gives the response's headers and its `body`. */
export async function serveNoting(t, answer = () => ({})) {
  const seen = [];
  const server = await serveH2(t, async (stream, headers) => {
    const request = { ...headers, session: stream.session, at: performance.now(), body: await text(stream) };
    seen.push(request);
    const { body, ...fields } = await answer(request);
    if (stream.destroyed) return;
    stream.respond(fields);
    stream.end(body);
  });
  return {
    ...server,
    seen,
    lines: () => seen.map((each) => `${each[':method']} ${each[':path']} ${each.body}`.trim()),
  };
}

export function testFile({ port }, scenario, settings = {}, files = {}) {
  const Scenarios = [scenario].flat().map((each) => ({ name: 's', ...each }));
  const file = { schema: 'http', host: '127.0.0.1', port, 'stream-timeout': 60_000, ...settings, Scenarios };
  return join(folderWith({ 'load.json': file, ...files }), 'load.json');
}

export async function prepare(path) {
  const flags = new Flags([]);
  const plan = await readPlan(flags, await useLoadTest(path, flags));
  const run = await LoadRun.prepare(plan, {}, { sourcesFor });
  return { run, report: run.start().then((outcomes) => buildReport(plan, run, outcomes, false)) };
}

export async function runFlows(...file) {
  return (await prepare(testFile(...file))).report;
}

export const failuresOf = ({ steps }) => Object.fromEntries(steps.map(({ name, failures }) => [name, failures]));
