// A thread runs calls, and can pause in the middle of them: it is a coroutine, or the body of a task.
//
// All that a paused thread needs is in its frames, so the JavaScript stack can be dropped, and `#finishFrames` takes
// up the work later. The exception is `call`, whose caller keeps state of its own: no pause may cross one.
// An error travels as a JavaScript exception, and leaves the frames in place for whoever catches it to inspect.
import { type Octets, toOctets, toText } from '../../text/octets.js';
import { Arguments } from './arguments.js';
import { BudgetExceeded, HeapExceeded, type Looper, spendStep, swapLooper } from './budget.js';
import { compile, instantiate, Opcode } from './compiler.js';
import { type Frame, FrameFlag, traceback } from './frame.js';
import { execute } from './interpreter.js';
import { operandError } from './operators.js';
import type { Slot } from './slot.js';
import { CallStack } from './stack.js';
import { LuaTable } from './table.js';
import type { Task } from './task.js';
import {
  Closure,
  Delegation,
  type HostResult,
  isFunction,
  LuaError,
  type LuaValue,
  NO_VALUES,
  Pause,
  WAIT,
} from './values.js';
import type { LuaVm } from './vm.js';

const ALL_RESULTS = -1;
/** From a numeric `for`'s hidden counter to the variable that the script sees. */
const LOOP_VARIABLE = 3;
const { OP_CALL, OP_JMP, OP_RETURN, OP_TAILCALL, OP_TFORCALL } = Opcode;

/** Returning from this function is the cheap way out of the interpreter's loop. */
const EXIT = instantiate(compile('', '=exit'), new LuaTable());
/** Thrown where `EXIT` cannot be called, because the interpreter is in the middle of an instruction. */
const PAUSING = Symbol('pausing');

export class Thread extends CallStack implements Looper {
  /** fengari's debug hooks stay off. */
  readonly hookmask = 0;
  readonly vm: LuaVm;
  status: 'suspended' | 'running' | 'normal' | 'dead' = 'suspended';
  /** The function to run at the first `resume`. */
  body: LuaValue;
  /** The thread that is running this coroutine. */
  resumer: Thread | undefined = undefined;
  /** The task whose body this is. */
  task: Task | undefined = undefined;
  /** How many `call`s are in progress. */
  barriers = 0;
  #pause: Pause | undefined = undefined;
  readonly #args: Arguments = new Arguments(this);

  constructor(vm: LuaVm, body?: LuaValue) {
    super();
    this.vm = vm;
    this.body = body;
  }

  get type(): 'thread' {
    return 'thread';
  }

  /** The task that this thread is part of, unless a `call` in between keeps it from waiting. */
  get waitableTask(): Task | undefined {
    let thread: Thread = this;
    while (thread.barriers === 0 && thread.resumer) thread = thread.resumer;
    return thread.barriers === 0 ? thread.task : undefined;
  }

  /** Runs to the end, giving the results, or to a pause. Throws a LuaError, after which the thread is dead. */
  resume(values: readonly LuaValue[]): LuaValue[] | Pause {
    const outer = swapLooper(this);
    this.status = 'running';
    try {
      this.#wake(values);
    } catch (thrown) {
      this.#survive(thrown);
    } finally {
      swapLooper(outer);
    }
    const pause = this.#pause;
    this.#pause = undefined;
    this.status = pause ? 'suspended' : 'dead';
    return pause ?? this.popFrom(1);
  }

  /** Calls a function and comes back with its results. It cannot yield or wait. Throws a LuaError. */
  call(callee: LuaValue, args: readonly LuaValue[]): LuaValue[] {
    const { ci, top } = this;
    this.barriers++;
    try {
      this.#run(this.pushCall(callee, args), ALL_RESULTS);
      return this.popFrom(top);
    } catch (thrown) {
      const error = this.#traced(thrown);
      this.unwind(ci, top);
      throw error;
    } finally {
      this.barriers--;
    }
  }

