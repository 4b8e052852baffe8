// Runs Lua through the built command, and talks to it with node:http2.

import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer } from 'node:http2';
import { CLI, folderWith, service, spawnProgram, startCommand } from '../../support/mock.js';
import { freePort, listen } from '../../support/sockets.js';

const everything = service('all', { body: 'unhandled' });
everything.Request.headers = [{ 'header-name': ':path', matchType: 'StartsWith', input: '/' }];

/** A config on a free port, whose one service, `all`, matches every request. */
export const catchAll = (settings = {}) => ({ port: 0, Service: [everything], ...settings });

/** Starts `main.lua` in a folder that also has `files`, and `mock.json` unless given. */
export function spawnScript(source, { files = {}, args = [], env = {} } = {}) {
  const cwd = folderWith({ 'main.lua': source, 'mock.json': catchAll(), ...files });
  const options = { cwd, env: { ...process.env, ...env } };
  return { ...spawnProgram(process.execPath, [CLI, '--script=main.lua', ...args], options), cwd };
}

/** The lines that a script prints, which must end well. */
export async function linesOf(source, options) {
  const { status, stdout, stderr } = await spawnScript(source, options).exited;
  assert.equal(status, 0, stderr);
  return stdout.split('\n').filter((line) => line !== '' && !line.startsWith('addr: '));
}

/** Waits until a program listens, and connects to it. Both end with the test. */
export async function attach(t, program) {
  t.after(() => program.child.kill());
  const port = Number((await program.printed('stdout', /^addr: .*, port: (\d+)\n/m))[1]);
  return { ...program, port, authority: `127.0.0.1:${port}`, ...clientOf(t, port) };
}

/** Serves every request with the global function `handle` of this source. */
export function serveHandler(t, source, options) {
  const preamble = 'server = start_server("mock.json") register_service_handler(server, "all", "handle") ';
  return attach(t, spawnScript(preamble + source, options));
}

/** Serves a config with one response for each path, given as its script or as its keys. */
export async function serveResponses(t, responses, settings = {}) {
  const Service = Object.entries(responses).map(([path, keys]) =>
    service(path, typeof keys === 'string' ? { luaScript: keys } : keys),
  );
  return attach(t, await startCommand({ Service, ...settings }));
}

export function clientOf(t, port) {
  const session = connect(`http://127.0.0.1:${port}`).on('error', () => {});
  t.after(() => session.destroy());
  const open = (path, headers = {}, body = '') =>
    session
      .request({ ':path': path, ...headers }, { endStream: false })
      .on('error', () => {})
      .end(body);
  async function request(path, headers, body) {
    const stream = open(path, headers, body);
    const answer = { body: '', trailers: undefined };
    stream.on('response', (received, _, raw) =>
      Object.assign(answer, { status: received[':status'], headers: received, raw }),
    );
    stream.on('trailers', (trailers) => Object.assign(answer, { trailers }));
    stream.setEncoding('latin1').on('data', (text) => Object.assign(answer, { body: answer.body + text }));
    await once(stream, 'close');
    return answer;
  }
  /** Asks until the answer has this body. */
  async function until(path, body) {
    while ((await request(path)).body !== body);
  }
  return { session, open, request, until };
}

export const h2Upstream = async (t, handler) => (await listen(t, createServer(handler))).authority;

/** An authority that refuses connections. */
export async function closedAuthority() {
  return `127.0.0.1:${await freePort()}`;
}
