import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { folderWith, runCommand, service } from '../../support/mock.js';
import { h2Upstream, serveResponses } from './harness.js';

const script = (body) => `function customize_response(request, request_payload, headers, payload) ${body} end`;

for (const offload of [false, true]) {
  const response = (body, keys) => ({ luaScript: script(body), 'lua-offload': offload, ...keys });

  describe(offload ? 'an offloaded customize_response' : 'customize_response', { concurrency: 2 }, () => {
    test('edits the draft, and has its own lasting globals', async (t) => {
      const counting = response('n = (n or 0) + 1 return headers, n');
      const { request } = await serveResponses(t, {
        '/edit': response(
          `headers[":status"] = 202 headers["x-seen"] = headers["X-Draft"] .. request[":method"]
           return headers, payload .. request_payload, { ["x-end"] = 1 }`,
          {
            body: 'draft+',
            additonalHeaders: ['X-Draft: d', 'set-cookie: a=1', 'set-cookie: b=2'].map((header) => ({ header })),
          },
        ),
        '/nothing': response('', { body: 'kept', 'status-code': 201 }),
        '/a': counting,
        '/b': counting,
      });
      const { status, headers, body, trailers } = await request('/edit', { ':method': 'PUT' }, 'sent');
      assert.deepEqual([status, headers['x-seen'], body, trailers['x-end']], [202, 'dPUT', 'draft+sent', '1']);
      assert.deepEqual(headers['set-cookie'], ['a=1', 'b=2']);
      const kept = await request('/nothing');
      assert.deepEqual([kept.status, kept.body], [201, 'kept']);
      const counts = [];
      for (const path of ['/a', '/a', '/b']) counts.push((await request(path)).body);
      assert.deepEqual(counts, ['1', '2', '1']);
    });

    test('waits, calls upstream and shares the store', async (t) => {
      const upstream = await h2Upstream(t, (_, answer) => answer.end('far'));
      const { request } = await serveResponses(t, {
        '/wait': response(`while not get_value("go") do sleep_for_ms(1) end
          return send_http_request_and_await_response(parse_uri("http://${upstream}"))`),
        '/go': script('store_value("go", "yes")'),
      });
      const waiting = request('/wait');
      await request('/go');
      assert.equal((await waiting).body, 'far');
    });

    test('answers 500 to an error, a bad result and an endless loop', async (t) => {
      const mistakes = {
        '/error': ['\nerror("boom")', /luaScript:2: boom\nstack traceback:/],
        '/table': ['return {}, { a = 1 }', /not a table\. For JSON, use rapidjson\.encode/],
        '/type': ['return true', /the headers must be a table, not a boolean/],
        '/name': ['return { [""] = 1 }', /is not a header name/],
        '/loop': ['while true do end', /script ran for more than 300 ms/],
      };
      const responses = Object.fromEntries(Object.entries(mistakes).map(([path, [body]]) => [path, response(body)]));
      const { request, printed } = await serveResponses(t, responses, { limits: { 'script-budget-ms': 300 } });
      for (const [path, [, message]] of Object.entries(mistakes)) {
        assert.equal((await request(path)).status, 500);
        await printed('stderr', message);
      }
    });

    test('has every load error reported at once, by its place', async () => {
      const sources = ['x = = 1', 'local x = 1', 'error("early")', 'wait_for_message()'];
      const Service = sources.map((luaScript, index) => service(`/${index}`, { luaScript, 'lua-offload': offload }));
      const cwd = folderWith({ 'mock.json': { port: 0, Service } });
      for (const args of [['check', 'mock.json'], ['mock.json']]) {
        const { status, stderr } = await runCommand(args, { cwd });
        assert.equal(status, 1);
        for (const [index, cause] of [
          'unexpected symbol',
          'defines no customize_response',
          'early',
          'for good',
        ].entries()) {
          assert.match(
            stderr,
            new RegExp(`^mock\\.json:\\d+:\\d+ Service\\[${index}\\]\\S+luaScript: .*${cause}`, 'm'),
          );
        }
      }
    });
  });
}

describe('the thread of an offloaded script', { concurrency: 3 }, () => {
  const offloaded = (body) => ({ luaScript: script(body), 'lua-offload': true });
  const gate = {
    '/state': script('return headers, get_value("state") or ""'),
    '/go': script('store_value("go", "yes")'),
    '/block': offloaded(`store_value("state", "blocked") while not get_value("go") do end
      n = (n or 0) + 1 return headers, n`),
  };
  const limits = { 'script-budget-ms': 0 };

  test('blocks no other response, and skips requests that were given up', async (t) => {
    const { request, open, until } = await serveResponses(t, gate, { limits });
    const blocked = request('/block');
    await until('/state', 'blocked');
    const abandoned = open('/block');
    await request('/state');
    abandoned.close(8);
    await request('/state');
    await request('/go');
    assert.deepEqual([(await blocked).body, (await request('/block')).body], ['1', '2']);
  });

  test('has a bounded queue', async (t) => {
    const { request } = await serveResponses(t, gate, { limits });
    const body = Buffer.alloc(8 * 1024 * 1024);
    const answers = Array.from({ length: 9 }, () => request('/block', { ':method': 'PUT' }, body));
    assert.equal((await Promise.race(answers)).status, 503);
    await request('/go');
    assert.equal((await Promise.all(answers)).filter(({ status }) => status === 200).length, 8);
  });

  test('is replaced when it dies', async (t) => {
    const { request, printed } = await serveResponses(t, {
      '/': offloaded('if request["x-die"] then os.exit(3) end n = (n or 0) + 1 return headers, n'),
    });
    assert.equal((await request('/')).body, '1');
    assert.equal((await request('/', { 'x-die': '1' })).status, 500);
    await printed('stderr', /luaScript: the script's thread ended with status 3/);
    assert.equal((await request('/')).body, '1');
  });

  test('does not count a command against the budget', async (t) => {
    const command = `os.execute([["${process.execPath}" -e "setTimeout(() => {}, 600)"]])`;
    const slow = offloaded(`${command} for _ = 1, 1000 do type(1) end return headers, "done"`);
    const { request } = await serveResponses(t, { '/': slow }, { limits: { 'script-budget-ms': 500 } });
    assert.equal((await request('/')).body, 'done');
  });
});
