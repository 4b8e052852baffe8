// Steps on HTTP/2. node:http2 and nghttp judge what is legal; a raw client shows exactly what was sent.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { constants } from 'node:http2';
import { describe, test } from 'node:test';
import { spawnProgram } from '../../support/mock.js';
import { argument } from '../../support/mock-config.js';
import { needs } from '../../support/programs.js';
import { data, h2, INITIAL_WINDOW_SIZE, session, TLS, times, windowUpdate } from '../harness.js';
import { BODY, cancel, get, goAwayOf, outcome, outline, serve, serveWire } from './harness.js';

const HEADERS = { do: 'headers' };
const DATA = { do: 'data' };
const RESPOND = { do: 'respond' };
const PING = { do: 'ping' };
const LARGE = { 'generated-payload': { bytes: 314_159 } };

/** A raw client that has asked for `/`, and has seen all that the steps send. */
async function watch(t, wire, keys) {
  const client = h2(await serveWire(t, [...wire, PING], keys));
  client.send(client.request(1, '/'));
  await client.frame('PING');
  return client;
}

describe('legal steps leave the connection sound:', () => {
  const tableSize = (bytes) => ({ do: 'table-size', bytes });
  const cases = {
    'split and padded headers': [{ ...HEADERS, 'frame-bytes': 8, 'padding-bytes': 200 }, DATA],
    'tiny padded frames': [HEADERS, { ...DATA, bytes: 5000, 'frame-bytes': 5, 'padding-bytes': 255 }, DATA],
    shares: [HEADERS, ...[33.3, 33.3, 33.4].map((percent) => ({ ...DATA, percent }))],
    'a table shrunk and regrown': [tableSize(0), HEADERS, tableSize(4096), DATA, { do: 'trailers', add: ['a: b'] }],
    pings: [PING, HEADERS, PING, { do: 'wait', for: 'ping-ack' }, DATA],
    settings: [
      { do: 'settings', values: { MAX_FRAME_SIZE: 20_000, '0xf00d': 1 } },
      { do: 'wait', for: 'settings-ack' },
      RESPOND,
    ],
    'window updates': [
      { do: 'window-update', increment: 9 },
      { do: 'window-update', increment: 9, stream: 0 },
      RESPOND,
    ],
    'unknown frames': [HEADERS, { do: 'frame', type: 0xfa, flags: 0xff, text: 'hi' }, RESPOND],
    promises: [
      { do: 'push-promise', path: '/plain', 'frame-bytes': 8 },
      { do: 'push-promise', path: '/x', answer: false },
      RESPOND,
    ],
    '1xx': [{ ...HEADERS, 'status-code': 102 }, RESPOND],
  };
  for (const [name, wire] of Object.entries(cases)) {
    test(name, async (t) => {
      const mock = await serveWire(t, wire, LARGE);
      const client = session(t, mock).on('stream', outcome);
      for (let round = 0; round < 2; round++) {
        const answers = await Promise.all(['/', '/plain', '/', '/plain'].map((path) => get(client, path)));
        assert.deepEqual(
          answers.map(({ code, bytes }) => [code, bytes.length]),
          [314_159, 12, 314_159, 12].map((length) => [0, length]),
        );
      }
      assert.deepEqual(mock.logged, []);
    });
  }
});

