// Records a real server, and replays it once that is gone.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import http2 from 'node:http2';
import { join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { test } from 'node:test';
import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { startMock } from '../../../dist/index.js';
import { CLI, folderWith, runCommand, spawnProgram } from '../../support/mock.js';
import { needs } from '../../support/programs.js';
import { h1Server, h2Server } from '../../upstream/peers.js';

const hash = (bytes) => createHash('sha256').update(bytes).digest();

function realServer() {
  let count = 0;
  return async (request, response) => {
    const [body, { url, method }] = [await buffer(request), request];
    const send = (status, headers, content) => response.writeHead(status, headers).end(content);
    if (url === '/base/count')
      return send(200, { 'content-type': 'application/json' }, `{"n":${Math.floor(count++ / 2)}}`);
    if (url === '/base/large')
      return send(200, { 'content-type': 'application/json' }, JSON.stringify(Array(9999).fill('é')));
    if (url === '/base/gzip') return send(200, { 'content-encoding': 'gzip' }, gzipSync('hello'));
    if (url === '/base/digits')
      return send(404, { 'content-type': 'application/problem+json' }, '{"id": 9007199254740993.0}');
    if (url === '/base/echo') return send(201, { 'x-braces': '{{ uuid }} {{{', 'x-n': ['1', '2'] }, body);
    if (url.startsWith('/base/login')) {
      return send(204, { 'set-cookie': ['theme=dark', 'id=SECRET; HttpOnly'], 'x-auth-token': 'SECRET' });
    }
    if (request.httpVersion === '2.0') response.addTrailers({ sum: hash(body).toString('hex') });
    const isForm = request.headers['content-type']?.startsWith('multipart');
    send(200, {}, `${method} ${url} ${isForm ? /name="(\w+)"/.exec(body)[1] : hash(body).toString('hex')}`);
  };
}

/** Gives what `talk` heard through the recorder, and then from the recording. */
async function recordAndReplay(t, server, name, talk) {
  const cwd = folderWith({});
  const recorder = spawnProgram(process.execPath, [CLI, 'record', `${server.url}/base`, '--out', name, '--port', '0'], {
    cwd,
  });
  t.after(() => recorder.child.kill('SIGKILL'));
  const live = await talk(`http://127.0.0.1:${(await recorder.printed('stdout', /port: (\d+)/))[1]}`);
  recorder.child.kill('SIGINT');
  assert.equal((await recorder.exited).status, 0);
  server.kill();
  const warnings = [];
  const mock = await startMock(join(cwd, name), { port: 0, log: (line) => warnings.push(line) });
  t.after(() => mock.close());
  const replayed = await talk(mock.url);
  assert.deepEqual(warnings, []);
  return { live, replayed, cwd, config: readFileSync(join(cwd, name), 'utf8') };
}

const overHttp2 = (requests) => async (url) => {
  const session = http2.connect(url);
  const answers = [];
  for (const [method, path, body, headers] of requests) {
    const stream = session.request({ ':method': method, ':path': path, ...headers }, { endStream: false }).end(body);
    const answer = {};
    stream.on('trailers', (trailers) => Object.assign(answer, { sum: trailers.sum }));
    const [{ date: _, 'content-length': __, ...fields }] = await once(stream, 'response');
    answers.push(Object.assign(answer, { path, fields, body: (await buffer(stream)).toString('latin1') }));
  }
  session.close();
  return answers;
};

for (const name of ['api.yaml', 'api.json']) {
  test(`${name}: node:http2's requests get the same answers again`, async (t) => {
    const text = fc.stringOf(fc.constantFrom(...'a{}"\\\n\r\t :#-é1<\u2028\0', '{{', 'null', '<<'), { maxLength: 8 });
    const bodies = fc.sample(fc.oneof(text, fc.dictionary(text, text).map(JSON.stringify)), { seed: 14, numRuns: 80 });
    const requests = [
      ...['/count', '/count', '/count', '/count', '/count', '/large', '/gzip', '/digits'].map((path) => ['GET', path]),
      ...['/a', '/a/', '/a?x=1', '/a?x=01', '/a?x=1&y=2', '/a?x=1&x=2&y=2', '/a?a.b=%C3%A9', '/a?x=%FF'].map((path) => [
        'GET',
        path,
      ]),
      ...['/{id}', '/other', '/*', '/:id', '/a%2Fb', '/a/b'].map((path) => ['GET', path]),
      ...['HEAD', 'DELETE'].map((method) => [method, '/a']),
      ...['', '{"a":1}', '{"a":2}', 'a=1', Buffer.from([255, 1]), Buffer.from([255, 2]), 'x'.repeat(99_999)].map(
        (body) => ['POST', '/a', body],
      ),
      ['POST', '/a', gzipSync('zipped'), { 'content-encoding': 'gzip' }],
      ...bodies.map((body) => ['PUT', '/echo', body]),
    ];
    const { live, replayed, cwd } = await recordAndReplay(
      t,
      await h2Server(t, realServer()),
      name,
      overHttp2(requests),
    );
    assert.deepEqual(replayed, live);
    assert.deepEqual(
      live.slice(0, 5).map(({ body }) => JSON.parse(body).n),
      [0, 0, 1, 1, 2],
    );
    assert.match(readdirSync(join(cwd, 'api-bodies')).join(), /^(?!.*partial).*\.json/);
  });
}

test("curl's requests get the same answers again, and no credential is written", needs('curl'), async (t) => {
  const talk = async (url) => {
    const each = [['/a', '-F', 'one=1'], ['/a', '-F', 'two=1'], ['/a', '-d', '{ "b": 1, "a": [2] }'], ['/large']];
    const login = [
      '/login?access_token=SECRET&user=ada',
      '-i',
      '-u',
      'ada:SECRET',
      '-b',
      'id=SECRET',
      '-d',
      'password=SECRET',
    ];
    const args = [...each, login].flatMap(([path, ...flags]) => [
      '--next',
      '-s',
      '-w',
      '%{http_code} %{content_type}\n',
      ...flags,
      url + path,
    ]);
    return (await spawnProgram('curl', args.slice(1)).exited).stdout.split(/(?=HTTP\/1.1 204)/);
  };
  const { live, replayed, config } = await recordAndReplay(t, await h1Server(t, realServer()), 'api.yaml', talk);
  assert.equal(replayed[0], live[0]);
  assert.match(live[1], /id=SECRET/);
  assert.match(replayed[1], /set-cookie: theme=dark\r\nset-cookie: id=redacted; HttpOnly/);
  assert.doesNotMatch(config, /SECRET|YWRh|keep-alive|connection|transfer-encoding/i);
});

test('a file is never replaced unasked', async () => {
  const cwd = folderWith({ 'api.yaml': 'mine' });
  const { status, stderr } = await runCommand(['record', 'http://127.0.0.1:1', '--out', 'api.yaml', '--port', '0'], {
    cwd,
  });
  assert.deepEqual([status, readFileSync(join(cwd, 'api.yaml'), 'utf8')], [1, 'mine']);
  assert.match(stderr, /exists already.*--force/);
});
