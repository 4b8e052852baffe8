import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { service, startCommand } from '../../support/mock.js';
import { attach, catchAll, linesOf } from './harness.js';

describe('--seed', { concurrency: 2 }, () => {
  test("repeats a program's random values and its server's choices, with others in each worker", async () => {
    const config = structuredClone(catchAll());
    config.Service[0].Responses = ['a', 'b'].map((body) => ({ ...service(body, { body }).Responses[0], name: body }));
    const source = `local id = setup_parallel_test(2, 1, 2)
      print(math.random(1e13)) print(generate_uuid_v4())
      if id == 1 then return end
      local server, port = start_server("mock.json")
      local drawn = ""
      for _ = 1, 40 do
        drawn = drawn .. select(2, send_http_request_and_await_response(parse_uri("http://127.0.0.1:" .. port), "", 6e4))
      end
      print(drawn) stop_server(server)`;
    const run = async (seed) =>
      (await linesOf(source, { args: ['--seed', seed], files: { 'mock.json': config } })).sort();
    const [first, again, other] = await Promise.all(['7', '7', '8'].map(run));
    assert.deepEqual(again, first);
    assert.equal(new Set([...first, ...other]).size, 10);
  });

  test('repeats those of response scripts, with others in each response', async (t) => {
    const luaScript = 'function customize_response() return nil, math.random(1e13) .. " " .. generate_uuid_v4() end';
    const Service = [service('/a', { luaScript }), service('/b', { luaScript, 'lua-offload': true })];
    async function run() {
      const { request } = await attach(t, await startCommand({ Service }, { args: ['--seed', '7'] }));
      const values = [];
      for (const path of ['/a', '/a', '/b']) values.push(...(await request(path)).body.split(' '));
      return values;
    }
    const [first, again] = await Promise.all([run(), run()]);
    assert.deepEqual(again, first);
    assert.equal(new Set(first).size, 6);
  });
});
