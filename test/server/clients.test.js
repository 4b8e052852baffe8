// Clients that we did not write, with 10 MB each way through small windows.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { join } from 'node:path';
import { test } from 'node:test';
import { ca } from '../support/certificates.js';
import { folderWith, service, spawnProgram } from '../support/mock.js';
import { needs } from '../support/programs.js';
import { ask, MIB, serve, session, TLS, times } from './harness.js';

const SMALL_WINDOWS = { 'window-bits': 14, 'connection-window-bits': 16 };
/** No two parts are alike, so a piece out of place shows. */
const BODY = times((10 * MIB) / 8, (index) => `${index}`.padStart(8)).join('');
const BODY_FILE = join(folderWith({ body: BODY }), 'body');
const digest = (text) => createHash('sha256').update(text).digest('hex');

async function output(program, ...args) {
  const { status, stdout, stderr } = await spawnProgram(program, args).exited;
  assert.equal(status, 0, stderr);
  return stdout;
}

const curl = (...args) => output('curl', '-sS', '--noproxy', '*', '--cacert', ca.certFile, ...args);

for (const [name, config, flag, version] of [
  ['HTTP/2 by prior knowledge', {}, '--http2-prior-knowledge', '2'],
  ['HTTP/2 by upgrade', {}, '--http2', '2'],
  ['HTTP/1.1', {}, '--http1.1', '1.1'],
  ['HTTP/2 over TLS', TLS, '--http2', '2'],
  ['HTTP/1.1 over TLS', TLS, '--http1.1', '1.1'],
]) {
  test(`curl echoes 10 MB on ${name}`, needs('curl'), async (t) => {
    const { url } = await serve(t, { ...SMALL_WINDOWS, ...config });
    const echoed = await curl(flag, '--data-binary', `@${BODY_FILE}`, '-w', '%{http_version}', `${url}/echo`);
    assert.equal(digest(echoed), digest(BODY + version));
  });
}

test('curl gets a large answer to the request that upgrades', needs('curl'), async (t) => {
  const { url } = await serve(t);
  assert.equal(digest(await curl('--http2', '-w', '%{http_version}', `${url}/large`)), digest(`${'x'.repeat(MIB)}2`));
});

for (const [name, config] of Object.entries({ cleartext: {}, TLS })) {
  test(`nghttp echoes 10 MB on ${name}`, needs('nghttp'), async (t) => {
    const { url } = await serve(t, { ...SMALL_WINDOWS, ...config });
    assert.equal(digest(await output('nghttp', '-w14', '-W16', '-d', BODY_FILE, `${url}/echo`)), digest(BODY));
  });

  test(`node:http2 echoes 10 MB on ${name}`, async (t) => {
    const mock = await serve(t, { ...SMALL_WINDOWS, ...config });
    const { body } = await ask(session(t, mock, { settings: { initialWindowSize: 8192 } }), '/echo', BODY);
    assert.equal(digest(body), digest(BODY));
  });
}

test('fetch echoes 10 MB, with a length and in chunks', async (t) => {
  const { url } = await serve(t);
  for (const body of [BODY, new Blob([BODY]).stream()]) {
    const response = await fetch(`${url}/echo`, { method: 'POST', body, duplex: 'half' });
    assert.equal(digest(await response.text()), digest(BODY));
  }
});

test('answers that together pass the memory budget are made as the client reads them', async (t) => {
  const payload = {
    'msg-payload': `$${'x'.repeat(MIB)}`,
    placeholder: '$',
    arguments: [{ 'type-of-value': 'RawPayload' }],
  };
  const mock = await serve(t, { limits: { 'buffered-bytes': 8 * MIB }, Service: [service('/made', { payload })] });
  const client = session(t, mock);
  const answers = await Promise.all(times(40, (index) => ask(client, '/made', `${index}`)));
  assert.deepEqual(
    answers.map(({ body }) => body.slice(0, -MIB)),
    times(40, String),
  );
});
