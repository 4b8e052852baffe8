// Turns jumps into JavaScript's labelled blocks and loops, which V8 optimises far better than one big `switch`.
//
// A forward jump breaks out of a block that ends at its target. A backward one continues a loop that starts there.
// To get into the middle of either, as a saved frame or an odd `goto` must, code sets `go` to a point and starts at
// the top: each block and loop around that point is then a `switch` on `go`.
import { before, START } from '../frame.js';
import type { Instruction } from '../prototype.js';

/** The code of some consecutive instructions. */
export interface Piece {
  readonly start: number;
  readonly text: string;
  /** The points in it that `go` can lead to. */
  readonly entries: readonly number[];
}

/** Marks the place that `go` leads to. */
export function entry(point: number): string {
  return `case ${point}:go=${START};`;
}

export class ControlFlow {
  readonly #code: readonly Instruction[];
  /** From each loop's first instruction to the one after its last. They nest, and the outer ones come first. */
  readonly #loops = new Map<number, number>();
  /** From the end of each block to its first jump. */
  readonly #blocks = new Map<number, number>();
  /** The instructions in the middle of a loop that are jumped to from outside it. */
  readonly sideDoors = new Set<number>();

  constructor(code: readonly Instruction[]) {
    this.#code = code;
    const loops = new Map<number, number>();
    for (const [pc, { target }] of code.entries()) {
      if (target !== undefined && target <= pc) loops.set(target, pc + 1);
    }
    const sorted = [...loops].sort(([first], [second]) => first - second);
    for (const [index, [head, ownEnd]] of sorted.entries()) {
      let end = ownEnd;
      for (let inner = index + 1; inner < sorted.length && sorted[inner][0] < end; inner++) {
        end = Math.max(end, sorted[inner][1]);
      }
      this.#loops.set(head, end);
    }
    for (const [pc, { target }] of code.entries()) {
      if (target === undefined || target <= pc) continue;
      const end = this.#firstStop(pc, target);
      if (end !== target) this.sideDoors.add(target);
      if (!this.#blocks.has(end)) this.#blocks.set(end, pc);
    }
  }

  get hasLoops(): boolean {
    return this.#loops.size > 0;
  }

  isLoopHead(pc: number): boolean {
    return this.#loops.has(pc);
  }

  /** The statements that take an instruction to its target. */
  jump(pc: number): string {
    const target = this.#code[pc].target as number;
    if (target <= pc) return `continue L${target};`;
    const end = this.#firstStop(pc, target);
    return `${end === target ? '' : `go=${before(target)};`}break B${end};`;
  }

  /** Puts a function's pieces, one for each instruction, in their blocks and loops. */
  assemble(prologue: Piece, pieces: readonly Piece[]): string {
    const heads = new Map<number, number[]>();
    for (const [head, end] of this.#loops) heads.set(end, [head, ...(heads.get(end) ?? [])]);
    const done = [prologue];
    const wrap = (from: number, enclose: (body: string) => string): void => {
      const inside = done.splice(done.findLastIndex(({ start }) => start <= from));
      const entries = inside.flatMap((piece) => piece.entries);
      const cases = entries.map((point) => `case ${point}:`).join('');
      done.push({ start: inside[0].start, text: cases + enclose(sequence(inside)), entries });
    };
    for (const piece of pieces) {
      done.push(piece);
      const end = piece.start + 1;
      for (const head of heads.get(end) ?? []) wrap(head, (body) => `L${head}:for(;;){${body}break}`);
      const firstJump = this.#blocks.get(end);
      if (firstJump !== undefined) wrap(firstJump, (body) => `B${end}:{${body}}`);
    }
    return sequence(done);
  }

  /** The target, or the head of the outermost loop that a jump to it would enter. */
  #firstStop(pc: number, target: number): number {
    for (const [head, end] of this.#loops) {
      if (head >= target) break;
      if (head > pc && target < end) return head;
    }
    return target;
  }
}

function sequence(pieces: readonly Piece[]): string {
  const text = pieces.map((piece) => piece.text).join('\n');
  return pieces.some((piece) => piece.entries.length > 0) ? `switch(go){case ${START}:${text}}` : text;
}
