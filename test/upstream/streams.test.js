// Requests and responses that pass piece by piece.
import assert from 'node:assert/strict';
import { EventEmitter, once } from 'node:events';
import http2 from 'node:http2';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { ErrorCode } from '../../dist/h2/index.js';
import { ask, client, h1Server, h2Server, scriptedServer } from './peers.js';

/** A stream whose listener is an emitter. */
function open(upstream, { authority }, { fields = [], ...rest } = {}) {
  const events = new EventEmitter();
  const seen = { body: '' };
  const stream = upstream.open(
    { fields: [':authority', authority, ':method', 'POST', ...fields], timeoutMs: 60_000, ...rest },
    {
      onHead: (head, ended) => Object.assign(seen, { head, ended }),
      onData(input, start, end) {
        seen.body += input.toString('latin1', start, end);
        events.emit('data');
      },
      onEnd: (trailers) => events.emit('over', { ...seen, trailers }),
      onFailure: (failure, cause) => events.emit('over', { failure, ...cause }),
      onDrain: () => events.emit('drain'),
    },
  );
  return { stream, events, seen, over: once(events, 'over').then(([outcome]) => outcome) };
}

/** Waits until `read` has given the same for a while, and gives that. */
async function settled(read) {
  for (let last; ; await sleep(100)) {
    if (last === read() && last > 0) return last;
    last = read();
  }
}

for (const [protocol, serve] of [
  ['h2', h2Server],
  ['http/1.1', h1Server],
]) {
  test(`${protocol}: each piece is echoed before the next is sent, and trailers pass both ways`, async (t) => {
    const server = await serve(t, (request, response) => {
      request.on('data', (piece) => response.write(piece));
      request.on('end', () => {
        response.addTrailers({ got: request.trailers.sum });
        response.end();
      });
    });
    const upstream = client(t);
    for (let round = 0; round < 2; round++) {
      const { stream, events, over } = open(upstream, server, { protocol });
      for (const piece of ['one', Buffer.from('two')]) {
        stream.write(piece);
        await once(events, 'data');
      }
      stream.end(['Sum', '6\r\n', ':path', '/', 'content-length', '1']);
      const { body, trailers } = await over;
      assert.deepEqual([body, trailers], ['onetwo', ['got', '6']]);
    }
    assert.equal(server.sockets.length, 1);
  });

  test(`${protocol}: a reader that pauses holds the server back, and through it the writer`, async (t) => {
    const server = await serve(t, (request, response) => request.pipe(response));
    const { stream, events, over } = open(client(t, { windowBytes: 65_536 }), server, { protocol });
    const [piece, total] = [Buffer.alloc(65_536), 600];
    let written = 0;
    stream.pause();
    const writing = (async () => {
      for (; written < total; written++) if (!stream.write(piece)) await once(events, 'drain');
      stream.end();
    })();
    assert.ok((await settled(() => written)) < total);
    stream.resume();
    await writing;
    assert.equal((await over).body.length, total * piece.length);
  });

  test(`${protocol}: an upload goes on after an early answer, and its connection is kept`, async (t) => {
    const bodies = [];
    const server = await serve(t, (request, response) => {
      request.setEncoding('latin1').on('data', (text) => server.server.emit('piece', bodies.push(text)));
      response.end('early');
    });
    const upstream = client(t, { maxHttp1Connections: 1 });
    const { stream, over } = open(upstream, server, { protocol, fields: ['content-length', '4'] });
    assert.equal((await over).body, 'early');
    stream.write('late');
    stream.end();
    await once(server.server, 'piece');
    assert.equal((await ask(upstream, server, { protocol })).body, 'early');
    assert.deepEqual([bodies, server.sockets.length], [['late'], 1]);
  });

  test(`${protocol}: cancelling reaches the server`, async (t) => {
    const server = await serve(t, (_, response) => response.write('begun'));
    const { stream, events } = open(client(t), server, { protocol });
    const [[, response]] = await Promise.all([once(server.server, 'request'), once(events, 'data')]);
    stream.cancel();
    await once(response, 'close');
  });
}

test('a body that belies its content-length cannot run into the next HTTP/1.1 request', async (t) => {
  const server = await h1Server(t);
  for (const [body, reason] of [
    ['abcGET / HTTP/1.1\r\n\r\n', /longer than its content-length/],
    ['a', /shorter than its content-length/],
  ]) {
    const { stream, over } = open(client(t), server, { protocol: 'http/1.1', fields: ['content-length', '3'] });
    stream.write(body);
    stream.end();
    assert.match((await over).failure, reason);
  }
});

test('a refused upload is sent again if it was small', async (t) => {
  const server = await scriptedServer(t, ({ session, stream, count, whole, answer }) => {
    if (count === 2) whole.then(answer);
    else session.reset(stream, ErrorCode.RefusedStream);
  });
  const upstream = client(t);
  const outcomes = [];
  for (const body of ['small', 'x'.repeat(100_000)]) {
    const { stream, over } = open(upstream, server);
    stream.write(body);
    stream.end();
    outcomes.push(await over);
  }
  assert.deepEqual([outcomes[0].body, outcomes[1].resetCode], ['small', ErrorCode.RefusedStream]);
});

test('a timeout for the head spares a slow upload and a slow body, but not a silent server', async (t) => {
  const server = await h2Server(t, (request, response) => {
    if (request.url === '/silent') return;
    response.write('slow');
    request.resume().on('end', () => setTimeout(() => response.end(), 1200));
  });
  const upstream = client(t);
  await ask(upstream, server, { path: '/silent', timeoutMs: 50 });
  const [slow, silent] = ['/', '/silent'].map((path) =>
    open(upstream, server, { fields: [':path', path], timeoutMs: 1000, timeoutFor: 'head' }),
  );
  await once(slow.events, 'data');
  slow.stream.end();
  assert.equal(await Promise.race([silent.over, slow.over.then(({ body }) => body)]), 'slow');
  silent.stream.end();
  assert.equal((await silent.over).timedOut, true);
});

test('a field that came as never indexed is passed on as such', async (t) => {
  const server = await h2Server(t, (request, response) => {
    const secrets = request.headers[http2.sensitiveHeaders].join();
    response.stream.respond({ secrets, 'x-key': 'k', [http2.sensitiveHeaders]: ['x-key'] }, { endStream: true });
  });
  const upstream = client(t);
  const first = await open(upstream, server, { body: '' }).over;
  assert.equal(first.ended, true);
  const fields = first.head;
  fields.push(':authority', server.authority);
  const second = await new Promise((onResponse) =>
    upstream.request({ fields, body: '', timeoutMs: 60_000 }, { onResponse }),
  );
  assert.equal(second.fields[second.fields.indexOf('secrets') + 1], 'x-key');
});
