import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { createVm, LuaTable, LuaUserdata, WAIT } from '../../dist/lua/vm/index.js';

const folder = mkdtempSync(join(tmpdir(), 'h2mock-lua-'));
after(() => rmSync(folder, { recursive: true }));
writeFileSync(join(folder, 'waits.lua'), 'return wait()');

/** A VM whose `wait()` suspends until the test resumes the task. */
function waitingVm(options) {
  const vm = createVm({ scriptPath: join(folder, 'main.lua'), ...options });
  vm.define({
    folder,
    wait(args) {
      args.suspend();
      return WAIT;
    },
  });
  return vm;
}

const RECORDER = {
  done: (results, outcome) => Object.assign(outcome, { results }),
  failed: (error, outcome) => Object.assign(outcome, { error }),
};

function start(source, vm = waitingVm()) {
  return vm.start(vm.load(source, '@test.lua'), [], RECORDER, {});
}

/** Answers the waits with 1, 2, 3 and so on. */
function finish(source, vm) {
  const task = start(source, vm);
  for (let answer = 1; !task.ended; answer++) task.resume(answer);
  return task.context;
}

const PLACES_TO_WAIT = [
  ['an expression', 'return wait() + wait() * 10', [21]],
  [
    'a tail call',
    'local x = 5 local function f() local _ = function() return x end return wait() end return f(), x',
    [1, 5],
  ],
  ['pcall', 'return pcall(wait)', [true, 1]],
  ['pcall, before an error', 'return pcall(function() error("e" .. wait(), 0) end)', [false, 'e1']],
  ['xpcall', 'return xpcall(function() error(wait(), 0) end, function(e) return -e end)', [false, -1]],
  ['an iterator', 'for n in wait do if n == 3 then return n end end', [3]],
  [
    'a generator',
    'local s = 0 for n in coroutine.wrap(function() coroutine.yield(wait()) coroutine.yield(wait()) end) do s = s + n end return s',
    [3],
  ],
  [
    'nested coroutines',
    'return coroutine.resume(coroutine.create(function() return pcall(coroutine.wrap(wait)) end))',
    [true, true, 1],
  ],
  ['a coroutine that then fails', 'return pcall(coroutine.wrap(function() error(wait(), 0) end))', [false, 1]],
  ['__index', 'local t = setmetatable({}, { __index = function() return (wait()) end }) return t.a + t.b', [3]],
  [
    'comparisons and `..`',
    'local m = { __eq = wait, __lt = wait, __concat = wait } local a, b = setmetatable({}, m), setmetatable({}, m) return a == b, a <= b, 0 .. a .. b',
    [true, false, '03'],
  ],
  ['a deep recursion', 'local function f(n) return n == 0 and wait() or f(n - 1) + 1 end return f(60000)', [60001]],
  ['a required module', 'return require("waits"), require("waits")', [1, 1]],
  ['dofile', 'return dofile(folder .. "/waits.lua")', [1]],
];

for (const [place, source, results] of PLACES_TO_WAIT) {
  test(`a task can wait in ${place}`, () => assert.deepEqual(finish(source), { results }));
}

test('a wait that cannot be made says why', () => {
  for (const source of [
    '("a"):gsub(".", function() wait() end)',
    '("a"):gsub(".", coroutine.wrap(function() wait() end))',
  ]) {
    assert.match(finish(source).error.message, /^test.lua:1: 'wait' cannot wait inside a callback/);
  }
  const vm = waitingVm();
  assert.throws(() => vm.call(vm.load('wait()', '=top')), /top:1: 'wait' cannot wait outside/);
});

test('another task cannot resume a coroutine that is waiting', () => {
  const vm = waitingVm();
  const first = start('shared = coroutine.create(wait) return coroutine.resume(shared)', vm);
  assert.equal(finish('return coroutine.resume(shared)', vm).results[0], false);
  first.resume('mine');
  assert.deepEqual(first.context.results, [true, 'mine']);
});

test('many tasks wait at once, each with its own locals and context', () => {
  const vm = waitingVm();
  vm.define({ own: (args) => args.task.context.id });
  const body = vm.load('local n = ... return n + wait(), coroutine.wrap(own)()', '=body');
  const tasks = Array.from({ length: 10_000 }, (_, id) => vm.start(body, [id], RECORDER, { id }));
  for (const task of tasks.toReversed()) task.resume(0.5);
  for (const { context } of tasks) assert.deepEqual(context.results, [context.id + 0.5, context.id]);
});

