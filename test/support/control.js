// Drives a running command as a tester would: through its admin API, and over connections that stay open.
import { once } from 'node:events';
import { request } from 'node:http';
import { connect } from 'node:http2';
import { setTimeout as sleep } from 'node:timers/promises';
import { startCommand } from './mock.js';

/** Waits until `check` gives something true, and returns that. The test runner's timeout is the only deadline. */
export async function until(check) {
  for (;;) {
    const result = await check();
    if (result) return result;
    await sleep(20);
  }
}

/** One HTTP/1.1 request on a connection of its own. Unlike `fetch`, it sends any header. */
export async function call(url, { method = 'GET', headers = {}, body } = {}) {
  const [response] = await once(request(url, { method, headers, agent: false }).end(body), 'response');
  const text = Buffer.concat(await response.toArray()).toString();
  const json = response.headers['content-type'] === 'application/json' && text !== '' ? JSON.parse(text) : undefined;
  return { status: response.statusCode, headers: response.headers, text, json };
}

/** Starts the command with its admin API, until the test ends. */
export async function startWithAdmin(t, config, options) {
  const mock = await startCommand({ 'admin-port': 0, ...config }, options);
  t.after(() => mock.stop());
  const adminUrl = (await mock.printed('stdout', /^admin: (.*)\n/m))[1];
  const admin = (method, path, value) =>
    call(adminUrl + path, {
      method,
      ...(value && { headers: { 'content-type': 'application/json' }, body: JSON.stringify(value) }),
    });
  const workers = async () => (await admin('GET', '/health')).json.workers;
  async function metric(sample) {
    const lines = (await admin('GET', '/metrics')).text.split('\n');
    return Number(lines.find((line) => line.startsWith(`${sample} `))?.slice(sample.length));
  }
  return { ...mock, adminUrl, admin, workers, metric };
}

/** An HTTP/2 connection that is open until the test ends. `get` gives the body. */
export function session(t, url, options) {
  const client = connect(url, options).on('error', () => {});
  t.after(() => client.destroy());
  const get = async (path, headers) => (await client.request({ ':path': path, ...headers }).toArray()).join('');
  return { client, get };
}

/** A connection to each of `count` idle workers. */
export async function sessionPerWorker(t, url, count = 2) {
  const sessions = Array.from({ length: count }, () => session(t, url));
  await Promise.all(sessions.map(({ client }) => once(client, 'remoteSettings')));
  return sessions;
}

/** A response's keys for a script whose body is that of `customize_response`, with `path` at hand. */
export function script(body, topLevel = '') {
  const source = `${topLevel}
    local function answer(path) ${body} end
    function customize_response(request, _, headers) return headers, tostring(answer(request[":path"])) end`;
  return { luaScript: source };
}
