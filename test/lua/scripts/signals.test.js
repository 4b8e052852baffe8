import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, test } from 'node:test';
import { folderWith, service } from '../../support/mock.js';
import { catchAll, linesOf, serveHandler, spawnScript } from './harness.js';

const UNIX = { concurrency: 2, skip: process.platform === 'win32' && 'Windows has no such signals' };

describe('a signal to a program', UNIX, () => {
  for (const [loop, signal, status] of [
    ['while true do end', 'SIGINT', 130],
    ['for i = 1, math.huge do end', 'SIGTERM', 143],
    ['pcall(coroutine.wrap(function() repeat until never end))', 'SIGHUP', 129],
  ]) {
    test(`${signal} ends "${loop}" after a wait`, async () => {
      const { child, printed, exited } = spawnScript(`sleep_for_ms(1) print("looping") ${loop}`);
      await printed('stdout', /looping/);
      child.kill(signal);
      assert.deepEqual(await exited, { status, stdout: 'looping\n', stderr: `Stopped by ${signal}.\n` });
    });
  }

  test('SIGTERM ends a server whose top level loops', async (t) => {
    const { child, printed, exited } = await serveHandler(t, 'function handle() end print("looping") while 1 do end');
    await printed('stdout', /looping/);
    child.kill('SIGTERM');
    assert.equal((await exited).status, 0);
  });

  test("SIGHUP reloads a server's config and keeps its handlers, and SIGUSR1 starts no inspector", async (t) => {
    const source = 'function handle(address) send_response(address, {}, "handled") end print("ready")';
    const { child, cwd, printed, request, output } = await serveHandler(t, source);
    await printed('stdout', /ready/);
    const config = catchAll();
    config.Service.unshift(service('/new', { body: 'added' }));
    config.Service[1] = structuredClone(config.Service[1]);
    Object.assign(config.Service[1].Request.headers[0], { input: '/old' });
    writeFileSync(join(cwd, 'mock.json'), JSON.stringify(config));
    child.kill('SIGUSR1');
    child.kill('SIGHUP');
    await printed('stderr', /Reloaded/);
    assert.deepEqual([(await request('/new')).body, (await request('/old')).body], ['added', 'handled']);
    assert.equal(output.stderr, 'Reloaded mock.json.\n');
  });

  test("SIGKILL leaves no folder of the store's behind", async () => {
    const folder = folderWith({});
    const source = 'if setup_parallel_test(2, 1, 2) == 1 then print("up") end wait_for_message()';
    const { child, printed, exited } = spawnScript(source, { env: { TMPDIR: folder } });
    await printed('stdout', /up/);
    child.kill('SIGKILL');
    await exited;
    assert.deepEqual(readdirSync(folder), []);
  });
});

describe('a top level that runs for long without waiting', { concurrency: 2 }, () => {
  test('computes what it would without breaks, and no other coroutine runs meanwhile', async () => {
    const source = `if setup_parallel_test(1, 1, 2) == 1 then
        while not done do assert(not busy, "ran during a break") sleep_for_ms(1) end
        return
      end
      sleep_for_ms(2) busy = true
      local loops = {
        function(n) local sum = 0 for i = 1, n do sum = sum + i end return sum end,
        function(n) local sum, i = 0, 0 while i < n do i = i + 1 sum = sum + i end return sum end,
        function(n) local sum, i = 0, 0 repeat i = i + 1 sum = sum + i until i >= n return sum end,
        function(n) local all, sum = {}, 0
          for i = 1, n do all[i] = function() return i end end
          for _, get in ipairs(all) do sum = sum + get() end return sum end,
      }
      for _, loop in ipairs(loops) do
        local object = setmetatable({}, { __index = function(_, n) return loop(n) end })
        local stop = time_since_epoch() + 200
        while time_since_epoch() < stop do
          assert(select(2, pcall(loop, 1000)) == 500500 and object[1000] == 500500)
          assert(coroutine.wrap(loop)(1000) == 500500 and ("1000"):gsub(".+", function() return loop(1000) end) == "500500")
        end
      end
      busy, done = false, true print("right")`;
    assert.deepEqual(await linesOf(source), ['right']);
  });

  test('still serves the store to the other workers', async () => {
    const source = `if setup_parallel_test(2, 1, 2) == 1 then store_value("set", "by 1") return end
      while not get_value("set") do end print(get_value("set"))`;
    assert.deepEqual(await linesOf(source), ['by 1']);
  });
});
