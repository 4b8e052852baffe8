// Each recipe in the manual is served as it is printed, and does what its row says.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { constants } from 'node:http2';
import { test } from 'node:test';
import { h2, session } from '../harness.js';
import { BODY, cancel, get, goAwayOf, outcome, outline, serve } from './harness.js';

const manual = readFileSync(new URL('../../../docs/faults.md', import.meta.url), 'utf8');
const rows = [
  ...manual
    .split(/^## /m)
    .find((part) => part.startsWith('Recipes'))
    .matchAll(/^\| (.+?) \| `(".*?)`/gm),
];

function rawGet(mock) {
  const client = h2(mock);
  client.send(client.request(1, '/'));
  return client;
}

const upload = (client) => client.request({ ':method': 'POST', ':path': '/' });

const CHECKS = {
  async 'Refuse once'(client) {
    assert.equal((await get(client)).code, constants.NGHTTP2_REFUSED_STREAM);
    assert.equal((await get(client)).body, BODY);
  },
  async 'Turn a burst away'(client) {
    const leaving = goAwayOf(client);
    const answers = await Promise.all(Array.from({ length: 5 }, () => get(client)));
    assert.equal((await leaving).lastStreamId, 0);
    assert.deepEqual(new Set(answers.map(({ code }) => code)), new Set([constants.NGHTTP2_REFUSED_STREAM]));
  },
  async 'Leave in two steps'(client) {
    const lastIds = [];
    client.on('goaway', (_, lastId) => lastIds.push(lastId));
    assert.equal((await get(client)).body, BODY);
    assert.deepEqual(lastIds.slice(0, 2), [2 ** 31 - 1, 1]);
  },
  async 'Stop an upload'(client) {
    const { body, code } = await outcome(upload(client));
    assert.deepEqual([body, code], [BODY, constants.NGHTTP2_NO_ERROR]);
  },
  async 'Make a window negative'(client) {
    await once(client, 'remoteSettings');
    const windows = [];
    client.on('remoteSettings', ({ initialWindowSize }) => windows.push(initialWindowSize));
    assert.equal((await outcome(upload(client).end(Buffer.alloc(2_000_000)))).body, BODY);
    assert.deepEqual(windows, [0, 65_535]);
  },
  async 'Send DATA for a cancelled stream'(_, mock) {
    const client = rawGet(mock);
    await client.frame('HEADERS', 1);
    await client.roundTrip();
    assert.deepEqual(outline(client), ['HEADERS']);
    client.send(cancel(1));
    assert.equal((await client.frame('DATA', 1)).data.toString(), BODY);
  },
  async 'Shrink and regrow the HPACK table'(client, mock) {
    const { fragment } = await rawGet(mock).frame('HEADERS', 1);
    assert.equal(fragment.toString('hex', 0, 4), '203fe11f');
    for (const path of ['/plain', '/', '/plain']) assert.equal((await get(client, path)).body, BODY);
  },
  async 'Corrupt HPACK'(_, mock) {
    assert.match((await rawGet(mock).frame('HEADERS', 1)).problem, /index 0/);
  },
  async 'Flood with promises'(_, mock) {
    const client = rawGet(mock);
    await client.frame('DATA', 1);
    assert.deepEqual(outline(client), [...Array(1000).fill('PUSH_PROMISE'), 'HEADERS', 'DATA 12 end']);
  },
  async "Send gRPC's large interop reply"(client) {
    const { bytes, trailers } = await get(client);
    assert.deepEqual([bytes.length, bytes.readUInt32BE(1), trailers['grpc-status']], [314_172, 314_167, '0']);
  },
};

test('every recipe has a check', () => {
  assert.deepEqual(
    rows.map(([, purpose]) => purpose),
    Object.keys(CHECKS),
  );
});

for (const [, purpose, text] of rows) {
  test(purpose, async (t) => {
    const keys = JSON.parse(`{${text}}`);
    const mock = await serve(t, { '/': keys.times === undefined ? keys : [keys, {}] });
    await CHECKS[purpose](session(t, mock), mock);
    assert.deepEqual(
      mock.logged.filter((line) => /gave up|\.json|Service\[/.test(line)),
      [],
    );
  });
}