describe('nghttp rejects', needs('nghttp'), () => {
  const MALFORMED = 'RST_STREAM PROTOCOL_ERROR';
  const BROKEN = 'GOAWAY PROTOCOL_ERROR';
  const cases = {
    'an upper-case name': [MALFORMED, { ...HEADERS, add: ['X-Upper: 1'] }, DATA],
    'a connection header': [MALFORMED, { ...HEADERS, add: ['connection: close'] }, DATA],
    'a missing :status': [MALFORMED, { ...HEADERS, remove: [':status'] }, DATA],
    'a false content-length': [MALFORMED, { ...HEADERS, remove: ['Content-Length'], add: ['content-length: 5'] }, DATA],
    'corrupt HPACK': ['GOAWAY COMPRESSION_ERROR', { ...HEADERS, hex: '80' }],
    'a table above its limit': ['GOAWAY COMPRESSION_ERROR', { do: 'table-size', bytes: 8192 }, RESPOND],
    'an unfinished block': [BROKEN, { ...HEADERS, 'end-headers': false }, PING],
    'headers on an idle stream': [BROKEN, { ...HEADERS, stream: 'idle' }],
    'an oversized frame': ['GOAWAY FRAME_SIZE_ERROR', HEADERS, { ...DATA, bytes: 20_000, 'frame-bytes': 20_000 }],
    'a short PING': ['GOAWAY FRAME_SIZE_ERROR', { do: 'frame', type: 'PING', stream: 0, bytes: 7 }],
    'a setting out of range': [BROKEN, { do: 'settings', values: { ENABLE_PUSH: 2 } }],
    'an increment of 0': [BROKEN, { do: 'window-update', increment: 0, stream: 0 }],
    'a window past 2^31-1': ['GOAWAY FLOW_CONTROL_ERROR', { do: 'window-update', increment: 2 ** 31 - 1, stream: 0 }],
    'DATA on stream 0': [BROKEN, { do: 'frame', type: 'DATA', stream: 0, hex: '00' }],
    'an odd promised id': [BROKEN, { do: 'push-promise', path: '/', 'promised-stream': 7 }],
  };
  for (const [name, [verdict, ...wire]] of Object.entries(cases)) {
    test(name, async (t) => {
      const { stdout } = await spawnProgram('nghttp', ['-nv', (await serveWire(t, wire, LARGE)).url]).exited;
      assert.equal(/send (RST_STREAM|GOAWAY) .*?error_code=(\w+)/s.exec(stdout).slice(1).join(' '), verdict);
    });
  }
});

test('a reset follows the part of the body before it, through a small window', async (t) => {
  const wire = [HEADERS, { ...DATA, percent: 50 }, { do: 'rst-stream', code: 'ENHANCE_YOUR_CALM' }];
  const client = h2(await serveWire(t, wire, { body: 'x'.repeat(20) }), [[INITIAL_WINDOW_SIZE, 4]]);
  client.send(client.request(1, '/'));
  await client.frame('DATA', 1);
  await client.roundTrip();
  assert.deepEqual(outline(client), ['HEADERS', 'DATA 4']);
  client.send(windowUpdate(1, 100));
  assert.equal((await client.frame('RST_STREAM', 1)).code, constants.NGHTTP2_ENHANCE_YOUR_CALM);
  assert.deepEqual(outline(client), ['HEADERS', 'DATA 4', 'DATA 6', 'RST_STREAM']);
});

test('the last part ends the stream, if it completes the response', async (t) => {
  const trailers = [{ header: 'a: b' }];
  const cases = [
    [[HEADERS], { body: '' }, ['HEADERS end']],
    [[HEADERS], {}, ['HEADERS']],
    [[HEADERS, { ...DATA, bytes: 5 }], {}, ['HEADERS', 'DATA 5']],
    [[HEADERS, DATA], { trailers }, ['HEADERS', 'DATA 12']],
    [[HEADERS, { ...DATA, bytes: 5 }, RESPOND], { trailers }, ['HEADERS', 'DATA 5', 'DATA 7', 'HEADERS end']],
    [[HEADERS, { ...DATA, 'end-stream': false }, RESPOND], {}, ['HEADERS', 'DATA 12', 'DATA 0 end']],
    [
      [HEADERS, { do: 'repeat', times: 2, steps: [{ ...DATA, text: 'é' }] }],
      { body: '' },
      ['HEADERS', 'DATA 2', 'DATA 2'],
    ],
    [[RESPOND, { ...DATA, text: 'x' }], {}, ['HEADERS', 'DATA 12 end', 'DATA 1 end']],
    [[HEADERS, { do: 'rst-stream' }, DATA], {}, ['HEADERS', 'RST_STREAM', 'DATA 12 end']],
  ];
  for (const [wire, keys, expected] of cases) assert.deepEqual(outline(await watch(t, wire, keys)), expected);
});

