// Runs Lua with the modules installed, and shows its results as text that a test can spell out.
import assert from 'node:assert/strict';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { after } from 'node:test';
import { installCodec } from '../../dist/lua/codec/index.js';
import { installPb } from '../../dist/lua/pb/index.js';
import { installRapidjson } from '../../dist/lua/rapidjson/index.js';
import { createVm, formatNumber, LuaTable, typeName } from '../../dist/lua/vm/index.js';
import { toOctets, toText } from '../../dist/text/octets.js';

/** A list as its items, and other keys sorted. */
function show(value) {
  if (typeof value === 'string') return `'${toText(value)}'`;
  if (typeof value === 'number') return formatNumber(value);
  if (typeof value === 'boolean') return String(value);
  if (!(value instanceof LuaTable)) return typeName(value);
  const keyed = [];
  value.forEach((member, key) => {
    if (key !== '__index' && !(key >= 1 && key <= value.length)) keyed.push(`${key}=${show(member)}`);
  });
  return `{${[...value.toList().map(show), ...keyed.sort()].join(', ')}}`;
}

/** A fresh VM. Code is a block or a list of expressions, and gets further arguments as `...`. */
export function lua(setup = '', ...setupArgs) {
  const vm = createVm();
  installRapidjson(vm);
  const warnings = [];
  installPb(vm, (message) => warnings.push(message));
  installCodec(vm);
  const compile = (code) => {
    try {
      return vm.load(toOctets(`return ${code}`), '=test');
    } catch {
      return vm.load(toOctets(code), '=test');
    }
  };
  const run = (code, ...args) => vm.call(compile(code), ...args);
  run(setup, ...setupArgs);
  return {
    run,
    warnings,
    gives: (code, expected, ...args) =>
      assert.equal(
        run(code, ...args)
          .map(show)
          .join(', '),
        expected,
        code,
      ),
    fails: (code, message, ...args) => assert.throws(() => run(code, ...args), { message }, code),
  };
}

/** A temporary folder with these files, removed after the tests. Returns a function from names to paths. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'h2mock-lua-'));
  after(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return (name) => toOctets(join(folder, name));
}
