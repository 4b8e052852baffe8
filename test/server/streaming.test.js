// Reading an open request, and answering in pieces: the same cases on both protocols.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { request as http1Request } from 'node:http';
import { text } from 'node:stream/consumers';
import { describe, test } from 'node:test';
import { attach, spawnScript } from '../lua/scripts/harness.js';
import { data, h1, h2, head, INITIAL_WINDOW_SIZE, KIB, MIB, session } from './harness.js';
import { cancel, get, serve } from './steps/harness.js';

const streaming = (body, keys) => ({ luaScript: `function customize_stream(_, body, headers) ${body} end`, ...keys });
const ECHO = `local out = open_response({})
  for piece in body.read, body do out:write(piece) end
  out:finish(body:trailers())`;
const REPORT = { luaScript: 'function customize_response(_, _, headers) return headers, get_value("seen") or "" end' };

/** Each gives an open POST: something to write to, a promise of the answer to read, and one of its trailers. */
const CLIENTS = {
  'HTTP/2'(t, mock) {
    const stream = session(t, mock).request({ ':method': 'POST', ':path': '/' }, { waitForTrailers: true });
    stream.on('wantTrailers', () => stream.sendTrailers({ 'x-sum': '7' }));
    return { upload: stream, answer: stream, trailers: once(stream, 'trailers').then(([fields]) => fields) };
  },
  'HTTP/1.1'(t, mock) {
    const upload = http1Request(mock.url, { method: 'POST' });
    t.after(() => upload.destroy());
    upload.addTrailers({ 'x-sum': '7' });
    const answer = once(upload, 'response').then(([response]) => response);
    return { upload, answer, trailers: answer.then((response) => once(response, 'end').then(() => response.trailers)) };
  },
};

async function converse({ upload, answer, trailers }) {
  for (const piece of ['one', 'two', 'three']) {
    upload.write(piece);
    assert.equal(String((await once(await answer, 'data'))[0]), piece);
  }
  upload.end();
  assert.equal((await trailers)['x-sum'], '7');
}

for (const [protocol, open] of Object.entries(CLIENTS)) {
  describe(protocol, () => {
    for (const offload of [false, true]) {
      test(`a script${offload ? ' on its own thread' : ''} echoes each piece before the next is sent, and the trailers`, async (t) => {
        const mock = await serve(t, { '/': streaming(ECHO, { 'lua-offload': offload }) });
        await converse(open(t, mock));
        const [{ body, trailers, response }] = await mock.requests();
        const sum = { 'x-sum': '7' };
        assert.deepEqual([body, trailers, response.body, response.trailers], ['onetwothree', sum, 'onetwothree', sum]);
      });
    }

    test('a body far past the limits passes, and a client that does not read is held back', async (t) => {
      const limits = { 'request-body-bytes': KIB, 'buffered-bytes': 16 * MIB };
      const mock = await serve(t, { '/': streaming(ECHO) }, { limits });
      const { upload, answer } = open(t, mock);
      const [piece, total] = [Buffer.alloc(64 * KIB, 'x'), 64 * MIB];
      let [sent, received] = [0, 0];
      const sending = (async () => {
        for (; sent < total; sent += piece.length) if (!upload.write(piece)) await once(upload, 'drain');
        upload.end();
      })();
      const download = await answer;
      for (let before = -1; sent !== before; await new Promise((resolve) => setTimeout(resolve, 50))) before = sent;
      assert.ok(sent < total);
      for await (const chunk of download) received += chunk.length;
      await sending;
      assert.deepEqual([received, mock.logged], [total, []]);
    });
  });
}

test("a program's stream handler reads in the same way", async (t) => {
  const source = `register_stream_handler(start_server("mock.json"), "all", "echo")
    function echo(address, _, body) ${ECHO.replace('({})', '(address, {})')} end`;
  const { authority } = await attach(t, spawnScript(source));
  for (const open of Object.values(CLIENTS)) await converse(open(t, { url: `http://${authority}` }));
});