test('DATA can go past the window, and is paid for', async (t) => {
  const client = await watch(t, [HEADERS, { ...DATA, bytes: 70_000, 'ignore-window': true }], LARGE);
  assert.deepEqual(outline(client), ['HEADERS', ...times(4, () => 'DATA 16384'), 'DATA 4464']);
  client.send(client.request(3, '/plain'), windowUpdate(0, 70_000 - 65_535 + 5));
  await client.frame('DATA', 3);
  assert.deepEqual(outline(client, 3), ['HEADERS', 'DATA 5']);
});

test('steps stop at a reset, unless they wait for it', async (t) => {
  const mock = await serve(t, {
    '/stops': { wire: [HEADERS, { do: 'wait', for: 'streams', count: 2 }, DATA] },
    '/goes-on': { wire: [HEADERS, { do: 'wait', for: 'reset' }, { ...DATA, bytes: 70_000 }], ...LARGE },
  });
  const client = h2(mock);
  client.send(client.request(1, '/stops'), cancel(1), client.request(3, '/goes-on'), cancel(3));
  client.send(client.request(5, '/goes-on'), client.request(7, '/goes-on'));
  await client.until(() => outline(client, 3).length === 5);
  await client.roundTrip();
  assert.deepEqual(outline(client, 3).slice(-2), ['DATA 16384', 'DATA 16383']);
  client.send(windowUpdate(0, 5000));
  await client.until(() => outline(client, 3).includes('DATA 4465'));
  assert.deepEqual([outline(client, 1), outline(client, 5)], [['HEADERS'], ['HEADERS']]);
});

test('a wait that times out is logged with its place, and the steps go on', async (t) => {
  const mock = await serveWire(t, [{ do: 'wait', for: 'reset', 'timeout-ms': 5 }, RESPOND]);
  assert.equal((await get(session(t, mock))).body, BODY);
  assert.match(mock.logged[0], /Service\[1\]\.Responses\[0\]\.wire\[0\]: gave up waiting for "reset" after 5 ms/);
});

test('every request that waits for a number of streams sees it', async (t) => {
  const mock = await serveWire(t, [{ do: 'wait', for: 'streams', count: 5 }, RESPOND]);
  const client = session(t, mock);
  const answers = await Promise.all(times(5, () => get(client)));
  assert.deepEqual([answers.map(({ body }) => body), mock.logged], [times(5, () => BODY), []]);
});

test('early steps can wait for the end of the request', async (t) => {
  const mock = await serveWire(t, [HEADERS, { do: 'wait', for: 'request-end' }, DATA], { 'answer-early': true });
  const client = h2(mock);
  client.send(client.request(1, '/', 'POST'), data(1, 'part'));
  await client.roundTrip();
  assert.deepEqual(outline(client), ['HEADERS']);
  client.send(data(1, 'rest', true));
  assert.equal((await client.response(1)).body, BODY);
});

test("GOAWAY's last id may be relative, and may rise", async (t) => {
  const names = ['max', 'idle', 'highest', 'below-highest', 'this', 'below-this', 0, 'highest'];
  const goAways = names.map((name) => ({ do: 'goaway', 'last-stream': name }));
  const wire = [{ do: 'wait', for: 'streams', count: 4 }, ...goAways.flatMap((step) => [step, { do: 'wait', ms: 1 }])];
  const mock = await serve(t, { '/': { wire }, '/silent': { 'status-code': 0 } });
  const client = h2(mock);
  client.send(...['/silent', '/', '/silent', '/silent'].map((path, index) => client.request(2 * index + 1, path)));
  await client.closed();
  const sent = client.frames.filter(({ type }) => type === 'GOAWAY').map(({ lastStreamId }) => lastStreamId);
  assert.deepEqual(sent, [2 ** 31 - 1, 9, 7, 5, 3, 1, 0, 7]);
});

