import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { startMock } from '../../../dist/index.js';
import { folderWith } from '../../support/mock.js';
import { h2, INITIAL_WINDOW_SIZE, windowUpdate } from '../harness.js';
import { CLIENTS, serve } from './harness.js';

const LARGE = randomBytes(300_000);
const base = folderWith({ secret: 'SECRET', 'index.html': 'SECRET' });
const folder = join(base, 'public');
for (const name of ['public/docs', 'public/bare', 'public/trap', 'public-too'])
  mkdirSync(join(base, name), { recursive: true });
const FILES = {
  'a.txt': '0123456789',
  'é b.json': '{}',
  empty: '',
  large: LARGE,
  'index.html': 'home',
  'docs/index.html': 'docs',
  '../public-too/secret': 'SECRET',
};
for (const [name, content] of Object.entries(FILES)) writeFileSync(join(folder, name), content);
if (process.platform !== 'win32') {
  const links = {
    out: '..',
    leak: '../secret',
    'trap/index.html': '../../secret',
    sibling: '../public-too',
    loop: 'loop',
    'alias.txt': 'a.txt',
  };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(folder, name));
  execFileSync('mkfifo', [join(folder, 'pipe')]);
}
const config = {
  services: [
    { when: '/files/*', reply: { folder, headers: { 'cache-control': 'no-cache' } } },
    { when: '/v{version}/raw-{rest*}', reply: { folder, headers: { 'content-type': 'x/y' }, gzip: true } },
  ],
  fallback: { folder },
};

for (const [protocol, connect] of Object.entries(CLIENTS)) {
  test(`${protocol}: the rest of the path names a file, or a folder's index`, async (t) => {
    const ask = connect(t, await serve(t, config));
    const cases = {
      '/files/a.txt?x=1': [200, 'text/plain; charset=utf-8', '0123456789'],
      '/files/%C3%A9%20b.json': [200, 'application/json', '{}'],
      '/files/empty': [200, 'application/octet-stream', ''],
      '/files/': [200, 'text/html; charset=utf-8', 'home'],
      '/files/docs': [200, 'text/html; charset=utf-8', 'docs'],
      '/docs/': [200, 'text/html; charset=utf-8', 'docs'],
      '/v1/raw-a.txt': [200, 'x/y', '0123456789'],
    };
    for (const [path, expected] of Object.entries(cases)) {
      const { status, headers, body } = await ask(`GET ${path}`);
      assert.deepEqual([status, headers['content-type'], body], expected, path);
    }
    for (const path of ['bare/', 'none', 'a.txt/', 'docs%2Findex.html', 'pipe', 'loop', 'x'.repeat(5000)]) {
      assert.equal((await ask(`GET /files/${path}`)).status, 404, path);
    }
    assert.equal((await ask('POST /files/a.txt', '')).headers.allow, 'GET, HEAD');
    assert.ok((await ask('GET /files/large')).bytes.equals(LARGE));
    assert.ok(
      gunzipSync((await ask('GET /v1/raw-large', undefined, { 'accept-encoding': 'gzip' })).bytes).equals(LARGE),
    );
    const { headers, body } = await ask('HEAD /files/large');
    assert.deepEqual([headers['content-length'], headers['cache-control'], body], ['300000', 'no-cache', '']);
  });

  test(`${protocol}: ranges and conditions`, async (t) => {
    const ask = connect(t, await serve(t, config));
    const { etag, 'last-modified': modified } = (await ask('GET /files/a.txt')).headers;
    const [whole, past] = ['0123456789', 'Sunday, 06-Nov-94 08:49:37 GMT'];
    const cases = [
      [{ range: 'bytes=2-4' }, 206, '234', 'bytes 2-4/10'],
      [{ range: 'bytes=8-' }, 206, '89', 'bytes 8-9/10'],
      [{ range: 'bytes=-3' }, 206, '789', 'bytes 7-9/10'],
      [{ range: 'bytes=-30' }, 206, whole, 'bytes 0-9/10'],
      [{ range: `bytes=9-${'9'.repeat(400)}` }, 206, '9', 'bytes 9-9/10'],
      [{ range: 'bytes=10-' }, 416, 'the file has 10 bytes\n', 'bytes */10'],
      [{ range: 'bytes=-0' }, 416, 'the file has 10 bytes\n', 'bytes */10'],
      ...['bytes=4-2', 'bytes=0-1,4-5', 'lines=1-2', 'bytes=-'].map((range) => [{ range }, 200, whole]),
      ...[etag, modified].map((tag) => [{ range: 'bytes=0-0', 'if-range': tag }, 206, '0', 'bytes 0-0/10']),
      ...[`W/${etag}`, past].map((tag) => [{ range: 'bytes=0-0', 'if-range': tag }, 200, whole]),
      ...[etag, `"x", W/${etag}`, '*'].map((tags) => [{ 'if-none-match': tags }, 304, '']),
      [{ 'if-modified-since': modified }, 304, ''],
      [{ 'if-modified-since': modified, 'if-none-match': '"x"' }, 200, whole],
      ...[past, '9999'].map((date) => [{ 'if-modified-since': date }, 200, whole]),
      [{ 'if-match': `W/${etag}` }, 412, ''],
      [{ 'if-unmodified-since': past }, 412, ''],
      [{ 'if-match': etag, 'if-unmodified-since': past }, 200, whole],
    ];
    for (const [fields, ...expected] of cases) {
      const { status, body, headers } = await ask('GET /files/a.txt', undefined, fields);
      assert.deepEqual(
        [status, body, headers['content-range']],
        [expected[0], expected[1], expected[2]],
        JSON.stringify(fields),
      );
    }
    const part = await ask('GET /files/large', undefined, { range: 'bytes=1000-200000' });
    assert.ok(part.bytes.equals(LARGE.subarray(1000, 200_001)));
  });
}

