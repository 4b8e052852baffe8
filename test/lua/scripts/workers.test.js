import assert from 'node:assert/strict';
import { describe, test } from 'node:test';
import { needs } from '../../support/programs.js';
import { startRedis } from '../../support/redis.js';
import { attach, catchAll, clientOf, linesOf, serveHandler, spawnScript } from './harness.js';

const threaded = { files: { 'mock.json': catchAll({ threads: 2 }) } };

describe('a script in several workers', { concurrency: 2 }, () => {
  test('serves from each, with its own globals and one store, until a handler stops it', async (t) => {
    const source = `me = generate_uuid_v4()
      function handle(address, headers)
        if headers[":path"] == "/stop" then stop_server(server) end
        send_response(address, { worker = me }, increment_value("hits"))
      end`;
    const { port, request, exited } = await serveHandler(t, source, threaded);
    const answers = [await request('/')];
    for (let count = 0; count < 3; count++) answers.push(await clientOf(t, port).request('/'));
    assert.deepEqual(
      answers.map(({ body }) => body),
      ['1', '2', '3', '4'],
    );
    assert.equal(new Set(answers.map(({ headers }) => headers.worker)).size, 2);
    assert.equal((await request('/stop')).body, '5');
    const { status, stdout, stderr } = await exited;
    assert.deepEqual([status, stderr, stdout.match(/^addr: /gm).length], [0, '', 1]);
  });

  test('runs its top level in the main process and in each worker, as Luasio does', async () => {
    const source = `local server = start_server("mock.json")
      print("run") if increment_value("runs") == 3 then stop_server(server) end`;
    assert.deepEqual(await linesOf(source, threaded), ['run', 'run', 'run']);
  });

  test('starts a server for each config that its coroutines choose', async () => {
    const source = `local server, port = start_server(setup_parallel_test(1, 1, 2) == 0 and "mock.json" or "other.json")
      print(port) increment_value("up")
      while get_value("up") ~= "2" do sleep_for_ms(1) end
      stop_server(server)`;
    assert.equal(new Set(await linesOf(source, { files: { 'other.json': catchAll() } })).size, 2);
  });

  test('says so when threads, or a handler in another worker, cannot take effect', async (t) => {
    const source = `if setup_parallel_test(2, 1, 2) == 1 then
      function handle() end register_service_handler(start_server("mock.json"), "all", "handle") end`;
    const { request, printed } = await attach(t, spawnScript(source, threaded));
    await printed('stderr', /mock\.json: "threads" is ignored/);
    while ((await request('/')).status !== 500);
    await printed('stderr', /only another worker has a handler for "all"/);
  });

  test('deals its coroutines in turn', async () => {
    const lines = await linesOf(`local id = setup_parallel_test(2, 1, 5)
      first = first or id
      print(id, first)
      if increment_value("ended") == 5 then print("last") end`);
    assert.deepEqual(lines.sort(), ['0\t0', '1\t1', '2\t0', '3\t1', '4\t0', 'last']);
  });

  test('shares one server among its coroutines', async () => {
    const source = `local id = setup_parallel_test(2, 1, 2)
      local server, port = start_server("mock.json")
      print((select(2, send_http_request_and_await_response(parse_uri("http://127.0.0.1:" .. port), "", 60000))), port)
      increment_value("ended")
      while id == 1 and get_value("ended") ~= "2" do sleep_for_ms(5) end
      if id == 1 then stop_server(server) end`;
    const lines = await linesOf(source, threaded);
    assert.match(lines[0], /^unhandled\t\d+$/);
    assert.deepEqual(lines, [lines[0], lines[0]]);
  });

  for (const [what, source, status, message] of [
    ['an error', 'if setup_parallel_test(2, 1, 2) == 1 then error("no") end wait_for_message()', 1, /^main\.lua:1: no/],
    ['os.exit', 'if setup_parallel_test(2, 1, 2) == 1 then os.exit(7) end wait_for_message()', 7, /^$/],
    ['a missed start_server', 'if increment_value("n") == 1 then start_server("mock.json") end', 1, /did not call/],
  ]) {
    test(`ends as a whole on ${what} in a worker`, async () => {
      const result = await spawnScript(source, threaded).exited;
      assert.equal(result.status, status);
      assert.match(result.stderr, message);
    });
  }

  test("keeps its store in Redis, by flag or by its server's config", needs('redis-server'), async (t) => {
    const redis = await startRedis();
    t.after(() => redis.stop());
    await linesOf('increment_value("n", setup_parallel_test(2, 1, 2) + 1)', { args: ['--store', redis.url] });
    const files = { 'mock.json': catchAll({ store: redis.url }) };
    assert.deepEqual(await linesOf('stop_server(start_server("mock.json")) print(get_value("n"))', { files }), ['3']);
  });
});
