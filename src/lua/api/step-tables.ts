// From a script's list of steps to checked ones. They are the config's, but for what Lua's syntax makes awkward:
// the action comes first, with no `do`, and keys may have `_` for `-`.
import type { Step } from '../../config/faults.js';
import { loadSteps } from '../../config/load.js';
import { ConfigError, describeProblem, type Problem } from '../../config/problem.js';
import { objectSource } from '../../config/source.js';
import { toOctets, toText } from '../../text/octets.js';
import { type Arguments, LuaTable, type LuaValue, typeName } from '../vm/index.js';

/** Deeper than any steps are, and the end of a table that holds itself. */
const MAX_DEPTH = 16;

type Refusal = (problem: string) => Error;

export function stepsAt(args: Arguments, position: number): readonly Step[] {
  const refuse: Refusal = (problem) => args.argumentError(position, toOctets(problem));
  const describe = (problems: readonly Problem[]): string =>
    problems.map((problem) => describeProblem({ ...problem, key: `steps${fromOne(problem.key)}` })).join(' ');
  try {
    const { config, warnings } = loadSteps(objectSource(stepList(args.table(position), 0, refuse)));
    // A script has no later moment at which a warning would be read.
    if (warnings.length > 0) throw refuse(describe(warnings).replaceAll('unknown key, ignored.', 'unknown key.'));
    return config;
  } catch (error) {
    throw error instanceof ConfigError ? refuse(describe(error.problems)) : error;
  }
}

function fromOne(key: string): string {
  return key.replace(/\[(\d+)\]/g, (_, index) => `[${Number(index) + 1}]`);
}

function stepList(list: LuaTable, depth: number, refuse: Refusal): unknown[] {
  if (depth > MAX_DEPTH) throw refuse('the steps are nested too deeply');
  const items = list.toList();
  if (list.entryCount > 0 || !items.every((item) => item instanceof LuaTable)) {
    throw refuse('expected a list of steps, such as { { "headers" }, { "data", text = "a" } }');
  }
  return items.map((item) => stepObject(item, depth, refuse));
}

function stepObject(table: LuaTable, depth: number, refuse: Refusal): object {
  const members: [string, unknown][] = [];
  table.forEach((value, key) => {
    const name = key === 1 ? 'do' : String(key).replaceAll('_', '-');
    if (name === 'steps' && value instanceof LuaTable) members.push([name, stepList(value, depth + 1, refuse)]);
    else if (name === 'values' && value instanceof LuaTable) members.push([name, record(value, refuse)]);
    // A Lua string may hold any bytes, and JSON's text cannot.
    else if (name === 'text' && typeof value === 'string' && /[\x80-\xff]/.test(value)) {
      members.push(['hex', Buffer.from(value, 'latin1').toString('hex')]);
    } else {
      members.push([
        name,
        value instanceof LuaTable ? value.toList().map((item) => scalar(item, refuse)) : scalar(value, refuse),
      ]);
    }
  });
  return Object.fromEntries(members);
}

function record(table: LuaTable, refuse: Refusal): object {
  const members: [string, unknown][] = [];
  table.forEach((value, key) => {
    members.push([String(key), scalar(value, refuse)]);
  });
  return Object.fromEntries(members);
}

function scalar(value: LuaValue, refuse: Refusal): unknown {
  if (typeof value === 'string') return toText(value);
  if (typeof value === 'number' || typeof value === 'boolean') return value;
  throw refuse(`a step cannot hold a ${typeName(value)} there`);
}
