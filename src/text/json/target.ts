import type { Octets } from '../octets.js';
import { Span } from '../span.js';

/** Up to this many names, comparing each in place is quicker than cutting the name out and hashing it. */
const FEW_CHILDREN = 8;

/** A place that some pointer leads to or through. Targets form a tree, whose root is the whole document. */
export class Target {
  /** The reading that last found this place, and where. */
  reading = 0;
  start = 0;
  end = 0;
  readonly parent: Target | undefined;
  readonly #name: Span;
  readonly #children: Target[] = [];
  readonly #byName = new Map<Octets, Target>();

  constructor(name: Octets, parent: Target | undefined) {
    this.#name = Span.constant(name);
    this.parent = parent;
  }

  get isLeaf(): boolean {
    return this.#children.length === 0;
  }

  /** The child of this name, made if need be. */
  descend(name: Octets): Target {
    let child = this.#byName.get(name);
    if (child === undefined) {
      child = new Target(name, this);
      this.#children.push(child);
      this.#byName.set(name, child);
    }
    return child;
  }

  child(name: Octets): Target | undefined {
    return this.#byName.get(name);
  }

  /** The child named by a range of bytes. */
  childAt(bytes: Buffer, start: number, end: number): Target | undefined {
    const children = this.#children;
    if (children.length > FEW_CHILDREN) return this.child(bytes.toString('latin1', start, end));
    for (let index = 0; index < children.length; index++) {
      const child = children[index];
      if (child.#name.length === end - start && child.#name.liesAt(bytes, start)) return child;
    }
    return undefined;
  }
}
