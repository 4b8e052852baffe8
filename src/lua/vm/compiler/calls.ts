// Translates calls and returns. A count of 0 in an instruction stands for any number of values, which pass through `v`.
import { within } from '../frame.js';
import type { Instruction } from '../prototype.js';
import { MAX_SHORTCUT_ARGUMENTS } from '../shortcuts.js';
import type { Translation, Writer } from './writer.js';

/** Puts the results in `v` into so many registers. */
export function spread(w: Writer, first: number, count: number): string {
  if (count === 0) return '';
  if (count === 1) return w.write(first, 'isList(v)?v[0]:v');
  const registers = Array.from({ length: count }, (_, offset) => first + offset);
  const fromList = registers.map((register, offset) => w.write(register, `v[${offset}]`));
  const fromValue = registers.map((register, offset) => w.write(register, offset === 0 ? 'v' : 'undefined'));
  return `if(isList(v)){${fromList.join('')}}else{${fromValue.join('')}}`;
}

/** Writes an expression for each way that an instruction's arguments may come. */
function withArguments(
  w: Writer,
  { a, b }: Instruction,
  fixed: (args: string[]) => string,
  listed: (list: string) => string,
): string {
  if (b > 0) return fixed(w.readAll(a + 1, b - 1));
  const args = w.readUpToOpen(a + 1);
  return `isList(v)?${listed(args.length === 0 ? 'v' : `[${args},...v]`)}:${fixed([...args, 'v'])}`;
}

/** `g` is the frame for this function's calls. */
function invocation(w: Writer, callee: string, args: string[]): string {
  if (w.isBrief) return `call(f,${callee},[${args}])`;
  return `${callee}?.run?${callee}.run(${['g', 'room', ...args]}):${hostInvocation(callee, args)}`;
}

function hostInvocation(callee: string, args: string[]): string {
  const hasShortcut = args.length > 0 && args.length <= MAX_SHORTCUT_ARGUMENTS;
  return `${hasShortcut ? `${callee}?.with${args.length}?.(${args})??` : ''}call(f,${callee},[${args}])`;
}

export function call(w: Writer, instruction: Instruction): Translation {
  const { a, c } = instruction;
  const callee = w.read(a);
  return {
    prepare: `f.point=${within(w.pc)};`,
    attempt: withArguments(
      w,
      instruction,
      (args) => invocation(w, callee, args),
      (list) => `call(f,${callee},${list})`,
    ),
    finish: c === 0 ? '' : spread(w, a, c - 1),
  };
}

/**
 * The callee takes over the frame, though not the place on JavaScript's stack. When that runs out of room and
 * unwinds, there is nothing to save for a function that has made its tail call.
 */
export function tailCall(w: Writer, instruction: Instruction): Translation {
  const callee = w.read(instruction.a);
  const listed = (list: string): string => `tailCall(f,${callee},${list})`;
  const fixed = (args: string[]): string =>
    `${callee}?.run?${callee}.run(${['f', 'room', ...args]}):${listed(`[${args}]`)}`;
  const proper = withArguments(w, instruction, fixed, listed);
  return {
    prepare: `if(${callee}?.run||isTailCallable(f,${callee}))return ${proper};f.point=${within(w.pc)};`,
    attempt: withArguments(
      w,
      instruction,
      (args) => hostInvocation(callee, args),
      (list) => `call(f,${callee},${list})`,
    ),
    finish: '',
  };
}

export function callIterator(w: Writer, { a, c }: Instruction): Translation {
  return {
    prepare: `f.point=${within(w.pc)};`,
    attempt: invocation(w, w.read(a), w.readAll(a + 1, 2)),
    finish: `${spread(w, a + 3, c)}if(r${a + 3}===undefined)${w.jump}r${a + 2}=r${a + 3};`,
  };
}

export function leave(w: Writer, { a, b }: Instruction): Translation {
  if (b === 1) return 'return NO_VALUES;';
  if (b === 2) return `return ${w.read(a)};`;
  if (b > 2) return `return [${w.readAll(a, b - 1)}];`;
  const values = w.readUpToOpen(a);
  return values.length === 0 ? 'return v;' : `return [${values},...listOf(v)];`;
}
