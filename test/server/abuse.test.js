// Hostile clients, alone and in crowds, against the default limits. Each sends a bounded amount.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { test } from 'node:test';
import { ErrorCode } from '../../dist/h2/index.js';
import { service } from '../support/mock.js';
import {
  ask,
  data,
  encode,
  HELLO,
  h1,
  h2,
  head,
  INITIAL_WINDOW_SIZE,
  KIB,
  MAX_WINDOW,
  MIB,
  PING,
  SERVICES,
  serve,
  session,
  streamIds,
  TLS,
  times,
  windowUpdate,
} from './harness.js';

const MEMORY_CAP_BYTES = 512 * MIB;
const BUDGET = /limits.buffered-bytes/;
/** Its answers are made for each request, and so take memory of their own. */
const MADE = service('/made', {
  payload: {
    'msg-payload': `$${'x'.repeat(256 * KIB)}`,
    placeholder: '$',
    arguments: [{ 'type-of-value': 'RandomHex' }],
  },
});

/** Only Linux tells the peak. */
function assertUnderCap(t, { pid }) {
  const file = `/proc/${pid}/status`;
  if (!existsSync(file)) return;
  const peakBytes = Number(/VmHWM:\s*(\d+)/.exec(readFileSync(file, 'utf8'))[1]) * KIB;
  t.diagnostic(`peak memory ${Math.round(peakBytes / MIB)} MB`);
  assert.ok(peakBytes < MEMORY_CAP_BYTES, `the peak was ${peakBytes} bytes`);
}

/** Runs `attack` once and then `crowd` times at once, while two good clients keep asking. `logged` names the limit. */
function abuse(name, { crowd = 50, logged, config = {} }, attack) {
  test(name, async (t) => {
    const mock = await serve(
      t,
      { Service: [...SERVICES, MADE], ...config },
      { nodeArgs: ['--max-old-space-size=384'] },
    );
    const second = session(t, mock);
    const first = h1(mock, '');
    const askBoth = async () => {
      first.text = '';
      first.write(head('GET /hello'));
      assert.deepEqual((await Promise.all([ask(second, '/hello'), first.received(/hello$/)]))[0], HELLO);
    };
    await askBoth();
    let attacking = true;
    const keepAsking = async () => {
      while (attacking) await askBoth();
    };
    const attackInTurn = async () => {
      await attack(mock);
      await Promise.all(times(crowd, () => attack(mock)));
      if (logged !== undefined) await mock.printed('stderr', logged);
      attacking = false;
    };
    await Promise.all([keepAsking(), attackInTurn()]);
    assert.deepEqual(await ask(session(t, mock), '/hello'), HELLO);
    assert.doesNotMatch(mock.output.stderr, /internal error/);
    assertUnderCap(t, mock.child);
  });
}

/** Sends the same frames on each connection, and expects to be thrown out. */
function flood(makeFrames) {
  let bytes;
  return async (mock) => {
    const client = h2(mock);
    bytes ??= encode(makeFrames(client));
    client.take = () => {};
    client.write(bytes);
    await client.closed();
  };
}

/** Waits until the server has taken in what was sent, or has hung up. */
const settled = (client) => client.roundTrip().catch(() => assert.ok(client.isClosed));

async function repeat(client, bytes, count) {
  for (let sent = 0; sent < count && client.socket.writable; sent++) await client.write(bytes);
}

abuse(
  'rapid reset',
  { logged: /limit resets/ },
  flood((client) =>
    streamIds(5000).flatMap((id) => [
      client.request(id, '/echo', 'POST'),
      { type: 'RST_STREAM', streamId: id, code: ErrorCode.Cancel },
    ]),
  ),
);

abuse(
  'resets that the client provokes',
  { logged: /limit resets/ },
  flood((client) =>
    streamIds(5000).flatMap((id) => [client.request(id, '/echo', 'POST'), windowUpdate(id, MAX_WINDOW)]),
  ),
);

abuse(
  'CONTINUATION flood',
  { crowd: 200, logged: /limit continuations/ },
  flood((client) => [
    { ...client.request(1, '/hello'), endHeaders: false },
    ...times(30, () => ({ type: 'CONTINUATION', streamId: 1, fragment: Buffer.from('\x00\x01a\x01b'.repeat(3000)) })),
  ]),
);

abuse(
  'empty-frame flood',
  { logged: /limit uselessFrames/ },
  flood((client) => [client.request(1, '/echo', 'POST'), ...times(50_000, () => data(1, ''))]),
);

abuse(
  'priority churn',
  { crowd: 20, logged: /limit uselessFrames/ },
  flood((client) => [
    ...streamIds(1000).map((id) => client.request(id, '/silent')),
    ...times(50_000, (index) => ({
      type: 'PRIORITY',
      streamId: 2 * (index % 1100) + 1,
      priority: { dependsOn: 2 * ((index + 7) % 1100) + 1, weight: 1 + (index % 256), exclusive: index % 2 === 0 },
    })),
  ]),
);

