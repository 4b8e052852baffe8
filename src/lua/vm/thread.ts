// A thread is a coroutine, or the body of a task. It starts a call, and whenever that unwinds (see frame.ts), deals
// with the reason and takes up the saved frames again, one at a time from the innermost.
import { toText } from '../../text/octets.js';
import { tryCall } from './calls.js';
import { Closure } from './closure.js';
import { failOnException } from './failures.js';
import { Frame, type Outcome, type Task, type ThreadState, UNWOUND } from './frame.js';
import type { VmState } from './state.js';
import type { LuaTable } from './table.js';
import { traceback } from './traceback.js';
import { firstOf, LuaError, type LuaValue, NO_VALUES, type Pause, type Rescue, type Results, WAIT } from './values.js';

/** In words. This is a quarter of V8's stack, since a task may start another. */
const ROOM = 30_000;
/** What a coroutine or a callback gets if its caller has less. Only their nesting can overflow JavaScript's stack. */
const LEAST_ROOM = 1000;

export class Thread implements ThreadState {
  readonly vm: VmState;
  status: 'suspended' | 'running' | 'normal' | 'dead' = 'suspended';
  /** The function to run at the first `resume`. */
  body: LuaValue;
  /** The thread that is running this coroutine. */
  resumer: ThreadState | undefined = undefined;
  /** The task whose body this is. */
  ownTask: Task | undefined = undefined;
  barriers = 0;
  readonly base: Frame = new Frame(this);
  /** The innermost frame, while it is not running. */
  top = this.base;
  #reason: Pause | LuaError = WAIT;
  #ownGlobals: LuaTable | undefined;

  /** Only a coroutine has globals of its own. */
  constructor(vm: VmState, body?: LuaValue, globals?: LuaTable) {
    this.vm = vm;
    this.body = body;
    this.#ownGlobals = globals;
  }

  get type(): 'thread' {
    return 'thread';
  }

  get globals(): LuaTable {
    return this.#ownGlobals ?? this.vm.globals;
  }

  set globals(table: LuaTable) {
    if (this.#ownGlobals) this.#ownGlobals = table;
    else this.vm.globals = table;
  }

  get task(): Task | undefined {
    return this.resumer ? this.resumer.task : this.ownTask;
  }

  get waitableTask(): Task | undefined {
    if (this.barriers > 0) return undefined;
    return this.resumer ? this.resumer.waitableTask : this.ownTask;
  }

  /** Runs to its end, giving the results, or to a pause. Throws a LuaError, after which the thread is dead. */
  resume(values: readonly LuaValue[], room = ROOM): Results | Pause {
    const { base, top } = this;
    base.room = Math.max(room, LEAST_ROOM);
    this.status = 'running';
    const outcome =
      top === base
        ? this.#drive(base, base.inner ?? base.grow(), tryCall(base, this.body, values))
        : this.#drive(base, top, proceed(top, base.room, values));
    this.status = 'dead';
    if (outcome !== UNWOUND) {
      this.top = base;
      return outcome;
    }
    if (this.#reason instanceof LuaError) throw this.#traced(this.#reason);
    this.status = 'suspended';
    return this.#reason;
  }

  call(caller: Frame, callee: LuaValue, args: readonly LuaValue[]): Results {
    caller.room = caller.outer ? Math.max(caller.room, LEAST_ROOM) : ROOM;
    this.barriers++;
    try {
      const outcome = this.#drive(caller, caller.inner ?? caller.grow(), tryCall(caller, callee, args));
      if (outcome !== UNWOUND) return outcome;
      caller.inner = undefined;
      throw this.#traced(this.#reason as LuaError);
    } finally {
      this.barriers--;
    }
  }

  unwind(innermost: Frame, reason: Pause | LuaError): typeof UNWOUND {
    this.top = innermost;
    this.#reason = reason;
    return UNWOUND;
  }

  /** Goes on from a frame's outcome, until the call that `base` made has returned or cannot go on. */
  #drive(base: Frame, first: Frame, firstOutcome: Outcome): Outcome {
    for (let frame: Frame | undefined = first, outcome = firstOutcome; ; ) {
      const reason = this.#reason;
      if (outcome !== UNWOUND) {
        frame = frame.outer as Frame;
        if (frame === base) return outcome;
        outcome = proceed(frame, base.room, outcome);
      } else if (reason instanceof LuaError) {
        frame = reason.fatal ? undefined : protectorOf(this.top, base);
        if (!frame) return UNWOUND;
        outcome = this.#rescue(frame, base.room, reason);
      } else if (reason.kind === 'spill') {
        frame = this.top;
        outcome = proceed(frame, base.room, NO_VALUES);
      } else return UNWOUND;
    }
  }

  #rescue(frame: Frame, room: number, error: LuaError): Outcome {
    const { top } = this;
    const rescue = frame.rescue as Rescue;
    frame.rescue = undefined;
    frame.continuation = undefined;
    top.room = room;
    try {
      const results = rescue(error.value, (handler, value) => firstOf(this.call(top, handler, [value])));
      frame.inner = undefined;
      return results;
    } catch (thrown) {
      return failOnException(top, thrown);
    }
  }

  #traced(error: LuaError): LuaError {
    error.traceback ||= toText(traceback(this.top));
    return error;
  }
}

/** Takes up a frame that has left the stack, with the results that it was waiting for. */
function proceed(frame: Frame, room: number, results: Results): Outcome {
  const { callee, continuation } = frame;
  frame.continuation = undefined;
  frame.rescue = undefined;
  frame.room = room;
  try {
    const outcome = continuation ? continuation(results) : results;
    if (outcome === UNWOUND || !(callee instanceof Closure)) return outcome;
    frame.saved = false;
    return callee.routine.translateResume().call(callee, frame, room, outcome);
  } catch (thrown) {
    return failOnException(frame, thrown);
  }
}

/** The nearest protected call. */
function protectorOf(innermost: Frame, base: Frame): Frame | undefined {
  for (let frame = innermost; frame !== base; frame = frame.outer as Frame) {
    if (frame.rescue) return frame;
  }
  return undefined;
}
