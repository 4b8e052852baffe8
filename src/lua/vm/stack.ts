// A thread's registers and frames. Slots are made once and then reused, so those above `top` hold stale values.
import { Frame, FrameFlag } from './frame.js';
import { Slot } from './slot.js';
import type { Closure, LuaValue } from './values.js';

const MAX_SLOTS = 150_000;
/** Room for an error handler to run in, after an overflow. */
const SPARE_SLOTS = 1000;

export class CallStack {
  // fengari's interpreter names these three.
  readonly stack: Slot[] = [new Slot()];
  top = 1;
  ci = new Frame();

  readonly base = this.ci;
  /** The positions, ascending, of the slots that closures share with running functions. */
  readonly #captured: number[] = [];
  #limit = MAX_SLOTS;

  /** Makes sure that the slots up to this position exist. */
  reserve(last: number): void {
    if (last >= this.stack.length) this.#grow(last);
  }

  #grow(last: number): void {
    if (last > this.#limit) {
      this.#limit = MAX_SLOTS + SPARE_SLOTS;
      throw new Error('stack overflow');
    }
    while (this.stack.length <= last) this.stack.push(new Slot());
  }

  /** Lays out a call at the top, and returns its position. */
  pushCall(callee: LuaValue, args: readonly LuaValue[]): number {
    const at = this.top;
    this.reserve(at + args.length + 1);
    this.stack[at].value = callee;
    for (let index = 0; index < args.length; index++) this.stack[at + 1 + index].value = args[index];
    this.top = at + 1 + args.length;
    return at;
  }

  /** The values from this position to the top. */
  valuesFrom(first: number): LuaValue[] {
    const values: LuaValue[] = [];
    for (let at = first; at < this.top; at++) values.push(this.stack[at].value);
    return values;
  }

  popFrom(first: number): LuaValue[] {
    const values = this.valuesFrom(first);
    this.top = first;
    return values;
  }

  pushFrame(at: number, wanted: number, flags: number): Frame {
    this.ci.callee ??= new Frame(this.ci);
    const frame = this.ci.callee;
    frame.func = this.stack[at];
    frame.funcOff = at;
    frame.wanted = wanted;
    frame.callstatus = flags;
    this.ci = frame;
    return frame;
  }

  /** A vararg function's extra arguments stay where they are, just below its registers. */
  pushLuaFrame({ p: prototype }: Closure, at: number, wanted: number): Frame {
    const { stack, top } = this;
    const { numparams } = prototype;
    const base = prototype.isVararg ? Math.max(top, at + 1 + numparams) : at + 1;
    this.reserve(base + prototype.maxstacksize);
    for (let missing = top; missing <= at + numparams; missing++) stack[missing].value = undefined;
    if (prototype.isVararg) {
      for (let index = 0; index < numparams; index++) stack[base + index].value = stack[at + 1 + index].value;
    }
    const frame = this.pushFrame(at, wanted, FrameFlag.Lua);
    frame.l_base = base;
    frame.l_code = prototype.code;
    frame.l_savedpc = 0;
    frame.top = base + prototype.maxstacksize;
    this.top = frame.top;
    return frame;
  }

  /** Ends a call whose results are on the stack. True if the caller takes a fixed number of them. */
  leave(frame: Frame, first: number, count: number): boolean {
    const { stack } = this;
    const { funcOff, wanted } = frame;
    const kept = wanted < 0 ? count : wanted;
    for (let index = 0; index < kept; index++) {
      stack[funcOff + index].value = index < count ? stack[first + index].value : undefined;
    }
    this.top = funcOff + kept;
    this.ci = frame.previous as Frame;
    return wanted >= 0;
  }

  leaveWithValue(frame: Frame, value: LuaValue): void {
    frame.func.value = value;
    this.leave(frame, frame.funcOff, 1);
  }

  leaveWithValues(frame: Frame, values: readonly LuaValue[]): void {
    const { funcOff } = frame;
    this.reserve(funcOff + values.length);
    for (let index = 0; index < values.length; index++) this.stack[funcOff + index].value = values[index];
    this.leave(frame, funcOff, values.length);
  }

  /** Abandons the calls made by a frame. */
  unwind(frame: Frame, top: number): void {
    this.closeUpvalues(top);
    this.ci = frame;
    this.top = top;
    if (this.stack.length > MAX_SLOTS && top < MAX_SLOTS / 2) this.stack.length = MAX_SLOTS;
    this.#limit = MAX_SLOTS;
  }

  capture(at: number): Slot {
    const captured = this.#captured;
    let place = captured.length;
    while (place > 0 && captured[place - 1] > at) place--;
    if (place === 0 || captured[place - 1] !== at) {
      if (place === captured.length) captured.push(at);
      else captured.splice(place, 0, at);
    }
    return this.stack[at];
  }

  /** Leaves the captured slots from this position up to their closures, and puts copies in their place. */
  closeUpvalues(from: number): void {
    const captured = this.#captured;
    while (captured.length > 0 && captured[captured.length - 1] >= from) {
      const at = captured.pop() as number;
      this.stack[at] = new Slot(this.stack[at].value);
    }
  }
}
