import type { Octets } from '../../text/octets.js';
import { spendStep } from '../vm/budget.js';
import type { LuaValue } from '../vm/values.js';
import { type Item, type Pattern, Step } from './pattern.js';

const NO_MATCH = -1;

/** Searches one string for one pattern, by backtracking. Offsets start at 0. */
export class Matcher {
  /** Where the last match starts and ends. */
  start = 0;
  end = 0;
  readonly #subject: Octets;
  readonly #pattern: Pattern;
  /** The start and end of each capture. A pattern has no alternatives, so a match always sets them all. */
  readonly #bounds: number[] = [];

  constructor(subject: Octets, pattern: Pattern) {
    this.#subject = subject;
    this.#pattern = pattern;
  }

  get captureCount(): number {
    return this.#pattern.positional.length;
  }

  /** Where to search next, so that an empty match is not found twice. */
  get resumeAt(): number {
    return this.end > this.start ? this.end : this.end + 1;
  }

  get matched(): Octets {
    return this.#subject.slice(this.start, this.end);
  }

  search(from: number): boolean {
    for (let start = from; start <= this.#subject.length; start++) {
      const end = this.#match(0, start);
      if (end !== NO_MATCH) {
        this.start = start;
        this.end = end;
        return true;
      }
      if (this.#pattern.anchored) break;
    }
    return false;
  }

  /** In a pattern without captures, the whole match stands in for the first. */
  capture(index: number): Octets | number {
    if (index >= this.captureCount) {
      if (index > 0) throw new Error('invalid capture index');
      return this.matched;
    }
    const start = this.#bounds[2 * index];
    return this.#pattern.positional[index] ? start + 1 : this.#subject.slice(start, this.#bounds[2 * index + 1]);
  }

  captures(): LuaValue[] {
    const values = [this.capture(0)];
    for (let index = 1; index < this.captureCount; index++) values.push(this.capture(index));
    return values;
  }

  /** Matches the items from `first` on, and gives the offset where they end. */
  #match(first: number, from: number): number {
    const { items } = this.#pattern;
    let at = from;
    spendStep();
    for (let index = first; index < items.length && at !== NO_MATCH; index++) {
      const item = items[index];
      if (item.step === Step.LazyRun) return this.#matchLazily(item, index + 1, at);
      if (item.step !== Step.Run) {
        at = this.#matchSpecial(item, at);
        continue;
      }
      const shortest = at + item.min;
      at = this.#endOfRun(item, at);
      if (at < shortest) return NO_MATCH;
      for (; at > shortest; at--) {
        const end = this.#match(index + 1, at);
        if (end !== NO_MATCH) return end;
      }
    }
    return at;
  }

  #endOfRun({ set, max }: Item, from: number): number {
    const subject = this.#subject;
    const limit = Math.min(subject.length, from + max);
    let at = from;
    while (at < limit && set[subject.charCodeAt(at)] === 1) at++;
    return at;
  }

  #matchLazily({ set }: Item, rest: number, from: number): number {
    for (let at = from; ; at++) {
      const end = this.#match(rest, at);
      if (end !== NO_MATCH || at === this.#subject.length || set[this.#subject.charCodeAt(at)] !== 1) return end;
    }
  }

  #matchSpecial({ step, set, capture, text }: Item, at: number): number {
    const subject = this.#subject;
    switch (step) {
      case Step.Open:
      case Step.Close:
        this.#bounds[2 * capture + (step === Step.Close ? 1 : 0)] = at;
        return at;
      case Step.End:
        return at === subject.length ? at : NO_MATCH;
      case Step.Frontier:
        return !set[subject.charCodeAt(at - 1) || 0] && set[subject.charCodeAt(at) || 0] ? at : NO_MATCH;
      case Step.Balance:
        return this.#matchBalanced(text, at);
      case Step.Repeat: {
        const earlier = this.capture(capture) as Octets;
        return subject.startsWith(earlier, at) ? at + earlier.length : NO_MATCH;
      }
      default:
        throw new Error(text);
    }
  }

  #matchBalanced([open, close]: Octets, from: number): number {
    const subject = this.#subject;
    if (subject[from] !== open) return NO_MATCH;
    for (let at = from + 1, depth = 1; at < subject.length; at++) {
      spendStep();
      if (subject[at] === close) depth--;
      else if (subject[at] === open) depth++;
      if (depth === 0) return at + 1;
    }
    return NO_MATCH;
  }
}
