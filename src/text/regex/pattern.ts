// A user's regex, which no subject can make freeze the server. V8 runs it directly on every subject so short that the
// worst case is provably quick. Longer ones go to a linear engine or run under a deadline, past which they do not match.

import type { Log } from '../log.js';
import { escapeOctets, type Octets, toOctets } from '../octets.js';
import { literalOutline, stepBound } from './analysis.js';
import { GAVE_UP, withDeadline } from './deadline.js';
import { type Alphabet, nativeRegex } from './dialect.js';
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
const NATIVE_BYTES_PER_MS = 100_000;
const LINEAR_BYTES_PER_MS = 500;
const MAX_LINEAR_PASS_MS = 500;

type Outcome = Octets | undefined | typeof GAVE_UP;

export class Pattern {
  readonly #pattern: Octets;
  readonly #mode: Mode;
  readonly #log: Log;
  readonly #source: string;
  readonly #flags: string | undefined;
  readonly #native: RegExp;
  #maxUnguardedBytes: number | undefined;
  #linear: { readonly engine: Engine | undefined } | undefined;
  #waryUntil = 0;
  #skipNativeUntil = 0;

  /** Over characters, the pattern, the subjects and the matches are all text rather than octets. */
  constructor(pattern: string, mode: Mode, log: Log, alphabet: Alphabet = 'bytes') {
    const { source, flags } = nativeRegex(pattern, alphabet);
    this.#pattern = alphabet === 'bytes' ? pattern : toOctets(pattern);
    this.#flags = flags;
    this.#mode = mode;
    this.#log = log;
    this.#source = source;
    this.#native = new RegExp(mode === 'whole' ? `^(?:${source})$` : source, flags);
  }

  /** Its literal parts, between each two of which anything may come. */
  get outline(): Octets[] {
    return literalOutline(parseRegex(this.#source, this.#flags));
  }

  /** The text that matches. */
  match(subject: Octets): Octets | undefined {
    this.#maxUnguardedBytes ??= maxUnguardedBytes(parseRegex(this.#source, this.#flags), this.#mode);
    return subject.length <= this.#maxUnguardedBytes ? this.#matchNatively(subject) : this.#matchGuarded(subject);
  }

  #matchNatively(subject: Octets): Octets | undefined {
    if (this.#mode === 'whole') return this.#native.test(subject) ? subject : undefined;
    const found = this.#native.exec(subject);
    return (this.#mode === 'group' ? found?.[1] : undefined) ?? found?.[0];
  }

  #matchGuarded(subject: Octets): Octets | undefined {
    const short = subject.length <= SHORT_SUBJECT_BYTES ? this.#linearEngine(subject) : undefined;
    if (short !== undefined) return short(subject);

    const wary = performance.now() < this.#waryUntil;
    const deadline = wary ? WARY_DEADLINE_MS : DEADLINE_MS;
    let result = this.#tryNatively(subject, deadline);
    if (result === GAVE_UP) result = this.#tryLinearly(subject, deadline);
    if (result !== GAVE_UP) return result;
    // The period is never extended, so honest subjects that need the full deadline get it back.
    if (!wary) {
      this.#waryUntil = performance.now() + WARY_PERIOD_MS;
      this.#warn(subject);
    }
    return undefined;
  }

  /** V8 is by far the quicker on ordinary subjects. It is passed over only when it has just failed. */
  #tryNatively(subject: Octets, deadline: number): Outcome {
    if (performance.now() < this.#skipNativeUntil && this.#linearEngine(subject) !== undefined) return GAVE_UP;
    const result = withDeadline(deadline + subject.length / NATIVE_BYTES_PER_MS, () => this.#matchNatively(subject));
    if (result === GAVE_UP) this.#skipNativeUntil = performance.now() + WARY_PERIOD_MS;
    return result;
  }

  #tryLinearly(subject: Octets, deadline: number): Outcome {
    const linear = this.#linearEngine(subject);
    if (linear === undefined) return GAVE_UP;
    const pass = Math.min(subject.length / LINEAR_BYTES_PER_MS, MAX_LINEAR_PASS_MS);
    return withDeadline(deadline + pass, () => linear(subject));
  }

  #linearEngine(subject: string): Engine | undefined {
    // The parsed pattern does not tell one character beyond ASCII from another.
    if (this.#flags !== undefined && /[^\0-\x7f]/.test(subject)) return undefined;
    this.#linear ??= { engine: linearEngine(parseRegex(this.#source, this.#flags), this.#mode) };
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