test('credit goes back only as the script reads', async (t) => {
  const script = 'while not get_value("go") do sleep_for_ms(1) end while body:read() do end';
  const go = { luaScript: 'function customize_response() store_value("go", 1) end' };
  const client = h2(await serve(t, { '/': streaming(script), '/go': go }));
  client.send(client.request(1, '/', 'POST'));
  const narrowed = () => client.frames.filter(({ type, ack }) => type === 'SETTINGS' && !ack)[1];
  assert.deepEqual((await client.until(narrowed)).entries, [[INITIAL_WINDOW_SIZE, 256 * KIB]]);
  const ack = { type: 'SETTINGS', streamId: 0, ack: true, entries: [] };
  client.send(ack, ack, ...Array(16).fill(data(1, Buffer.alloc(16 * KIB))));
  await client.roundTrip();
  assert.ok(!client.frames.some(({ type, streamId }) => type === 'WINDOW_UPDATE' && streamId === 1));
  client.send(client.request(3, '/go'));
  assert.equal((await client.frame('WINDOW_UPDATE', 1)).increment, 256 * KIB);
});

test('a client that ignores the narrower window meets the memory budget', async (t) => {
  const mock = await serve(t, { '/': streaming('sleep_for_ms(60000)') }, { limits: { 'buffered-bytes': MIB } });
  const client = h2(mock);
  client.send(client.request(1, '/', 'POST'), ...Array(80).fill(data(1, Buffer.alloc(16 * KIB))));
  assert.match((await client.lastGoAway()).reason, /buffered-bytes/);
});

test('gRPC messages are read whole, however they are cut', async (t) => {
  const script = `local seen = {}
    while true do
      local message, problem = body:read_message()
      seen[#seen + 1] = message or problem
      if not message then return headers, table.concat(seen, "|") end
    end`;
  const client = h2(await serve(t, { '/': streaming(script) }));
  const bytes = [...'\0\0\0\0\x02ab\0\0\0\0\0\0\0\0\0\x05c'];
  client.send(client.request(1, '/', 'POST'), ...bytes.map((byte) => data(1, byte)), data(1, '', true));
  assert.match((await client.response(1)).body, /^ab\|\|the stream ended after 1 of a message's 5 bytes/);
});

test('a reader hears that its client has left, and the journal shows a stream that is still open', async (t) => {
  const script = `open_response({}):write(body:read())
    store_value("seen", select(2, body:read()) .. " " .. tostring(body:trailers()))`;
  const mock = await serve(t, { '/': streaming(script), '/report': REPORT });
  const client = h2(mock);
  client.send(client.request(1, '/', 'POST'), data(1, 'part'));
  await client.frame('DATA', 1);
  assert.equal((await mock.requests())[0].response.body, 'part');
  client.send(cancel(1), client.request(3, '/report'));
  assert.equal((await client.response(3)).body, 'the request was cut short nil');
  assert.equal((await mock.requests({ path: '/' })).length, 1);
});

test('a reader invites the body with 100 Continue, and a broken body only cuts its answer short', async (t) => {
  const client = h1(
    await serve(t, { '/': streaming(ECHO) }),
    head('POST /', 'Transfer-Encoding: chunked', 'Expect: 100-continue'),
  );
  await client.received(/100 Continue/);
  client.write('2\r\nab\r\n');
  await client.received(/ab\r\n$/);
  client.write('nonsense\r\n');
  assert.match(await client.closed(), /ab\r\n$/);
});

test('a body is kept for a script, though no rule or argument reads it', async (t) => {
  const mock = await serve(t, {
    '/': [{ weight: 0 }, { luaScript: 'function customize_response(_, body) return {}, body end' }],
  });
  assert.equal(await (await fetch(mock.url, { method: 'POST', body: 'kept' })).text(), 'kept');
});

test('an upload that is under way when the window narrows still ends', async (t) => {
  const length = { luaScript: 'function customize_response(_, body) return {}, tostring(#body) end' };
  const client = session(t, await serve(t, { '/': streaming(ECHO), '/length': length }));
  const post = (path) => client.request({ ':method': 'POST', ':path': path });
  const upload = post('/length');
  await new Promise((resolve) => upload.write(Buffer.alloc(MIB), resolve));
  assert.equal(await text(post('/').end('echo')), 'echo');
  assert.equal(await text(upload.end(Buffer.alloc(MIB))), `${2 * MIB}`);
});

test('a request with no body reads as empty', async (t) => {
  const mock = await serve(t, { '/': streaming('return headers, tostring(body:read()) .. type(body:trailers())') });
  assert.equal((await get(session(t, mock))).body, 'niltable');
});