  /** An error that starts with the position of the call so many levels out. */
  error(message: Octets, level: number): LuaError {
    return new LuaError((this.ci.outer(level)?.position ?? '') + message);
  }

  /** Begins the call laid out from `at` to the top. False if that left a Lua frame for the interpreter to run. */
  enter(at: number, wanted: number): boolean {
    spendStep();
    const callee = this.stack[at].value;
    if (typeof callee === 'function') {
      const frame = this.pushFrame(at, wanted, 0);
      frame.rescue = undefined;
      frame.top = this.top;
      return this.#settle(frame, callee(this.#args)) || this.#stopInterpreter(frame.previous as Frame);
    }
    if (!(callee instanceof Closure)) return this.#enterCallable(at, wanted);
    this.pushLuaFrame(callee, at, wanted);
    return false;
  }

  /** Pauses if the task wants a break, leaving the frame between two instructions. */
  offerBreak(counter: object | undefined): void {
    const { ci: frame, stack } = this;
    // A tail call closes its upvalues once the callee's frame is in place, before that has begun.
    if (!frame.isLua || frame.l_savedpc === 0) return;
    // A `for` has jumped already. Other loops are about to, by a jump that is current or follows the current test.
    const opcode = counter === undefined ? frame.instruction.opcode : undefined;
    if (opcode === OP_RETURN || opcode === OP_TAILCALL || !this.waitableTask?.beginBreak()) return;
    if (opcode === OP_JMP) frame.l_savedpc--;
    if (counter !== undefined) {
      const at = stack.indexOf(counter as Slot, frame.l_base);
      stack[at + LOOP_VARIABLE].value = stack[at].value;
    }
    this.#pause = WAIT;
    throw PAUSING;
  }

  /** Calls an iterator or a metamethod. */
  callMidInstruction(at: number, wanted: number): void {
    this.#run(at, wanted);
    if (this.#pause) throw PAUSING;
  }

  callMetamethod(handler: LuaValue, args: readonly LuaValue[], target: Slot): void {
    this.ci.target = target;
    this.callMidInstruction(this.pushCall(handler, args), 1);
    target.value = this.stack[--this.top].value;
  }

  #run(at: number, wanted: number): void {
    if (!this.enter(at, wanted)) execute(this);
  }