test('no spelling of a path, and no link, leaves the folder', async (t) => {
  const ask = CLIENTS['HTTP/2'](t, await serve(t, config));
  const names = [
    '..',
    '.',
    '',
    'secret',
    'out',
    'leak',
    'trap',
    'sibling',
    'docs',
    'public',
    'public-too',
    'index.html',
    'a.txt',
  ];
  const odd = [
    '%2e%2e',
    '.%2E',
    '%252e%252e',
    '%c0%ae%c0%ae',
    '..;',
    '..%00',
    '...',
    encodeURI(base.replaceAll('\\', '/')),
  ];
  const step = fc.tuple(
    fc.constantFrom(...names, ...names, ...odd),
    fc.constantFrom('/', '/', '/', '/', '//', '%2f', '%5c', '\\'),
  );
  const path = fc.array(step, { minLength: 1, maxLength: 4 }).map((steps) => steps.flat().slice(0, -1).join(''));
  const seen = new Set();
  const property = fc.asyncProperty(fc.constantFrom('/', '/files/', '/v1/raw-'), path, async (start, rest) => {
    const { status, body } = await ask(`GET ${start}${rest}`);
    seen.add(status);
    assert.doesNotMatch(body, /SECRET/);
  });
  const examples = ['../secret', 'leak', 'out/secret', 'trap', 'sibling/secret', 'out'].map((rest) => [
    '/files/',
    rest,
  ]);
  await fc.assert(property, { seed: 1, numRuns: 1000, examples });
  assert.deepEqual([...seen].sort(), [200, 404]);
  if (process.platform !== 'win32') assert.equal((await ask('GET /files/alias.txt')).body, '0123456789');
});

test('a file that changes during its download resets the stream', async (t) => {
  const own = folderWith({ file: LARGE });
  const client = h2(await serve(t, { fallback: { folder: own } }), [[INITIAL_WINDOW_SIZE, 1]]);
  client.send(client.request(1, '/file'));
  await client.frame('DATA', 1);
  writeFileSync(join(own, 'file'), 'short');
  client.send(windowUpdate(0, 1e6), windowUpdate(1, 1e6));
  assert.equal((await client.frame('RST_STREAM', 1)).code, 2);
});

test('a missing folder, or a path with no rest, is an error at load', async () => {
  const start = (when, reply) => startMock({ services: [{ when, reply }] });
  await assert.rejects(start('/*', { folder: 'absent' }), /reply\.folder: there is no folder at/);
  await assert.rejects(start('/a/{b}', { folder }), /End the path in "when" with "\/\*"/);
  await assert.rejects(start('/*', { folder, text: 'x' }), /folder/);
});