for (const frame of [PING, { type: 'SETTINGS', streamId: 0, entries: [] }]) {
  const bytes = encode(times(10_000, () => frame));
  abuse(`${frame.type} flood from a peer that does not read`, { logged: /limit unsentAcks/ }, async (mock) => {
    const client = h2(mock);
    client.socket.pause();
    await repeat(client, bytes, 10);
  });
}

abuse('HPACK bomb', { crowd: 20 }, async (mock) => {
  const client = h2(mock);
  // One 4 kB table entry, and then 16,000 references to it in each block: 64 MB of headers from 16 kB.
  const entry = Buffer.from(`\x40\x01a\x7f\xa1\x1e${'b'.repeat(4000)}`, 'latin1');
  const bomb = (streamId, start) => ({
    type: 'HEADERS',
    streamId,
    fragment: Buffer.concat([Buffer.from([0x82, 0x86, 0x84]), start], 16_000).fill(0xbe, 3 + start.length),
    endHeaders: true,
    endStream: true,
  });
  client.send(...streamIds(20).map((id) => bomb(id, id === 1 ? entry : Buffer.alloc(0))));
  assert.equal((await client.response(39)).status, 431);
});

abuse('zero-window hoarding', { crowd: 100, logged: BUDGET }, async (mock) => {
  const client = h2(mock, [[INITIAL_WINDOW_SIZE, 0]]);
  client.send(...streamIds(2000).map((id) => client.request(id, id % 4 === 1 ? '/made' : '/large')));
  await settled(client);
});

abuse('one-byte window dribble', { crowd: 20 }, async (mock) => {
  const client = h2(mock, [[INITIAL_WINDOW_SIZE, 1]]);
  const ids = streamIds(100);
  const dribble = encode(ids.map((id) => windowUpdate(id, 1)));
  client.send(...ids.map((id) => client.request(id, '/made')));
  for (let round = 0; round < 20 && !client.isClosed; round++) await client.write(dribble).then(() => settled(client));
});

abuse('HTTP/2 clients that never read', { crowd: 100 }, async (mock) => {
  const client = h2(mock, [[INITIAL_WINDOW_SIZE, MAX_WINDOW]]);
  client.send(windowUpdate(0, 2 ** 30), ...streamIds(500).map((id) => client.request(id, '/made')));
  await client.frame('SETTINGS');
  client.socket.pause();
});

abuse('HTTP/1.1 clients that pipeline and never read', { crowd: 100 }, async (mock) => {
  const client = h1(mock, head('GET /made').repeat(5000));
  await client.received(/200 OK/);
  client.socket.pause();
});

abuse('slow headers', { crowd: 200 }, async (mock) => {
  const first = h1(mock, `GET /hello HTTP/1.1\r\nSlow: ${'a'.repeat(60 * KIB)}`);
  const second = h2(mock);
  second.write(encode([second.request(1, '/hello', 'GET', ['slow', 'a'.repeat(20 * KIB)])]).subarray(0, -100));
  await Promise.all([repeat(first, 'a', 20), repeat(second, 'a', 20)]);
});

const FILLER = Buffer.alloc(16 * KIB);
const FRAMES = encode(times(64, () => data(1, FILLER)));
const CHUNK = Buffer.from(`100000\r\n${'a'.repeat(MIB)}\r\n`);

abuse('endless uploads on HTTP/2', { crowd: 12, logged: BUDGET }, async (mock) => {
  const client = h2(mock);
  client.send(client.request(1, '/echo', 'POST'));
  await repeat(client, FRAMES, 70);
  await client.response(1).then(
    ({ status }) => assert.equal(status, 413),
    () => assert.ok(client.isClosed),
  );
});

abuse('endless uploads on HTTP/1.1', { crowd: 12, logged: BUDGET }, async (mock) => {
  const client = h1(mock, head('POST /echo', 'Transfer-Encoding: chunked'));
  await repeat(client, CHUNK, 70);
  assert.doesNotMatch(await client.closed(), /200 OK/);
});

abuse('many small uploads that never end', { crowd: 12, logged: BUDGET }, async (mock) => {
  const client = h2(mock);
  await client.send(...streamIds(1000).flatMap((id) => [client.request(id, '/echo', 'POST'), data(id, FILLER)]));
  await settled(client);
});

abuse('TLS renegotiation', { config: TLS }, async (mock) => {
  const client = h2(mock, [], { maxVersion: 'TLSv1.2' });
  await client.roundTrip();
  let renegotiated = false;
  client.socket.renegotiate({}, (error) => {
    renegotiated = !error;
  });
  await client.closed();
  assert.equal(renegotiated, false);
});
