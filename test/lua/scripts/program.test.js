import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { describe, test } from 'node:test';
import { linesOf, serveHandler, spawnScript } from './harness.js';

describe('a program', { concurrency: 4 }, () => {
  test('runs its files side by side, with their own globals and one store', async () => {
    const second = 'mine = "second" store_value("ready", "yes")';
    const first = `mine = "first"
      assert(pcall(function() while not get_value("ready") do sleep_for_ms(1) end end))
      print(mine, delete_value("ready"), get_value("ready"))`;
    const options = { files: { 'second.lua': second }, args: ['--script', 'second.lua'] };
    assert.deepEqual(await linesOf(first, options), ['first\tyes\tnil']);
  });

  test('has counters, expiry, UUIDs, a clock and URLs', async () => {
    const lines = await linesOf(`
      print(increment_value("n"), increment_value("n", 41), get_value("n"))
      store_value("brief", 1, 5)
      local before = time_since_epoch()
      sleep_for_ms(20)
      print(get_value("brief"), time_since_epoch() - before >= 20, before % 1)
      print(#generate_uuid_v4(), generate_uuid_v4():sub(15, 15))
      for _, uri in ipairs({ "https://u:p@[::1]:8443/a?b=c#d", "http://host?q", "/only", "no url" }) do
        local parts = parse_uri(uri) or {}
        print(parts[":scheme"], parts[":authority"], parts[":path"])
      end
      store_value("word", "x")
      print(pcall(increment_value, "word"))`);
    assert.match(lines.pop(), /^false\t.*cannot increment "word"/);
    assert.deepEqual(lines, [
      '1\t42\t42',
      'nil\ttrue\t0',
      '36\t4',
      'https\t[::1]:8443\t/a?b=c',
      'http\thost\t/?q',
      'nil\tnil\t/only',
      'nil\tnil\tnil',
    ]);
  });

  test('has exactly the functions that the editor definitions declare', async () => {
    const declared = ['h2mock', 'rapidjson', 'pb', 'codec'].flatMap((name) => {
      const text = readFileSync(new URL(`../../../types/${name}.lua`, import.meta.url), 'utf8');
      return [...text.matchAll(/^function ([a-z][\w.:]*)/gm)].map(([, path]) => path.replace(':', '.'));
    });
    const present = await linesOf(`
      local function list(prefix, module, pattern)
        for name, value in pairs(module) do
          if type(value) == "function" and name:find(pattern) then print(prefix .. name) end
        end
      end
      list("", _G, "%a_%a")
      list("rapidjson.", rapidjson, "^%a")
      list("pb.", pb, "^%a")
      list("codec.", require("h2mock.codec"), "^%a")
      for _, name in ipairs({ "buffer", "slice", "io" }) do list("pb." .. name .. ".", pb[name], "^%a") end`);
    assert.deepEqual(present.filter((name) => name !== 'rapidjson.null').sort(), declared.sort());
  });

  for (const [what, source, message, args] of [
    ['a syntax error', 'x = = 1', /^main\.lua:1: /],
    [
      'an error after a wait',
      'start_server("mock.json")\nsleep_for_ms(1)\nerror("no")',
      /^main\.lua:3: no\nstack traceback:/,
    ],
    ['a missing config', '\nstart_server("absent.json")', /^main\.lua:2: .*absent\.json/],
    ['an unknown service', 'register_service_handler(start_server("mock.json"), "al", "f")', /Did you mean "all"/],
    ['an unknown server', 'register_service_handler("x", "all", "f")', /no server has this id/],
    ['no coroutines', 'setup_parallel_test(1, 1, 0)', /bad argument #3/],
    ['an endless loop', 'while true do end', /main\.lua:1: script ran for more than 50 ms/, ['--script-budget-ms=50']],
    ['a missing file', '', /^--script absent\.lua: cannot read it/, ['--script=absent.lua']],
    ['a bad protocol', '', /^--no-tls-proto takes h2c or http\/1\.1/, ['--no-tls-proto=spdy']],
    ['a bad store', '', /redis/, ['--store=memcached://127.0.0.1']],
  ]) {
    test(`fails on ${what}`, async () => {
      const { status, stderr } = await spawnScript(source, { args }).exited;
      assert.equal(status, 1);
      assert.match(stderr, message);
      assert.doesNotMatch(stderr, /\.js:\d+/);
    });
  }

  test('serves until its servers are stopped', async () => {
    const lines = await linesOf(`
      local one, port_one = start_server("mock.json")
      local two, port_two = start_server("mock.json")
      register_service_handler(two, "all", "handle")
      function handle(address) send_response(address, {}, "handled") end
      local function ask(port) return (select(2, send_http_request_and_await_response(parse_uri("http://127.0.0.1:" .. port)))) end
      print(type(one), one ~= two, ask(port_one), ask(port_two))
      stop_server(one) stop_server(one) stop_server(two)`);
    assert.deepEqual(lines, ['string\ttrue\tunhandled\thandled']);
  });

  test('lets a handler stop its server, answer, and go on', async (t) => {
    const source = `function handle(address)
      stop_server(server) sleep_for_ms(10) send_response(address, {}, "bye") sleep_for_ms(700) print("after") end`;
    const { request, exited } = await serveHandler(t, source);
    assert.equal((await request('/')).body, 'bye');
    const { status, stdout } = await exited;
    assert.equal(status, 0);
    assert.match(stdout, /after\n$/);
  });

  test('answers what it has accepted after SIGTERM, and drops what waits for good', async (t) => {
    const source = `function handle(address) print("began") sleep_for_ms(200) send_response(address, {}, "whole") end
      wait_for_message()`;
    const { request, printed, child, exited } = await serveHandler(t, source);
    const answer = request('/');
    await printed('stdout', /began/);
    child.kill('SIGTERM');
    assert.equal((await answer).body, 'whole');
    assert.equal((await exited).status, 0);
  });

  test('runs parallel coroutines that share globals and keep their ids', async () => {
    const lines = await linesOf(`sleep_for_ms(1)
      local id = setup_parallel_test(1, 1, 4)
      runs = (runs or 0) + 1
      while runs < 4 do sleep_for_ms(1) end
      print(id, runs)`);
    assert.deepEqual(lines.sort(), ['0\t4', '1\t4', '2\t4', '3\t4']);
  });

  test('starts a server once, however many coroutines ask', async () => {
    const source = `setup_parallel_test(1, 1, 3)
      local server, port = start_server("mock.json")
      print(server, port)
      if increment_value("done") == 3 then stop_server(server) end`;
    const lines = await linesOf(source);
    assert.deepEqual(lines, [lines[0], lines[0], lines[0]]);
  });
});
