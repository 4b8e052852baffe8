// Runs one-line chunks in h2mock's Lua or in LuaJIT, and shows the results of each as one line of text.
import { execFileSync, spawnSync } from 'node:child_process';
import { createVm } from '../../dist/lua/vm/index.js';

const SHOW = String.raw`
local function show(ok, ...)
  local shown = {}
  for i = 1, select("#", ...) do
    local value = select(i, ...)
    if type(value) == "string" then
      shown[i] = '"' .. value:gsub("[^ -~]", function(c) return "\\" .. c:byte() end) .. '"'
    else
      shown[i] = tostring(value):gsub("0x%x+", "address")
    end
  end
  return (ok and "" or "error ") .. table.concat(shown, ", ")
end
local function evaluate(chunk) return show(pcall(assert(loadstring(chunk, "=case")))) end
`;

export const withoutLuaJit = spawnSync('luajit', ['-v']).error ? 'luajit is not on PATH' : false;

export function evaluate(chunk) {
  const vm = createVm();
  return vm.call(vm.load(`${SHOW} return evaluate(...)`, '=oracle'), chunk)[0];
}

export function evaluateInLuaJit(chunks) {
  const program = `${SHOW} for chunk in io.read("*a"):gmatch("[^\\n]+") do print(evaluate(chunk)) end`;
  const output = execFileSync('luajit', ['-e', program], { input: chunks.join('\n'), encoding: 'latin1' });
  return output.split('\n').slice(0, -1);
}
