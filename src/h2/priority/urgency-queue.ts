// RFC 9218 §10: the most urgent first. Within an urgency, incremental responses take turns and others go in id order.
import { Heap } from './heap.js';
import type { Scheduler } from './scheduler.js';

const DEFAULT_URGENCY = 3;
const URGENCY_LEVELS = 8;

interface Entry {
  readonly id: number;
  urgency: number;
  incremental: boolean;
  turn: number;
  heapIndex: number;
}

export class UrgencyQueue implements Scheduler {
  readonly #entries = new Map<number, Entry>();
  readonly #ready = new Heap<Entry>((a, b) => (a.urgency - b.urgency || a.turn - b.turn || a.id - b.id) < 0);
  /** The turn last served at each urgency. */
  readonly #turns = new Array<number>(URGENCY_LEVELS).fill(0);

  has(id: number): boolean {
    return this.#entries.has(id);
  }

  /** Takes a `priority` field value. RFC 9218 §4: a parameter that is absent or out of range has its default. */
  prioritize(id: number, value: string): void {
    const entry = this.#entry(id);
    entry.urgency = DEFAULT_URGENCY;
    entry.incremental = false;
    for (const member of value.split(',')) {
      const [key, item = '?1'] = member.split(';')[0].trim().split('=');
      if (key === 'u') entry.urgency = /^[0-7]$/.test(item) ? Number(item) : DEFAULT_URGENCY;
      if (key === 'i') entry.incremental = item === '?1';
    }
    entry.turn = this.#turns[entry.urgency];
    if (entry.heapIndex >= 0) this.#ready.reorder(entry);
  }

  setReady(id: number, ready: boolean): void {
    const entry = this.#entry(id);
    if (ready === entry.heapIndex >= 0) return;
    if (ready) {
      entry.turn = Math.max(entry.turn, this.#turns[entry.urgency]);
      this.#ready.add(entry);
    } else {
      this.#ready.remove(entry);
    }
  }

  next(): number | undefined {
    return this.#ready.top?.id;
  }

  charge(id: number, bytes: number): void {
    const entry = this.#entry(id);
    this.#turns[entry.urgency] = entry.turn;
    if (!entry.incremental) return;
    entry.turn += bytes;
    this.#ready.reorder(entry);
  }

  remove(id: number): void {
    if (!this.#entries.has(id)) return;
    this.setReady(id, false);
    this.#entries.delete(id);
  }

  #entry(id: number): Entry {
    let entry = this.#entries.get(id);
    if (entry === undefined) {
      entry = { id, urgency: DEFAULT_URGENCY, incremental: false, turn: 0, heapIndex: -1 };
      this.#entries.set(id, entry);
    }
    return entry;
  }
}