test('a graceful GOAWAY loses no answer, and one with a code carries its text', async (t) => {
  const mock = await serve(t, {
    '/': {
      wire: [{ do: 'goaway', 'last-stream': 'max' }, PING, { do: 'wait', for: 'ping-ack' }, { do: 'goaway' }, RESPOND],
    },
    '/calm': { wire: [{ do: 'goaway', code: 0xd, 'last-stream': 0, 'debug-text': 'use 1.1' }] },
  });
  assert.equal((await get(session(t, mock))).body, BODY);
  const client = session(t, mock);
  get(client, '/calm');
  assert.deepEqual(await goAwayOf(client), { code: 0xd, lastStreamId: 0, text: 'use 1.1' });
});

test('a flood of promises leaves the server no stream to wait for', async (t) => {
  const flood = { do: 'repeat', times: 3000, steps: [{ do: 'push-promise', path: '/x', answer: false }] };
  const client = await watch(t, [flood, RESPOND, { do: 'goaway' }]);
  await client.closed();
  assert.equal(client.frames.findLast(({ type }) => type === 'PUSH_PROMISE').promisedId, 6000);
});

test('a promised stream can be answered by hand', async (t) => {
  const onPromised = [
    { ...HEADERS, fields: [':status: 201'] },
    { ...DATA, text: 'mine', 'end-stream': true },
  ];
  const wire = [
    { do: 'push-promise', path: '/x', answer: false },
    ...onPromised.map((step) => ({ ...step, stream: 'promised' })),
    RESPOND,
  ];
  const client = session(t, await serveWire(t, wire));
  const pushed = new Promise((resolve) => client.on('stream', (stream) => resolve(outcome(stream))));
  assert.equal((await get(client)).body, BODY);
  assert.deepEqual([(await pushed).status, (await pushed).body], [201, 'mine']);
});

test('steps send what templates and the script made', async (t) => {
  const payload = { 'msg-payload': '$', placeholder: '$', arguments: [argument('Header', 'x')] };
  const luaScript = 'function customize_response(_, _, headers, body) sleep_for_ms(1) return headers, body:upper() end';
  const client = h2(await serveWire(t, [HEADERS, { ...DATA, 'frame-bytes': 2 }], { payload, luaScript }));
  client.send(client.request(1, '/', 'GET', ['x', 'abc']));
  assert.equal((await client.response(1)).body, 'ABC');
  assert.deepEqual(outline(client), ['HEADERS', 'DATA 2', 'DATA 1 end']);
});

for (const [name, config] of [
  ['cleartext', {}],
  ['TLS', TLS],
]) {
  test(`close and tcp-reset end the connection, on ${name}`, async (t) => {
    const responses = { '/close': { wire: [HEADERS, { do: 'close' }] }, '/reset': { wire: [{ do: 'tcp-reset' }] } };
    const mock = await serve(t, responses, config);
    const closed = h2(mock);
    closed.send(closed.request(1, '/close'));
    await closed.closed();
    assert.deepEqual([outline(closed), closed.error], [['HEADERS'], undefined]);
    const reset = h2(mock);
    await reset.roundTrip();
    reset.send(reset.request(1, '/reset'));
    assert.equal((await once(reset.socket, 'error'))[0].code, 'ECONNRESET');
  });
}

test('nghttp reads the frames as they were asked for', needs('nghttp'), async (t) => {
  const wire = [
    { do: 'ping', text: 'hi' },
    { ...HEADERS, 'padding-bytes': 10 },
    { ...DATA, bytes: 5, 'padding-bytes': 255 },
    { do: 'rst-stream', code: 'NO_ERROR' },
  ];
  const { stdout } = await spawnProgram('nghttp', ['-nv', (await serveWire(t, wire)).url]).exited;
  assert.match(
    stdout,
    /opaque_data=6869000000000000.*padlen=11.*recv DATA frame <length=261, flags=0x08.*recv RST_STREAM/s,
  );
});
