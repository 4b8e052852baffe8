import type { Octets } from '../../text/octets.js';
import { type Instruction, Opcode, shortChunkName, type VariableName } from './compiler.js';
import { Slot } from './slot.js';
import { Closure, type Continuation, type Delegation } from './values.js';

/** Bits of `callstatus`, as fengari's interpreter knows them. */
export const FrameFlag = { Lua: 1 << 1, EndsRun: 1 << 3, TailCall: 1 << 5 } as const;

/** One call in progress. Frames are reused. fengari's interpreter names the first group of fields. */
export class Frame {
  func = new Slot();
  funcOff = 0;
  top = 0;
  callstatus = 0;
  l_base = 0;
  l_code: readonly Instruction[] = [];
  l_savedpc = 0;
  readonly previous: Frame | undefined;
  next = null;

  /** How many results the caller takes; negative for all. */
  wanted = 0;
  /** The frame for the calls that this one makes. */
  callee: Frame | undefined = undefined;
  /** In a Lua frame, where the result of the running metamethod goes. */
  target: Slot | undefined = undefined;
  /** In a host frame that has paused or delegated, how it goes on. */
  continuation: Continuation | undefined = undefined;
  rescue: Delegation['rescue'] = undefined;

  constructor(previous?: Frame) {
    this.previous = previous;
  }

  get isLua(): boolean {
    return (this.callstatus & FrameFlag.Lua) !== 0;
  }

  get closure(): Closure | undefined {
    return this.func.value instanceof Closure ? this.func.value : undefined;
  }

  /** The instruction that a Lua frame is in the middle of. */
  get instruction(): Instruction {
    return this.l_code[this.l_savedpc - 1];
  }

  get line(): number {
    return this.closure?.p.debug.lineinfo[Math.max(this.l_savedpc - 1, 0)] ?? -1;
  }

  /** `file:line: `, or nothing for a host function. */
  get position(): Octets {
    const { closure } = this;
    return closure ? `${shortChunkName(closure.p.chunkName)}:${this.line}: ` : '';
  }

  /** What the caller calls this function. */
  get name(): VariableName | undefined {
    const caller = this.previous;
    if (!caller?.closure || this.callstatus & FrameFlag.TailCall) return undefined;
    const { opcode, A } = caller.instruction;
    if (opcode === Opcode.OP_TFORCALL) return { kind: 'local', name: '(for generator)' };
    if (opcode !== Opcode.OP_CALL && opcode !== Opcode.OP_TAILCALL) return undefined;
    return caller.closure.p.registerName(A, caller.l_savedpc - 1);
  }

  /** The frame so many calls further out, if there is one. A thread's first frame stands for no call. */
  outer(levels: number): Frame | undefined {
    let frame: Frame | undefined = this;
    for (let level = 0; level < levels && frame; level++) frame = frame.previous;
    return levels >= 0 && frame?.previous ? frame : undefined;
  }
}

const TRACEBACK_HEAD = 12;
const TRACEBACK_TAIL = 10;

export function traceback(innermost: Frame | undefined): Octets {
  const frames: Frame[] = [];
  for (let frame = innermost; frame?.previous; frame = frame.previous) frames.push(frame);
  const lines =
    frames.length > TRACEBACK_HEAD + TRACEBACK_TAIL
      ? [...frames.slice(0, TRACEBACK_HEAD).map(describe), '...', ...frames.slice(-TRACEBACK_TAIL).map(describe)]
      : frames.map(describe);
  return ['stack traceback:', ...lines].join('\n\t');
}

function describe(frame: Frame): Octets {
  const { closure, name, position } = frame;
  if (name) return `${position || '[C]: '}in function '${name.name}'`;
  if (!closure) return '[C]: ?';
  const { linedefined } = closure.p.debug;
  if (linedefined === 0) return `${position}in main chunk`;
  return `${position}in function <${shortChunkName(closure.p.chunkName)}:${linedefined}>`;
}
