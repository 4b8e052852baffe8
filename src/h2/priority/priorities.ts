// Turns priority signals into a scheduler. Until a signal comes or a stream has to wait, nothing is built.
import { type Fields, findField, type Priority } from '../protocol.js';
import type { StreamTable } from '../streams/stream-table.js';
import { DEFAULT_PRIORITY, DependencyTree, type PriorityNode } from './dependency-tree.js';
import type { Scheduler } from './scheduler.js';
import { UrgencyQueue } from './urgency-queue.js';

export class Priorities {
  readonly #streams: StreamTable;
  readonly #maxIdle: number;
  #scheduler: DependencyTree | UrgencyQueue | undefined;
  /** Idle streams that have a priority, oldest first. Exists from the first signal on. */
  #idle: Set<number> | undefined;

  constructor(streams: StreamTable, maxIdle: number) {
    this.#streams = streams;
    this.#maxIdle = maxIdle;
  }

  get scheduler(): Scheduler {
    this.#scheduler ??= new DependencyTree();
    return this.#scheduler;
  }

  /** How many streams that PRIORITY_UPDATE has named are still idle. */
  get idleUrgencies(): number {
    if (!(this.#scheduler instanceof UrgencyQueue)) return 0;
    return [...(this.#idle ?? [])].filter((id) => this.#streams.isIdle(id)).length;
  }

  /** The id of the stream whose DATA goes next. */
  next(): number | undefined {
    return this.#scheduler?.next();
  }

  /** Switches to RFC 9218 for good. The streams that are ready must be announced again. */
  useUrgency(): void {
    this.#scheduler = new UrgencyQueue();
    this.#idle = new Set();
  }

  opened(id: number): void {
    if (this.#idle === undefined) return;
    this.#idle.delete(id);
    if (this.#scheduler instanceof DependencyTree) this.#scheduler.add(id);
  }

  closed(id: number): void {
    this.#scheduler?.remove(id);
  }

  /** RFC 9218 §7: a PRIORITY_UPDATE that came first outranks the request's own field. */
  readRequest(id: number, fields: Fields): void {
    if (!(this.#scheduler instanceof UrgencyQueue) || this.#scheduler.has(id)) return;
    const value = findField(fields, 'priority');
    if (value !== undefined) this.#scheduler.prioritize(id, value.toString());
  }

  setUrgency(id: number, value: string): void {
    if (!(this.#scheduler instanceof UrgencyQueue) || !this.#admit(id)) return;
    this.#scheduler.prioritize(id, value);
    this.#trimIdle();
  }

  setDependency(id: number, priority: Priority): void {
    const tree = this.#completeTree();
    if (tree === undefined || !this.#admit(id)) return;
    // RFC 7540 §5.3.1: a parent that has left the tree gives the default priority.
    tree.move(id, tree.has(priority.dependsOn) || this.#admit(priority.dependsOn) ? priority : DEFAULT_PRIORITY);
    this.#trimIdle();
  }

  /** RFC 7540 §5.3.5: a pushed stream depends on the one that promised it. */
  placePush(id: number, parentId: number): void {
    this.setDependency(id, { ...DEFAULT_PRIORITY, dependsOn: parentId });
  }

  describe(id: number): PriorityNode | undefined {
    return this.#completeTree()?.describe(id);
  }

  /** The tree, with a node for every stream, and not only for those that have waited. */
  #completeTree(): DependencyTree | undefined {
    const tree = this.scheduler;
    if (!(tree instanceof DependencyTree)) return undefined;
    if (this.#idle === undefined) {
      this.#idle = new Set();
      for (const stream of this.#streams.list()) tree.add(stream.id);
    }
    return tree;
  }

  /** Whether a stream can be given a priority: any but a closed one. */
  #admit(id: number): boolean {
    if (this.#streams.get(id) !== undefined) return true;
    if (!this.#streams.isIdle(id)) return false;
    this.#idle?.add(id);
    return true;
  }

  #trimIdle(): void {
    const idle = this.#idle as Set<number>;
    for (const oldest of idle) {
      if (idle.size <= this.#maxIdle) return;
      idle.delete(oldest);
      this.scheduler.remove(oldest);
    }
  }
}
