// A table constructor that starts with named fields makes room for them all at once, and then only fills them in.
import type { Octets } from '../../../text/octets.js';
import type { Instruction } from '../prototype.js';

/** Up to this, NEWTABLE has the exact number of its constructor's fields. */
const MAX_LAID_OUT = 16;

export class Layouts {
  readonly #keys = new Map<number, Octets[]>();
  readonly #positions = new Map<number, number>();

  constructor(code: readonly Instruction[]) {
    for (const [start, { operation, a: table, c: fieldCount }] of code.entries()) {
      if (operation !== 'NEWTABLE') continue;
      const keys: Octets[] = [];
      this.#keys.set(start, keys);
      for (let pc = start + 1; keys.length < Math.min(fieldCount, MAX_LAID_OUT); pc++) {
        const { operation, a, left } = code[pc];
        if (operation !== 'SETTABLE' || a !== table) continue;
        if (typeof left === 'number' || typeof left.constant !== 'string' || keys.includes(left.constant)) break;
        this.#positions.set(pc, 2 * keys.length);
        keys.push(left.constant);
      }
    }
  }

  /** The keys that a NEWTABLE lays out. */
  keysOf(pc: number): readonly Octets[] {
    return this.#keys.get(pc) as Octets[];
  }

  /** Where among the entries a SETTABLE's key is, if it was laid out. */
  positionOf(pc: number): number | undefined {
    return this.#positions.get(pc);
  }
}
