// The dependency tree of RFC 7540 §5.3, served by weighted fair queueing at each node.
//
// A node is in its parent's heap exactly while it, or a descendant, is ready. Nothing recurses: the peer picks the depth.
import type { Priority } from '../protocol.js';
import { Heap } from './heap.js';
import type { Scheduler } from './scheduler.js';

export const DEFAULT_PRIORITY: Priority = { dependsOn: 0, weight: 16 };

/** A stream's place in the tree. */
export interface PriorityNode {
  /** Undefined for the root, stream 0. */
  readonly parent: number | undefined;
  readonly weight: number;
  readonly children: readonly number[];
}

class Node {
  readonly id: number;
  parent: Node | undefined = undefined;
  weight = DEFAULT_PRIORITY.weight;
  readonly children = new Set<Node>();
  ready = false;
  readonly busyChildren = new Heap<Node>((a, b) => a.turn < b.turn || (a.turn === b.turn && a.id < b.id));
  heapIndex = -1;
  /** Virtual time: when this node is next due among its siblings, and how far its own children have been served. */
  turn = 0;
  childrenTurn = 0;

  constructor(id: number) {
    this.id = id;
  }
}

export class DependencyTree implements Scheduler {
  readonly #root = new Node(0);
  readonly #nodes = new Map<number, Node>([[0, this.#root]]);

  has(id: number): boolean {
    return this.#nodes.has(id);
  }

  describe(id: number): PriorityNode | undefined {
    const node = this.#nodes.get(id);
    return node && { parent: node.parent?.id, weight: node.weight, children: [...node.children].map(({ id }) => id) };
  }

  /** Gives a stream the default priority, unless it has a place already. */
  add(id: number): void {
    this.#node(id);
  }

  // RFC 7540 §5.3.3
  move(id: number, { dependsOn, weight, exclusive }: Priority): void {
    const node = this.#node(id);
    const parent = this.#node(dependsOn);
    if (isAncestor(node, parent)) reparent(parent, node.parent);
    reparent(node, undefined);
    if (exclusive) for (const sibling of parent.children) reparent(sibling, node);
    node.weight = weight;
    reparent(node, parent);
  }

  // RFC 7540 §5.3.4: the children share their parent's weight.
  remove(id: number): void {
    const node = this.#nodes.get(id);
    if (node === undefined) return;
    let total = 0;
    for (const child of node.children) total += child.weight;
    for (const child of node.children) {
      child.weight = Math.max(1, Math.floor((node.weight * child.weight) / total));
      reparent(child, node.parent);
    }
    reparent(node, undefined);
    this.#nodes.delete(id);
  }

  setReady(id: number, ready: boolean): void {
    const node = this.#node(id);
    node.ready = ready;
    settle(node);
  }

  next(): number | undefined {
    let node: Node | undefined = this.#root;
    while (node !== undefined && !node.ready) node = node.busyChildren.top;
    return node?.id;
  }

  charge(id: number, bytes: number): void {
    for (let node = this.#node(id); node.parent !== undefined; node = node.parent) {
      node.parent.childrenTurn = node.turn;
      node.turn += bytes / node.weight;
      node.parent.busyChildren.reorder(node);
    }
  }

  #node(id: number): Node {
    let node = this.#nodes.get(id);
    if (node === undefined) {
      node = new Node(id);
      this.#nodes.set(id, node);
      reparent(node, this.#root);
    }
    return node;
  }
}

function isAncestor(ancestor: Node, node: Node): boolean {
  if (ancestor.children.size === 0) return false;
  let above = node.parent;
  while (above !== undefined && above !== ancestor) above = above.parent;
  return above === ancestor;
}

function reparent(node: Node, parent: Node | undefined): void {
  const former = node.parent;
  if (former !== undefined) {
    former.children.delete(node);
    if (node.heapIndex >= 0) former.busyChildren.remove(node);
    settle(former);
  }
  node.parent = parent;
  node.turn = 0;
  parent?.children.add(node);
  settle(node);
}

/** Restores the heap invariant, from a node up to the first ancestor that it does not change. */
function settle(start: Node): void {
  for (let node = start; node.parent !== undefined; node = node.parent) {
    const busy = node.ready || node.busyChildren.top !== undefined;
    if (busy === node.heapIndex >= 0) return;
    if (busy) {
      // Time spent with nothing to send earns no credit.
      node.turn = Math.max(node.turn, node.parent.childrenTurn);
      node.parent.busyChildren.add(node);
    } else {
      node.parent.busyChildren.remove(node);
    }
  }
}