test('a host function may resume its task before it returns', () => {
  const vm = waitingVm();
  vm.define({
    ready(args) {
      args.suspend().resume(2);
      return WAIT;
    },
  });
  assert.deepEqual(start('local n = 0 for _ = 1, 20000 do n = n + ready() end return n', vm).context.results, [40000]);
});

test('a cancelled task cleans up once, and never runs again', () => {
  const vm = waitingVm();
  const task = start('wait() reached = true', vm);
  let cleanups = 0;
  task.onCancel = () => cleanups++;
  task.cancel();
  task.cancel();
  task.resume();
  assert.deepEqual([cleanups, task.context, vm.globals.get('reached')], [1, {}, undefined]);
});

const RUNAWAYS = [
  'while true do end',
  'repeat local x = 1 until x == 2',
  'for _ = 1, math.huge do end',
  '::again:: goto again',
  'for _ in math.abs, 1 do end',
  'local function f() return f() end f()',
  'while true do pcall(function() while true do end end) end',
  'while true do xpcall(error, function() while true do end end) end',
  'pcall(function() wait() while true do end end)',
  'coroutine.resume(coroutine.create(function() while true do end end))',
  'load(function() while true do end end)',
  'pcall(string.find, ("a"):rep(60), ("a*"):rep(30) .. "b")',
  'table.insert({}, -2^50, 1)',
];

for (const source of RUNAWAYS) {
  test(`the budget stops: ${source}`, () => {
    const vm = waitingVm({ budgetMs: 5 });
    assert.equal(finish(source, vm).error.message, 'test.lua:1: script ran for more than 5 ms without waiting');
  });
}

test('the budget starts afresh after each wait', (context) => {
  let now = 0;
  context.mock.method(performance, 'now', () => now);
  const vm = waitingVm({ budgetMs: 100 });
  vm.define({ work: () => (now += 60) });
  assert.deepEqual(finish('for _ = 1, 5 do work() for _ = 1, 1000 do end wait() end', vm), { results: [] });
  assert.match(finish('work() work() for _ = 1, 1000 do end', vm).error.message, /more than 100 ms/);
});

test('a tail call from a function with a closure survives a budget check at any point', () => {
  const source = `
    local function id(x) return x end
    local function tail(x) local _ = function() end return id(x) end
    local sum = 0
    for i = 1, 2000 do sum = sum + tail(1) if i % 7 == 0 then id() end end
    return sum`;
  assert.deepEqual(finish(source), { results: [2000] });
});

test('overflow is an ordinary error, whatever the recursion goes through', () => {
  for (const recursion of [
    'f()',
    'wait() f()',
    'error(select(2, pcall(f)), 0)',
    'local _ = setmetatable({}, { __index = f }).x',
    'string.gsub("a", ".", f)',
    'coroutine.wrap(f)()',
  ]) {
    const { results } = finish(`local function f() ${recursion} end return select(2, pcall(f)), pcall(wait)`);
    assert.match(results[0], /stack overflow$/, recursion);
    assert.equal(results[1], true);
  }
});

test('a function takes more arguments than the JavaScript stack would hold', () => {
  const source = 'local function f(a, ...) return a, select("#", ...) end return f(unpack({ 7 }, 1, 140000))';
  assert.deepEqual(finish(source).results, [7, 139999]);
});

test('a long file of data loads, and can wait', () => {
  const rows = Array.from({ length: 1000 }, (_, id) => `t.k${id} = { id = ${id}.5, name = tostring(${id}) }`);
  const source = `local t = {} ${rows.join('\n')} return t.k999.id + wait(), t.k500.name`;
  assert.deepEqual(finish(source).results, [1000.5, '500']);
});

test("none of a script's text reaches the JavaScript that is made of it", (context) => {
  const sources = [];
  const { Function: Real } = globalThis;
  context.after(() => Object.assign(globalThis, { Function: Real }));
  globalThis.Function = new Proxy(Real, { construct: (_, parts) => sources.push(parts.join()) && new Real(...parts) });
  const vm = waitingVm();
  const source = `-- marker
    local marker_a = { marker_b = "marker_c" }
    function marker_d(marker_e) ::marker_f:: wait() return marker_a.marker_b:upper() end
    return marker_d()`;
  const task = vm.start(vm.load(source, '@marker.lua'), [], RECORDER, {});
  task.resume();
  assert.deepEqual(task.context.results, ['MARKER_C']);
  assert.ok(sources.length >= 2);
  assert.doesNotMatch(sources.join(), /marker|upper/);
});