  #enterCallable(at: number, wanted: number): boolean {
    const { stack } = this;
    const handler = this.vm.metamethod(stack[at].value, '__call');
    if (!isFunction(handler)) throw operandError(this, stack[at], 'call');
    this.reserve(this.top + 1);
    for (let to = this.top++; to > at; to--) stack[to].value = stack[to - 1].value;
    stack[at].value = handler;
    return this.enter(at, wanted);
  }

  /** Acts on what a host function returned. True if its call is over, false if the thread is pausing. */
  #settle(frame: Frame, result: HostResult): boolean {
    if (typeof result !== 'object') this.leaveWithValue(frame, result);
    else if (Array.isArray(result)) this.leaveWithValues(frame, result);
    else if (result instanceof Delegation) return this.#delegate(frame, result);
    else if (result instanceof Pause) {
      frame.continuation = result.continuation;
      this.#pause = result;
      return false;
    } else this.leaveWithValue(frame, result as LuaValue);
    return true;
  }

  #delegate(frame: Frame, { callee, args, continuation, rescue }: Delegation): boolean {
    frame.continuation = continuation;
    frame.rescue = rescue;
    try {
      this.#run(this.pushCall(callee, args), ALL_RESULTS);
    } catch (thrown) {
      if (thrown === PAUSING || !rescue) throw thrown;
      this.#rescue(frame, thrown);
      return true;
    }
    return !this.#pause && this.#continue(frame, this.popFrom(frame.top));
  }

  #continue(frame: Frame, values: readonly LuaValue[]): boolean {
    frame.rescue = undefined;
    return this.#settle(frame, frame.continuation ? frame.continuation(values) : values);
  }

  /** Gets a pause past the caller of a host function. Answers as `enter` does. */
  #stopInterpreter(caller: Frame): boolean {
    if (!caller.isLua) return true;
    const { opcode } = caller.instruction;
    if (opcode !== OP_CALL && opcode !== OP_TAILCALL) throw PAUSING;
    this.#pushExit().callstatus |= FrameFlag.EndsRun;
    // A tail call is going to put the top frame in place of the one below it.
    if (opcode === OP_TAILCALL) this.#pushExit();
    return false;
  }

  #pushExit(): Frame {
    return this.pushLuaFrame(EXIT, this.pushCall(EXIT, NO_VALUES), 0);
  }

  #wake(values: readonly LuaValue[]): void {
    if (this.ci === this.base) this.#run(this.pushCall(this.body, values), ALL_RESULTS);
    else if (this.ci.isLua) execute(this);
    else this.#continue(this.ci, values);
    this.#finishFrames();
  }

  /** Runs the frames that a pause interrupted. Each finds the results of its last call at the top. */
  #finishFrames(): void {
    while (!this.#pause && this.ci !== this.base) {
      const frame = this.ci;
      if (frame.isLua) {
        this.#finishInstruction(frame);
        execute(this);
      } else this.#continue(frame, this.popFrom(frame.top));
    }
  }

  #finishInstruction(frame: Frame): void {
    const { opcode, C } = frame.instruction;
    if (opcode === OP_TAILCALL || (opcode === OP_CALL && C === 0)) return;
    if (opcode !== OP_CALL && opcode !== OP_TFORCALL) (frame.target as Slot).value = this.stack[this.top - 1].value;
    this.top = frame.top;
  }

  /** Hands errors to the protected calls that began before the last pause, for as long as there are any. */
  #survive(first: unknown): void {
    let thrown = first;
    while (thrown !== PAUSING) {
      this.#pause = undefined;
      let frame: Frame | undefined = this.ci;
      while (frame && (frame.isLua || !frame.rescue)) frame = frame.previous;
      if (!frame) {
        this.status = 'dead';
        throw this.#traced(thrown);
      }
      try {
        this.#rescue(frame, thrown);
        this.#finishFrames();
        return;
      } catch (next) {
        thrown = next;
      }
    }
  }

  #rescue(frame: Frame, thrown: unknown): void {
    const rescue = frame.rescue as NonNullable<Frame['rescue']>;
    frame.rescue = undefined;
    const error = this.#asLuaError(thrown);
    if (error.fatal) throw error;
    this.top = Math.max(this.top, this.ci.top);
    const results = rescue(error.value);
    this.unwind(frame, frame.top);
    this.leaveWithValues(frame, results);
  }

  #traced(thrown: unknown): LuaError {
    const error = this.#asLuaError(thrown);
    error.traceback ||= toText(traceback(this.ci));
    return error;
  }

  #asLuaError(thrown: unknown): LuaError {
    if (thrown instanceof LuaError) return thrown;
    while (this.ci.closure === EXIT) this.ci = this.ci.previous as Frame;
    let level = 0;
    while (this.ci.outer(level)?.isLua === false) level++;
    const error = this.error(describeException(thrown, (this.#args.task ?? this.vm).budgetMs), level);
    error.fatal = thrown instanceof BudgetExceeded || thrown instanceof HeapExceeded;
    return error;
  }
}

function describeException(thrown: unknown, budgetMs: number): Octets {
  if (thrown instanceof BudgetExceeded) return `script ran for more than ${budgetMs} ms without waiting`;
  if (thrown instanceof HeapExceeded) return 'not enough memory: the script was filling the heap';
  const message = thrown instanceof Error ? thrown.message : String(thrown);
  if (message === 'Maximum call stack size exceeded') return 'stack overflow';
  return message === 'Invalid string length' ? 'not enough memory' : toOctets(message);
}
