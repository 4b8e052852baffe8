// Each register is a JavaScript variable. While it holds a local that a closure captures, it holds that local's Cell.
import type { Local, Prototype } from '../prototype.js';

export class Variables {
  /** For each instruction, how many registers are locals. The others are temporaries. */
  readonly localCounts: Uint8Array;
  /** For each instruction, the captured locals in scope. */
  readonly #captured: (readonly Local[])[];
  /** Those of `local function`s that call themselves: the instruction that makes the closure makes the cell. */
  readonly #recursive = new Set<Local>();

  constructor({ code, locals, functions }: Prototype) {
    this.localCounts = new Uint8Array(code.length);
    for (const { register, start, end } of locals) this.localCounts.fill(register + 1, start, end);
    this.#captured = new Array(code.length).fill([]);

    const captured = new Set<Local>();
    for (const [pc, { operation, a, b }] of code.entries()) {
      if (operation !== 'CLOSURE') continue;
      for (const { isLocal, index } of functions[b].upvalues) {
        if (!isLocal) continue;
        const at = index === a ? pc + 1 : pc;
        const local = locals.find(({ register, start, end }) => register === index && start <= at && at < end) as Local;
        captured.add(local);
        if (index === a) this.#recursive.add(local);
      }
    }
    for (const local of locals.filter((local) => captured.has(local))) {
      // Scopes nest, and the outer ones come first.
      this.#captured.fill([...this.#captured[local.start], local], local.start, local.end);
    }
  }

  holdsCell(pc: number, register: number): boolean {
    return this.#captured[pc].some((local) => local.register === register);
  }

  /** The statements that give new cells to the locals that come into scope between two instructions. */
  newCells(from: number, to: number): string {
    let text = '';
    for (const local of this.#captured[to] ?? []) {
      const enters = from < local.start || from >= local.end;
      if (enters && !this.#recursive.has(local)) text += `r${local.register}=new Cell(r${local.register});`;
    }
    return text;
  }
}
