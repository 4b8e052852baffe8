// The engine's examples, the code in its manual, and the HPACK story checker.
import assert from 'node:assert/strict';
import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import http2 from 'node:http2';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { DEFAULT_LIMITS } from '../../dist/h2/limits.js';

const ROOT = new URL('../..', import.meta.url);
const MANUAL = readFileSync(new URL('docs/engine.md', ROOT), 'utf8');

function node(...args) {
  return new Promise((resolve) => {
    execFile(process.execPath, args, { cwd: ROOT }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

test('the example server answers the example client and node:http2', async (t) => {
  const server = spawn(process.execPath, ['examples/h2-server.js', '0'], { cwd: ROOT });
  t.after(() => server.kill());
  const [url] = /http:\S+/.exec(await once(server.stdout, 'data'));
  assert.deepEqual(await node('examples/h2-client.js', `${url}/hello?a`), {
    code: 0,
    stdout: 'GET /hello?a with 0 bytes\n',
    stderr: ':status: 200\ncontent-type: text/plain\n',
  });
  const client = http2.connect(url);
  const upload = client.request({ ':method': 'PUT', ':path': '/up' }).end(Buffer.alloc(300_000));
  assert.equal(await text(upload), 'PUT /up with 300000 bytes\n');
  await new Promise((resolve) => client.close(resolve));
});

test('the example client reads from node:http2, and fails when it is reset', async (t) => {
  const body = 'x'.repeat(300_000);
  const server = http2.createServer().on('stream', (stream, headers) => {
    if (headers[':path'] === '/') stream.end(body);
    else stream.on('error', () => {}).destroy(new Error('on purpose'));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => server.close());
  const url = `http://127.0.0.1:${server.address().port}`;
  const [good, bad] = await Promise.all([url, `${url}/reset`].map((each) => node('examples/h2-client.js', each)));
  assert.deepEqual([good.code, good.stdout, bad.code], [0, body, 1]);
  assert.match(bad.stderr, /INTERNAL_ERROR/);
});

test("the manual's examples print what it says", async () => {
  const examples = [...MANUAL.matchAll(/```js\n(.*?)```/gs)].map(([, code]) => code);
  assert(examples.length > 0);
  for (const code of examples) {
    const stdout = [...code.matchAll(/\/\/ prints (.*\n)/g)].map(([, line]) => line).join('');
    assert.deepEqual(await node('--input-type=module', '-e', code), { code: 0, stdout, stderr: '' });
  }
});

test('the manual has every limit, with its default', () => {
  for (const [name, value] of Object.entries(DEFAULT_LIMITS)) {
    const shown = typeof value === 'number' ? value : `{ burst: ${value.burst}, perSecond: ${value.perSecond} }`;
    assert(MANUAL.replace(/ +/g, ' ').includes(`| \`${name}\` | \`${shown}\` |`), name);
  }
});

test('check-hpack counts the stories that decode as they should', async (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'h2mock-'));
  t.after(() => rmSync(folder, { recursive: true }));
  assert.equal((await node('scripts/check-hpack.js', folder)).code, 2);
  for (const method of ['GET', 'PUT']) {
    writeFileSync(
      join(folder, `${method}.json`),
      JSON.stringify({ cases: [{ wire: '82', headers: [{ ':method': method }] }] }),
    );
  }
  const { code, stdout, stderr } = await node('scripts/check-hpack.js', folder);
  assert.deepEqual([code, stdout], [1, '1 passed, 1 failed\n']);
  assert.match(stderr, /PUT\.json: case 0/);
});
