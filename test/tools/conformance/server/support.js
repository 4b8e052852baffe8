import { once } from 'node:events';
import { createServer } from 'node:net';
import { resultDetails, resultLine } from '../../../../dist/tools/conformance/report/text.js';
import { testServer } from '../../../../dist/tools/conformance/server/suite.js';
import { ModelConnection } from './model-server.js';

export const modelServer = (options = {}) => createServer((socket) => new ModelConnection(socket, options));

export function runCases(port, cases, { tls, timeoutMs = 60_000, jobs = 4 } = {}) {
  const fields = [':method', 'GET', ':scheme', tls ? 'https' : 'http', ':authority', `127.0.0.1:${port}`, ':path', '/'];
  const destination = { host: '127.0.0.1', port, tls, alpn: ['h2'] };
  return testServer({ destination, fields, timeoutMs }, cases, { jobs });
}

/** Gives the port. */
export async function listening(server) {
  await once(server.listen(0, '127.0.0.1').unref(), 'listening');
  return server.address().port;
}

export async function runAgainst(server, cases, options) {
  return runCases(await listening(server), cases, options).finally(() => server.close());
}

/** For an assertion that there are none. */
export const described = (results) =>
  results.flatMap((result) => [resultLine(result), ...resultDetails(result, 'server').slice(-8)]).join('\n');
