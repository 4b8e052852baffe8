// fengari's bytecode loop, wired to this folder's runtime (see fengari.ts). Each substitute has just what lvm.js uses.
import { spendTurn } from './budget.js';
import { fengariLoader } from './fengari.js';
import { type Frame, FrameFlag } from './frame.js';
import { parseNumber } from './numbers.js';
import { applyHandler, arithmetic, compare, comparisonError, concatenate, operandError } from './operators.js';
import { Slot } from './slot.js';
import { LuaTable } from './table.js';
import type { Thread } from './thread.js';
import { Closure } from './values.js';

/** Events are passed around by their names. `..` arrives as TM_BNOT: see compiler.ts. */
const EVENTS = {
  TM_INDEX: '__index',
  TM_NEWINDEX: '__newindex',
  TM_LEN: '__len',
  TM_EQ: '__eq',
  TM_LT: '__lt',
  TM_LE: '__le',
  TM_ADD: '__add',
  TM_SUB: '__sub',
  TM_MUL: '__mul',
  TM_DIV: '__div',
  TM_MOD: '__mod',
  TM_POW: '__pow',
  TM_UNM: '__unm',
  TM_BNOT: '__concat',
};

/** The interpreter copies what it reads from a table before it reads again, so one slot serves. */
const lookedUp = new Slot();

const objects = {
  TValue: Slot,
  LClosure: Closure,
  setobjs2s(thread: Thread, to: number, from: number): void {
    thread.stack[to].value = thread.stack[from].value;
  },
  setobj2s(thread: Thread, to: number, from: Slot): void {
    thread.stack[to].value = from.value;
  },
  luaO_str2num(text: string, result: Slot): number {
    result.value = parseNumber(text);
    return result.value === undefined ? 0 : text.length + 1;
  },
};

const tables = {
  luaH_new: (): LuaTable => new LuaTable(),
  luaH_getn: (table: LuaTable): number => table.length,
  luaH_get(_thread: Thread, table: LuaTable, key: Slot): Slot {
    lookedUp.value = table.get(key.value);
    return lookedUp;
  },
  luaH_setfrom: (_thread: Thread, table: LuaTable, key: Slot, value: Slot): void => table.set(key.value, value.value),
  luaH_setint: (table: LuaTable, position: number, value: Slot): void => table.setItem(position, value.value),
  invalidateTMcache(): void {},
};

const metamethods = {
  TMS: EVENTS,
  fasttm(_thread: Thread, metatable: LuaTable | undefined, event: string): Slot | null {
    // In 5.1, `#` of a table is always its length.
    const handler = metatable === undefined || event === '__len' ? undefined : metatable.get(event);
    return handler === undefined ? null : new Slot(handler);
  },
  luaT_gettmbyobj: (thread: Thread, operand: Slot, event: string): Slot =>
    new Slot(thread.vm.metamethod(operand.value, event)),
  luaT_callTM: applyHandler,
  luaT_trybinTM(thread: Thread, left: Slot, right: Slot, result: Slot, event: string): void {
    if (event === '__concat') concatenate(thread, result);
    else arithmetic(thread, left, right, result, event);
  },
  luaT_callorderTM: (thread: Thread, left: Slot, right: Slot, event: string): boolean | null =>
    compare(thread, left.value, right.value, event) ?? null,
};

const calls = {
  adjust_top(thread: Thread, top: number): void {
    thread.top = top;
  },
  luaD_checkstack: (thread: Thread, count: number): void => thread.reserve(thread.top + count),
  luaD_precall: (thread: Thread, at: number, wanted: number): boolean => thread.enter(at, wanted),
  luaD_poscall: (thread: Thread, frame: Frame, first: number, count: number): boolean =>
    thread.leave(frame, first, count),
  luaD_call: (thread: Thread, at: number, wanted: number): void => thread.callMidInstruction(at, wanted),
};

const upvalues = {
  luaF_findupval: (thread: Thread, at: number): Slot => thread.capture(at),
  luaF_close(thread: Thread, from: number): void {
    thread.closeUpvalues(from);
    spendTurn();
  },
};

const diagnostics = {
  luaG_runerror(thread: Thread, message: string): never {
    throw thread.error(message, 0);
  },
  luaG_typeerror(thread: Thread, operand: Slot, action: string): never {
    throw operandError(thread, operand, action);
  },
  luaG_ordererror(thread: Thread, left: Slot, right: Slot): never {
    throw comparisonError(thread, left.value, right.value);
  },
};

const unchanged = (text: string): string => text;

const load = fengariLoader({
  substitutes: {
    './defs.js': { ...fengariLoader({})<object>('./defs.js'), to_luastring: unchanged },
    './luaconf.js': {},
    './llimits.js': {
      lua_assert(): void {},
      luai_nummod: (_thread: Thread, left: number, right: number): number => left - Math.floor(left / right) * right,
    },
    './lstring.js': {
      luaS_hashlongstr: unchanged,
      luaS_eqlngstr: (left: string, right: string): boolean => left === right,
    },
    './lstate.js': {
      CIST_LUA: FrameFlag.Lua,
      CIST_FRESH: FrameFlag.EndsRun,
      CIST_TAIL: FrameFlag.TailCall,
      CIST_LEQ: 0,
    },
    './lobject.js': objects,
    './ltable.js': tables,
    './ltm.js': metamethods,
    './ldo.js': calls,
    './lfunc.js': upvalues,
    './ldebug.js': diagnostics,
  },
});

/** Runs the thread's current Lua frame, until it or another frame marked `EndsRun` returns. */
export const execute = load<{ luaV_execute: (thread: Thread) => void }>('./lvm.js').luaV_execute;