test('an error has its file, line and traceback', () => {
  const { error } = finish('local function inner()\n  wait()\n  error("caf\xc3\xa9")\nend\ninner()');
  assert.equal(error.message, 'test.lua:3: café');
  assert.equal(
    error.traceback,
    "stack traceback:\n\t[C]: in function 'error'\n\ttest.lua:3: in function 'inner'\n\ttest.lua:5: in main chunk",
  );
  assert.equal(finish('error(setmetatable({}, { __tostring = function() return "told" end }))').error.message, 'told');
  assert.throws(() => createVm().load('\nx =', '@bad.lua'), { message: "bad.lua:2: unexpected symbol near '<eof>'" });
});

test('a JavaScript exception is an ordinary Lua error', () => {
  const vm = waitingVm();
  vm.define({
    broken() {
      throw new TypeError('no such thing');
    },
  });
  assert.deepEqual(finish('return pcall(function() broken() end)', vm).results, [false, 'test.lua:1: no such thing']);
});

test('userdata carries an object, and its methods check it', () => {
  const vm = waitingVm();
  const methods = LuaTable.fromRecord({ size: (args) => args.userdata(1, Set, 'set').size });
  vm.define({ set: new LuaUserdata(new Set([1, 2]), LuaTable.fromRecord({ __index: methods })) });
  assert.deepEqual(finish('return set:size()', vm).results, [2]);
  assert.match(
    finish('set.size(io.stdout)', vm).error.message,
    /bad argument #1 to 'size' \(set expected, got userdata\)/,
  );
});

test('a module opens once, at its first use', () => {
  const vm = waitingVm();
  let opened = 0;
  vm.defineModule('heavy', () => LuaTable.fromRecord({ serial: ++opened }));
  finish('return other', vm);
  assert.equal(opened, 0);
  assert.deepEqual(finish('return heavy.serial, require("heavy") == heavy', vm).results, [1, true]);
});

test('VMs share neither globals nor libraries', () => {
  const source = 'n = (n or 0) + 1 string.n = (string.n or 0) + 1 return n, ("").n';
  const vm = waitingVm();
  finish(source, vm);
  assert.deepEqual(finish(source, vm).results, [2, 2]);
  assert.deepEqual(finish(source).results, [1, 1]);
});

test('require searches LUA_PATH, and skips a byte order mark', (context) => {
  mkdirSync(join(folder, 'far'));
  writeFileSync(join(folder, 'far', 'away.lib'), '\ufeffreturn ...');
  context.after(() => delete process.env.LUA_PATH);
  process.env.LUA_PATH = `${join(folder, '?.lib')};;`;
  assert.deepEqual(finish('return require("far.away")').results, ['far.away']);
});

test('require, dofile and loadfile read UTF-16', () => {
  writeFileSync(join(folder, 'wide.lua'), '\ufeffreturn "é"\r\n', 'utf16le');
  const source = 'local path = folder .. "/wide.lua" return require("wide"), dofile(path), loadfile(path)()';
  assert.deepEqual(finish(source).results, Array(3).fill('\xc3\xa9'));
});

test("the host program's own fengari is untouched", () => {
  const { lua, lauxlib, to_luastring } = createRequire(import.meta.url)('fengari');
  const state = lauxlib.luaL_newstate();
  lauxlib.luaL_dostring(state, to_luastring('return (2147483647 + 1) | 0'));
  assert.equal(lua.lua_tointeger(state, -1), -2147483648);
});

test('print writes bytes, and loses none to a full pipe or os.exit', async () => {
  const program = `
    import { createVm } from ${JSON.stringify(new URL('../../dist/lua/vm/index.js', import.meta.url))};
    process.stdout.write('');
    const vm = createVm();
    vm.call(vm.load('print(string.char(255):rep(2e6), 1) io.write("end") os.exit(3)', '=main'));`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', program]);
  const exited = once(child, 'exit');
  const output = Buffer.concat(await child.stdout.toArray()).toString('latin1');
  assert.ok(output === `${'\xff'.repeat(2e6)}\t1\nend`);
  assert.deepEqual(await exited, [3, null]);
});

test('files that are never closed do not use up descriptors', { skip: !existsSync('/dev/fd') && 'no /dev/fd' }, () => {
  const before = readdirSync('/dev/fd').length;
  const task = start('local t = {} for i = 1, 600 do t[i] = assert(io.open(folder .. "/waits.lua")) end wait()');
  assert.equal(task.ended, false);
  assert.ok(readdirSync('/dev/fd').length - before <= 128);
});
