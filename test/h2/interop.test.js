// Both roles against node:http2, which is nghttp2, on real sockets.

import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import http2 from 'node:http2';
import net from 'node:net';
import { buffer } from 'node:stream/consumers';
import { describe, test } from 'node:test';
import { ErrorCode, Session } from '../../dist/h2/index.js';
import { SessionPump } from '../../dist/net/session-pump.js';
import { get, post, status } from '../support/h2-peer.js';
import { listen } from '../support/sockets.js';

const UPLOAD = randomBytes(1 << 20);
const LARGE_VALUE = '~'.repeat(30_000);
const SMALL_WINDOW = { initialWindowSize: 3000, headerTableSize: 100, maxConcurrentStreams: 10 };

function attach(role, socket, handler, options) {
  const session = new Session(role, { ...handler, onOutput: () => pump.wake() }, options);
  const pump = new SessionPump(socket, session);
  socket.setNoDelay(true);
  socket.on('data', (bytes) => pump.receive(bytes));
  socket.on('error', (error) => session.close(error.message));
  socket.on('close', () => session.close());
  return session;
}

/** A client of our server, whose handler is made from a getter for its session. */
async function nodeClient(t, makeHandler, options) {
  let session;
  const server = net.createServer((socket) => {
    session = attach(
      'server',
      socket,
      makeHandler(() => session),
      { settings: SMALL_WINDOW, ...options },
    );
  });
  const client = http2.connect(`http://127.0.0.1:${(await listen(t, server)).port}`, { settings: SMALL_WINDOW });
  t.after(() => client.destroy());
  await once(client, 'remoteSettings');
  return client;
}

describe('node:http2 as the client', () => {
  test('has a body echoed through small windows, with padding, large headers and trailers', async (t) => {
    const client = await nodeClient(t, (session) => ({
      onHeaders: (stream, fields) => session().respond(stream, status(200, 'large', fields.at(-1)), false),
      onData: (stream, chunk) => session().sendData(stream, Buffer.from(chunk), false),
      onEnd: (stream) => session().sendTrailers(stream, ['done', 'yes']),
      choosePadding: () => 5,
    }));
    const stream = client.request({ ':method': 'POST', large: LARGE_VALUE }).end(UPLOAD);
    const [[head], [trailers], body] = await Promise.all([
      once(stream, 'response'),
      once(stream, 'trailers'),
      buffer(stream),
    ]);
    assert.deepEqual([head.large, trailers.done], [LARGE_VALUE, 'yes']);
    assert(body.equals(UPLOAD));
  });

  test('has 500 requests answered, ten at a time', async (t) => {
    const client = await nodeClient(t, (session) => ({
      onHeaders(stream, fields) {
        session().respond(stream, status(), false);
        session().sendData(stream, fields.at(-1), true);
      },
    }));
    const numbers = Array.from({ length: 500 }, (_, index) => `${index}`);
    const bodies = await Promise.all(numbers.map((number) => buffer(client.request({ number }))));
    assert.deepEqual(bodies.map(String), numbers);
  });

  test('gets a push and ALTSVC, and then a graceful shutdown', async (t) => {
    const client = await nodeClient(t, (session) => ({
      onEnd(stream) {
        session().sendAltSvc('https://localhost', 'clear');
        const pushed = session().pushPromise(stream, get('/pushed'));
        session().respond(pushed, status(), false);
        session().sendData(pushed, 'pushed', true);
        session().respond(stream, status(204), true);
        session().drain();
      },
    }));
    const push = once(client, 'stream').then(([stream]) => buffer(stream));
    const events = ['altsvc', 'goaway', 'close'].map((name) => once(client, name));
    client.request().resume();
    const [body, altSvc, goAway] = await Promise.all([push, ...events]);
    assert.deepEqual([`${body}`, altSvc[0], goAway[0]], ['pushed', 'clear', ErrorCode.NoError]);
  });
});

/** Our client of a node:http2 server. `fetch` resolves with what arrived on the stream, once that has closed. */
async function ourClient(t, onStream) {
  const server = http2.createServer({ settings: SMALL_WINDOW }).on('stream', onStream);
  const socket = net.connect((await listen(t, server)).port, '127.0.0.1');
  t.after(() => socket.destroy());
  const pushes = [];
  const watch = (stream) =>
    new Promise((resolve) => {
      stream.context = { fields: [], chunks: [], resolve };
    });
  const handler = {
    onSettings: () => socket.emit('settings'),
    onPushPromise: (_, promised) => pushes.push(watch(promised)),
    onHeaders: ({ context }, fields) => context.fields.push(...fields),
    onData: ({ context }, chunk) => context.chunks.push(Buffer.from(chunk)),
    onStreamClose: ({ context: { resolve, fields, chunks }, closure }) =>
      resolve({ fields, body: Buffer.concat(chunks), closure }),
  };
  const session = attach('client', socket, handler, { settings: SMALL_WINDOW });
  await once(socket, 'settings');
  const fetch = (fields, body) => {
    const stream = session.request(fields, body === undefined);
    const outcome = watch(stream);
    if (body !== undefined) session.sendData(stream, body, true, { padLength: 3 });
    return outcome;
  };
  return { fetch, pushes };
}

describe('node:http2 as the server', () => {
  test('echoes a body through small windows, with padding, large headers and trailers', async (t) => {
    const { fetch } = await ourClient(t, (stream, { large }) => {
      stream.respond({ large }, { waitForTrailers: true, sendDate: false });
      stream.on('wantTrailers', () => stream.sendTrailers({ done: 'yes' })).pipe(stream);
    });
    const { fields, body, closure } = await fetch(post('/', 'large', LARGE_VALUE), UPLOAD);
    assert.deepEqual([fields[3], ...fields.slice(-2), closure.cause], [LARGE_VALUE, 'done', 'yes', 'complete']);
    assert(body.equals(UPLOAD));
  });

  test('answers 500 requests, which queue at its limit of ten', async (t) => {
    const { fetch } = await ourClient(t, (stream, { number }) => stream.end(number));
    const numbers = Array.from({ length: 500 }, (_, index) => `${index}`);
    const outcomes = await Promise.all(numbers.map((number) => fetch(get('/', 'number', number))));
    assert.deepEqual(
      outcomes.map(({ body }) => `${body}`),
      numbers,
    );
  });

  test('pushes', async (t) => {
    const { fetch, pushes } = await ourClient(t, (stream) => {
      stream.pushStream({ ':path': '/pushed' }, (_, pushed) => pushed.end('pushed'));
      stream.respond({}, { endStream: true });
    });
    await fetch(get());
    assert.equal(`${(await pushes[0]).body}`, 'pushed');
  });

  test('refuses a stream, which can be retried', async (t) => {
    const { fetch } = await ourClient(t, (stream) => stream.on('error', () => {}).close(ErrorCode.RefusedStream));
    assert.equal((await fetch(get())).closure.retryable, true);
  });
});
