// Compiles Lua patterns (Lua 5.1 manual §5.4.1). They are not turned into RegExps, which no budget could interrupt.
import type { Octets } from '../../text/octets.js';

export const Step = {
  Run: 0,
  LazyRun: 1,
  Open: 2,
  Close: 3,
  End: 4,
  Balance: 5,
  Frontier: 6,
  Repeat: 7,
  Fault: 8,
} as const;

/** 1 at the bytes that belong. */
type ByteSet = Uint8Array;

export interface Item {
  readonly step: (typeof Step)[keyof typeof Step];
  readonly set: ByteSet;
  readonly min: number;
  readonly max: number;
  /** The capture to open, close or repeat. */
  readonly capture: number;
  /** The two brackets to balance, or what is wrong. As in Lua, a fault counts only if matching gets that far. */
  readonly text: Octets;
}

export interface Pattern {
  readonly anchored: boolean;
  readonly items: readonly Item[];
  /** For each capture, whether it is `()`, which gives a position. */
  readonly positional: readonly boolean[];
}

const MAX_CAPTURES = 32;
const UNBOUNDED = 2 ** 30;

const CLASSES: Readonly<Record<string, RegExp>> = {
  a: /[A-Za-z]/,
  c: /[\0-\x1f\x7f]/,
  d: /\d/,
  g: /[!-~]/,
  l: /[a-z]/,
  p: /[!-/:-@[-`{-~]/,
  s: /[\t-\r ]/,
  u: /[A-Z]/,
  w: /[A-Za-z\d]/,
  x: /[A-Fa-f\d]/,
  z: /\0/,
};

const QUANTIFIERS: Readonly<Record<string, Partial<Item>>> = {
  '*': { min: 0, max: UNBOUNDED },
  '+': { max: UNBOUNDED },
  '?': { min: 0 },
  '-': { step: Step.LazyRun },
};

const EVERY_BYTE = new Uint8Array(256).fill(1);
const sharedSets = new Map<string, ByteSet>();

/** The set of one character, or of `%` and one character. */
function simpleSet(spelling: Octets): ByteSet {
  let set = sharedSets.get(spelling);
  if (!set) {
    const last = spelling[spelling.length - 1];
    const members = spelling.length > 1 ? CLASSES[last.toLowerCase()] : undefined;
    set = EVERY_BYTE.map((_, byte) => {
      const char = String.fromCharCode(byte);
      return Number(members ? members.test(char) === last >= 'a' : char === last);
    });
    sharedSets.set(spelling, set);
  }
  return set;
}

/** The set of what stands between `[` or `[^` and `]`. */
function bracketSet(members: Octets): ByteSet {
  const set = new Uint8Array(256);
  for (let at = 0; at < members.length; at++) {
    if (members[at] === '%') {
      const named = simpleSet(members.slice(at, ++at + 1));
      for (let byte = 0; byte < 256; byte++) set[byte] |= named[byte];
    } else if (members[at + 1] === '-' && at + 2 < members.length) {
      set.fill(1, members.charCodeAt(at), members.charCodeAt(at + 2) + 1);
      at += 2;
    } else set[members.charCodeAt(at)] = 1;
  }
  return set;
}

class PatternFault extends Error {}

class PatternReader {
  readonly items: Item[] = [];
  readonly positional: boolean[] = [];
  readonly #unclosed: number[] = [];
  readonly #source: Octets;
  #at = 0;

  constructor(source: Octets) {
    this.#source = source;
    try {
      while (this.#at < source.length) this.#readItem();
      if (this.#unclosed.length > 0) throw new PatternFault('unfinished capture');
    } catch (fault) {
      if (!(fault instanceof PatternFault)) throw fault;
      this.#add({ step: Step.Fault, text: fault.message });
    }
  }

  #add({ step = Step.Run, set = EVERY_BYTE, min = 1, max = 1, capture = 0, text = '' }: Partial<Item>): void {
    this.items.push({ step, set, min, max, capture, text });
  }

  #take(expected: Octets): boolean {
    const found = this.#source.startsWith(expected, this.#at);
    if (found) this.#at += expected.length;
    return found;
  }

  #readItem(): void {
    if (this.#take('(')) this.#openCapture();
    else if (this.#take(')')) this.#closeCapture();
    else if (this.#at === this.#source.length - 1 && this.#take('$')) this.#add({ step: Step.End });
    else if (this.#take('%b')) this.#readBalance();
    else if (this.#take('%f')) this.#readFrontier();
    else if (/^%\d/.test(this.#source.slice(this.#at, this.#at + 2))) this.#readRepeat();
    else {
      const set = this.#readSet();
      const quantifier = QUANTIFIERS[this.#source.charAt(this.#at)];
      if (quantifier) this.#at++;
      this.#add({ set, ...quantifier });
    }
  }

  #openCapture(): void {
    const capture = this.positional.push(this.#source[this.#at] === ')') - 1;
    if (capture === MAX_CAPTURES) throw new PatternFault('too many captures');
    this.#unclosed.push(capture);
    this.#add({ step: Step.Open, capture });
  }

  #closeCapture(): void {
    const capture = this.#unclosed.pop();
    if (capture === undefined) throw new PatternFault('invalid pattern capture');
    this.#add({ step: Step.Close, capture });
  }

  #readBalance(): void {
    const text = this.#source.slice(this.#at, this.#at + 2);
    if (text.length < 2) throw new PatternFault('unbalanced pattern');
    this.#at += 2;
    this.#add({ step: Step.Balance, text });
  }

  #readFrontier(): void {
    if (this.#source[this.#at] !== '[') throw new PatternFault("missing '[' after '%f' in pattern");
    this.#add({ step: Step.Frontier, set: this.#readSet() });
  }

  #readRepeat(): void {
    const capture = Number(this.#source[this.#at + 1]) - 1;
    if (!(capture in this.positional) || this.#unclosed.includes(capture))
      throw new PatternFault('invalid capture index');
    this.#at += 2;
    // No text equals a position, so that is an empty set.
    this.#add(this.positional[capture] ? { set: bracketSet('') } : { step: Step.Repeat, capture });
  }

  #readSet(): ByteSet {
    if (this.#take('.')) return EVERY_BYTE;
    if (this.#take('[')) return this.#readBrackets();
    const start = this.#at;
    this.#at += this.#source[start] === '%' ? 2 : 1;
    if (this.#at > this.#source.length) throw new PatternFault("malformed pattern (ends with '%')");
    return simpleSet(this.#source.slice(start, this.#at));
  }

  /** A `]` that comes first is a member. */
  #readBrackets(): ByteSet {
    const negated = this.#take('^');
    const start = this.#at;
    do {
      if (this.#at >= this.#source.length) throw new PatternFault("malformed pattern (missing ']')");
      this.#at += this.#source[this.#at] === '%' ? 2 : 1;
    } while (!this.#take(']'));
    const set = bracketSet(this.#source.slice(start, this.#at - 1));
    return negated ? set.map((member) => member ^ 1) : set;
  }
}

export function compilePattern(source: Octets): Pattern {
  const anchored = source.startsWith('^');
  const { items, positional } = new PatternReader(anchored ? source.slice(1) : source);
  return { anchored, items, positional };
}
