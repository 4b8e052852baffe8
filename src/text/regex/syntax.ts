// Parses a pattern that `RegExp` has accepted, as far as is needed to judge its cost and to translate it.

/** A set of bytes, one bit for each. In a pattern over characters, the upper half stands for all that is not ASCII. */
export type ByteSet = bigint;

export const ALL_BYTES: ByteSet = (1n << 256n) - 1n;

export type RegexNode =
  | { readonly kind: 'byte'; readonly set: ByteSet }
  | { readonly kind: 'sequence'; readonly items: readonly RegexNode[] }
  | { readonly kind: 'choice'; readonly items: readonly RegexNode[] }
  | RepeatNode
  | { readonly kind: 'anchor'; readonly token: string }
  | { readonly kind: 'lookaround'; readonly body: RegexNode }
  // A back-reference, or a legacy escape whose meaning depends on the rest of the pattern.
  | { readonly kind: 'opaque' };

export interface RepeatNode {
  readonly kind: 'repeat';
  readonly body: RegexNode;
  readonly min: number;
  readonly max: number;
  readonly lazy: boolean;
}

const GROUP_START = /\((?:\?(?:<?[=!]|<[^>]*>|[a-z-]*:))?/y;
const ANCHOR = /[$^]|\\[bB]/y;
const OPAQUE = /\\(?:[1-9]\d*|0\d+|k|c(?![A-Za-z]))/y;
const ONE_BYTE = /\[(?:\\.|[^\]\\])*\]|\\(?:x[\dA-Fa-f]{2}|u[\dA-Fa-f]{4}|c[A-Za-z]|.)|./sy;
const ONE_CODE_POINT = new RegExp(
  `\\\\(?:[pPu]\\{[^}]*\\}|u[dD][89abAB]..\\\\u[dD][c-fC-F]..)|${ONE_BYTE.source}`,
  'suy',
);
const MAY_BE_WIDE = /^\.$|^\[\^|\\[DWsSpPu0-7]|\\x[89a-fA-F]|[^\0-\x7f]/;
const NOT_ASCII: ByteSet = ALL_BYTES ^ ((1n << 128n) - 1n);
const QUANTIFIER = /(?:([*+?])|\{(\d+)(?:,(\d*))?\})(\?)?/y;

const byteSets = new Map<string, ByteSet>();
const MAX_CACHED_SETS = 1024;

/** `flags` are given for a pattern over characters. */
export function parseRegex(source: string, flags?: string): RegexNode {
  return new Parser(source, flags).choice();
}

export function hasByte(set: ByteSet, byte: number): boolean {
  return ((set >> BigInt(byte)) & 1n) === 1n;
}

class Parser {
  readonly #source: string;
  readonly #flags: string | undefined;
  #at = 0;

  constructor(source: string, flags: string | undefined) {
    this.#source = source;
    this.#flags = flags;
  }

  /** Reads through the parenthesis that closes the group, or to the end. */
  choice(): RegexNode {
    const items = [this.#sequence()];
    while (this.#source[this.#at++] === '|') items.push(this.#sequence());
    return items.length === 1 ? items[0] : { kind: 'choice', items };
  }

  #sequence(): RegexNode {
    const items: RegexNode[] = [];
    while (this.#at < this.#source.length && !'|)'.includes(this.#source[this.#at])) {
      const item = this.#quantified(this.#atom());
      items.push(...(item.kind === 'sequence' ? item.items : [item]));
    }
    return { kind: 'sequence', items };
  }

  #atom(): RegexNode {
    const group = this.#take(GROUP_START)?.[0];
    if (group !== undefined) {
      const body = this.choice();
      if (/[=!]$/.test(group)) return { kind: 'lookaround', body };
      // Newer engines let a group set flags, which change what its bytes mean.
      return /[a-z-]:$/.test(group) ? unknowable(body) : body;
    }
    const anchor = this.#take(ANCHOR);
    if (anchor) return { kind: 'anchor', token: anchor[0] };
    if (this.#take(OPAQUE)) return { kind: 'opaque' };
    const token = this.#take(this.#flags ? ONE_CODE_POINT : ONE_BYTE)?.[0] ?? '';
    const isWide = this.#flags !== undefined && MAY_BE_WIDE.test(token);
    return { kind: 'byte', set: byteSet(token, this.#flags) | (isWide ? NOT_ASCII : 0n) };
  }

  #quantified(body: RegexNode): RegexNode {
    const match = this.#take(QUANTIFIER);
    if (!match) return body;
    const [, symbol, least, most, lazy] = match;
    const min = symbol === undefined ? Number(least) : symbol === '+' ? 1 : 0;
    const max = symbol === '?' ? 1 : symbol !== undefined || most === '' ? Infinity : Number(most ?? least);
    return { kind: 'repeat', body, min, max, lazy: lazy !== undefined };
  }

  #take(token: RegExp): RegExpExecArray | null {
    token.lastIndex = this.#at;
    const match = token.exec(this.#source);
    if (match) this.#at = token.lastIndex;
    return match;
  }
}

/** Stands for a group about which nothing can be assumed: it may fork at every byte. */
function unknowable(body: RegexNode): RegexNode {
  const anything: RegexNode = { kind: 'choice', items: [body, { kind: 'opaque' }] };
  return { kind: 'repeat', body: anything, min: 0, max: Infinity, lazy: false };
}

/** Asks the engine which bytes a literal, an escape or a class takes, so that no rule of its is repeated here. */
function byteSet(token: string, flags = ''): ByteSet {
  const key = `${flags}/${token}`;
  let set = byteSets.get(key);
  if (set === undefined) {
    const regex = new RegExp(token, flags);
    set = 0n;
    for (let byte = 0; byte < 256; byte++) if (regex.test(String.fromCharCode(byte))) set |= 1n << BigInt(byte);
    if (byteSets.size < MAX_CACHED_SETS) byteSets.set(key, set);
  }
  return set;
}
