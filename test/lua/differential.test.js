import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { test } from 'node:test';
import { turns } from '../../dist/lua/vm/budget.js';
import { createVm, randomFrom, WAIT } from '../../dist/lua/vm/index.js';
import { withoutLuaJit } from './oracle.js';
import { PRELUDE, randomProgram } from './programs.js';

const { LUA_SEED: SEED = 'differential', LUA_PROGRAMS: COUNT = 60 } = process.env;

function runInLuaJit(programs) {
  const driver = `function pause(...) return ... end ${PRELUDE} for line in io.lines() do print(run(line)) end`;
  const options = { input: programs.join('\n'), encoding: 'latin1', maxBuffer: Infinity };
  return execFileSync('luajit', ['-joff', '-e', driver], options).split('\n');
}

test('random programs run as in LuaJIT, with waits and breaks at random points', { skip: withoutLuaJit }, async (t) => {
  const random = randomFrom(SEED);
  const programs = Array.from({ length: COUNT }, () => randomProgram(random));
  const expected = runInLuaJit(programs);

  // Every budget check reads the clock. This one makes a break due at once, and brings the next check forward.
  let nowMs = 0;
  const { now } = performance;
  t.after(() => Object.assign(performance, { now }));
  performance.now = () => {
    turns.left = random.below(12);
    nowMs += 100;
    return nowMs;
  };
  const vm = createVm();
  vm.define({
    pause(args) {
      if (random.below(2) === 0) return args.rest(1);
      args.suspend().run(args.rest(1));
      return WAIT;
    },
  });
  vm.call(vm.load(PRELUDE, '=(command line)'));
  for (const [at, program] of programs.entries()) {
    const [output] = await new Promise((done, failed) => {
      vm.start(vm.globals.get('run'), [program], { done, failed }, undefined, Infinity, true);
    });
    assert.equal(output, expected[at], program);
  }
  assert.ok(nowMs > COUNT * 1000, 'the budget was hardly ever checked');
});
