import assert from 'node:assert/strict';
import { once } from 'node:events';
import { describe, test } from 'node:test';
import { serveHandler } from '../../lua/scripts/harness.js';
import { h1, h2, head, MIB, session, statuses } from '../harness.js';
import { cancel, get, outcome, outline, serve } from './harness.js';

const customizing = (body, keys = {}) => ({
  luaScript: `function customize_response(request, _, headers, payload) ${body} end`,
  ...keys,
});
const REPORT = customizing('return headers, tostring(get_value("seen"))');

async function untilReported(client, wanted) {
  while (!wanted.test((await get(client, '/report')).body));
}

for (const offload of [false, true]) {
  describe(offload ? 'with lua-offload' : "on the server's thread", () => {
    const scripted = (body, keys) => customizing(body, { 'lua-offload': offload, ...keys });

    test('a script streams with trailers, after the delay, on either protocol', async (t) => {
      const script =
        'local s = open_response({ a = "b" }) s:write("one") sleep_for_ms(1) s:write_message("\\255") s:finish({ z = 1 })';
      const mock = await serve(t, { '/': scripted(script, { delay: { ms: 30 } }) });
      const startMs = performance.now();
      const { headers, body, trailers } = await get(session(t, mock));
      assert.deepEqual([headers.a, body, trailers.z], ['b', 'one\0\0\0\0\x01\xff', '1']);
      assert.ok(performance.now() - startMs >= 30);
      const text = await h1(mock, head('HEAD /') + head('GET /') + head('GET /plain', 'Connection: close')).closed();
      assert.deepEqual([statuses(text), text.split('one').length], [[200, 200, 200], 2]);
      assert.ok(text.includes('\r\n3\r\none\r\n6\r\n\0\0\0\0\x01\xff\r\n0\r\nz: 1\r\n\r\n'));
    });

    test('steps draw on the payload, and take any bytes', async (t) => {
      const steps = `{ "headers" }, { "data", bytes = 4, frame_bytes = 2 }, { "repeat", times = 2, steps = { { "data", text = "\\255" } } },
    { "settings", values = { MAX_FRAME_SIZE = 20000, [61453] = 1 } }, { "rst-stream", code = "REFUSED_STREAM" }`;
      const client = h2(await serve(t, { '/': scripted(`open_response(headers, payload):run({ ${steps} })`) }));
      client.send(client.request(1, '/'));
      assert.equal((await client.frame('RST_STREAM', 1)).code, 7);
      assert.deepEqual(outline(client), ['HEADERS', 'DATA 2', 'DATA 2', 'DATA 1', 'DATA 1', 'RST_STREAM']);
      assert.deepEqual(client.frames.findLast(({ type }) => type === 'SETTINGS').entries.sort(), [
        [5, 20_000],
        [0xf00d, 1],
      ]);
    });

    test('a writer waits for a client that does not read, and hears when it leaves', async (t) => {
      const script = `local s, piece = open_response({}), ("x"):rep(1000)
    store_value("seen", 0)
    while s:write(piece) do increment_value("seen") end
    store_value("seen", "left")`;
      const mock = await serve(t, { '/': scripted(script), '/report': REPORT });
      const [client, observer] = [h2(mock), session(t, mock)];
      client.send(client.request(1, '/'));
      await untilReported(observer, /^65$/);
      await client.roundTrip();
      assert.equal((await get(observer, '/report')).body, '65');
      client.send(cancel(1));
      await untilReported(observer, /^left$/);
      const overHttp1 = h1(mock, head('GET /'));
      await overHttp1.until(() => overHttp1.text.length > MIB);
      overHttp1.socket.destroy();
      await untilReported(observer, /^left$/);
      assert.deepEqual(mock.logged, []);
    });

    test('an error gives a 500 before the first write, and a reset after it', async (t) => {
      const mock = await serve(t, {
        '/before': scripted('open_response({}) error("early")'),
        '/after': scripted('open_response({}):write("part") error("late")'),
      });
      const client = session(t, mock);
      assert.equal((await get(client, '/before')).status, 500);
      assert.equal((await get(client, '/after')).code, 2);
      await assert.rejects(async () => (await fetch(`${mock.url}/after`)).text());
    });

    test('bad steps are errors that name the step and the cure', async (t) => {
      const script = `local s, cycle = open_response({}), { "repeat", times = 1 }
    cycle.steps = { cycle }
    for _, steps in ipairs({ { { "ping" }, { "rst-stream", code = "CANCELL" } }, { { "data", bytez = 1 } }, { "headers" }, { cycle } }) do
      s:write(select(2, pcall(s.run, s, steps)) .. "\\n")
    end
    s:finish()`;
      const lines = (await get(session(t, await serve(t, { '/': scripted(script) })))).body.split('\n');
      assert.match(lines[0], /steps\[2\]\.code: "CANCELL" is not an error code\. Did you mean "CANCEL"\?/);
      assert.match(lines[1], /steps\[1\]\.bytez: unknown key\. Did you mean "bytes"\?/);
      assert.match(lines[2], /expected a list of steps/);
      assert.match(lines[3], /nested too deeply/);
    });
  });
}

test('a stream is broken off when its offloaded script is killed', async (t) => {
  const script = customizing('open_response({}):write("part") os.exit(3)', { 'lua-offload': true });
  const { body, code } = await get(session(t, await serve(t, { '/': script })));
  assert.deepEqual([body, code], ['part', 2]);
});

test("a handler's stream outlives it, for other handlers to write to", async (t) => {
  const { open, request } = await serveHandler(
    t,
    `function handle(address, headers)
      if headers[":path"] == "/subscribe" then
        subscriber = open_response(address, {})
        return subscriber:write("")
      end
      local results = { subscriber:write("news"), subscriber:finish(), subscriber:write("late") }
      send_response(address, {}, rapidjson.encode(results))
    end`,
  );
  const subscription = open('/subscribe');
  const received = outcome(subscription);
  await once(subscription, 'response');
  assert.equal((await request('/publish')).body, '[true,true,false]');
  assert.equal((await received).body, 'news');
});
