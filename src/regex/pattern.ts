// A user's regex, which no subject can make freeze the server. V8 runs it directly on every subject so short that the
// worst case is provably quick. Longer ones go to a linear engine or run under a deadline, past which they do not match.
import { escapeOctets, type Octets } from '../http/octets.js';
import type { Log } from '../text/log.js';
import { literalPrefix, stepBound } from './analysis.js';
import { GAVE_UP, withDeadline } from './deadline.js';
import { nativeSource } from './dialect.js';
import { type Engine, linearEngine, type Mode } from './linear.js';
import { parseRegex, type RegexNode } from './syntax.js';

/** A millisecond or two of backtracking. */
const MAX_UNGUARDED_STEPS = 2_000_000;
/** Up to this length, the linear engine costs about what setting a deadline does. */
const SHORT_SUBJECT_BYTES = 512;
const DEADLINE_MS = 100;
/** For a while after a pattern has given up, its deadline is short, so that a flood of such requests stays cheap. */
const WARY_DEADLINE_MS = 2;
const WARY_PERIOD_MS = 1000;
/** A long subject gets time for an honest pass over it, on top of the deadline. */
const BYTES_PER_MS = 50_000;

export class Pattern {
  /** Bytes that every match starts with. */
  readonly prefix: Octets;
  readonly #pattern: Octets;
  readonly #mode: Mode;
  readonly #log: Log;
  readonly #tree: RegexNode;
  readonly #native: RegExp;
  #maxUnguardedBytes: number | undefined;
  #linear: { readonly engine: Engine | undefined } | undefined;
  #waryUntil = 0;
  #nativeWaryUntil = 0;

  constructor(pattern: Octets, mode: Mode, log: Log) {
    const source = nativeSource(pattern);
    this.#pattern = pattern;
    this.#mode = mode;
    this.#log = log;
    this.#tree = parseRegex(source);
    this.#native = new RegExp(mode === 'whole' ? `^(?:${source})$` : source);
    this.prefix = literalPrefix(this.#tree);
  }

  /** The text that matches. */
  match(subject: Octets): Octets | undefined {
    this.#maxUnguardedBytes ??= maxUnguardedBytes(this.#tree, this.#mode);
    return subject.length <= this.#maxUnguardedBytes ? this.#matchNatively(subject) : this.#matchGuarded(subject);
  }

  #matchNatively(subject: Octets): Octets | undefined {
    if (this.#mode === 'search') return this.#native.exec(subject)?.[0];
    return this.#native.test(subject) ? subject : undefined;
  }

  #matchGuarded(subject: Octets): Octets | undefined {
    const short = subject.length <= SHORT_SUBJECT_BYTES ? this.#linearEngine() : undefined;
    if (short !== undefined) return short(subject);

    const now = performance.now();
    const deadline = (now < this.#waryUntil ? WARY_DEADLINE_MS : DEADLINE_MS) + subject.length / BYTES_PER_MS;
    // V8 is by far the quicker on ordinary subjects, so it goes first unless it has just failed.
    if (now >= this.#nativeWaryUntil || this.#linearEngine() === undefined) {
      const result = withDeadline(deadline, () => this.#matchNatively(subject));
      if (result !== GAVE_UP) return result;
      this.#nativeWaryUntil = performance.now() + WARY_PERIOD_MS;
    }
    const linear = this.#linearEngine();
    const result = linear === undefined ? GAVE_UP : withDeadline(deadline, () => linear(subject));
    if (result !== GAVE_UP) return result;

    if (now >= this.#waryUntil) this.#warn(subject);
    this.#waryUntil = performance.now() + WARY_PERIOD_MS;
    return undefined;
  }

  #linearEngine(): Engine | undefined {
    this.#linear ??= { engine: linearEngine(this.#tree, this.#mode) };
    return this.#linear.engine;
  }

  #warn(subject: Octets): void {
    this.#log.warn(
      `the regex "${escapeOctets(this.#pattern)}" took too long on a value of ${subject.length} bytes, ` +
        'which counts as no match. Simplify its nested or overlapping repeats.',
    );
  }
}

/** The longest subject whose worst case is within bounds, or -1. */
function maxUnguardedBytes(tree: RegexNode, mode: Mode): number {
  const steps = stepBound(tree);
  const first = tree.kind === 'sequence' ? tree.items.at(0) : undefined;
  const anchored = mode === 'whole' || (first?.kind === 'anchor' && first.token === '^');
  let safe = -1;
  for (let stride = 2 ** 20; stride >= 1; stride /= 2) {
    const length = safe + stride;
    if (steps(length) * (anchored ? 1 : length + 1) <= MAX_UNGUARDED_STEPS) safe = length;
  }
  return safe;
}
