// Reads the value of a parameter or a form's field from its text, in each of OpenAPI's styles (3.0.3 §4.7.12.4).
// Text has no types, so the schema says what it may mean. What cannot be read stays text, for the schema to refuse.
import type { Json, Schema, Serialisation } from '../config/openapi.js';
import type { Schemas } from './schemas.js';

/** Decoded names and values, in order. */
export type Pairs = readonly (readonly [name: string, value: string])[];

export type Names = Pick<ReadonlySet<string>, 'has'>;

const NO_NAMES: Names = new Set();
const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const MAX_BRACKETS = 16;

export class StyleReader {
  readonly #schemas: Schemas;

  constructor(schemas: Schemas) {
    this.#schemas = schemas;
  }

  /** Undefined if it is absent. `declared` has the names of the parameters or fields that share these pairs. */
  read(name: string, how: Serialisation, schema: Schema, pairs: Pairs, declared = NO_NAMES): Json | undefined {
    const texts = pairs.filter(([each]) => each === name).map(([, text]) => text);
    if (texts.length === 0) return this.#spreadOut(name, how, schema, pairs, declared);
    const [first] = texts;
    switch (how.style) {
      case 'json':
        return this.#fitting(schema, [parsed(first) ?? first, first]);
      case 'matrix': {
        const inner = first.startsWith(';') ? first.split(';').slice(1).map(splitPair) : [];
        return this.read(name, { ...how, style: 'form' }, schema, inner);
      }
      case 'label': {
        const separator = how.explode || !first.includes(',') ? '.' : ',';
        return first.startsWith('.') ? this.#value({ ...how, separator }, schema, [first.slice(1)]) : undefined;
      }
      default:
        return this.#value(how, schema, texts);
    }
  }

  /** From what was sent under its own name, once or more. */
  #value({ style, explode, separator }: Serialisation, schema: Schema, texts: readonly string[]): Json {
    const { types, items: itemSchema } = this.#schemas.outline(schema);
    const [first] = texts;
    if (!types.has('array') && !types.has('object')) {
      // If a single value is sent several times, a wrong one must not hide behind the first.
      const isWrong = (text: string): boolean => !this.#schemas.accepts(schema, this.scalar(schema, text));
      return this.scalar(schema, (texts.length > 1 ? texts.find(isWrong) : undefined) ?? first);
    }
    const repeatsName = style === 'form' && explode;
    const pieces = repeatsName ? texts : texts.flatMap((text) => text.split(separator));
    const items = style === 'simple' ? pieces.map((piece) => piece.trim()) : pieces;
    const looksLikeJson = first.startsWith('{');

    const readings: Json[] = [];
    if (types.has('array')) {
      if (looksLikeJson) readings.push(parsed(`[${texts}]`) ?? first);
      const list = items.map((item) => this.scalar(itemSchema, item));
      readings.push(...(first === '' && texts.length === 1 ? ['', list, []] : [list]));
    }
    if (types.has('object') && !looksLikeJson && !repeatsName && style !== 'deepObject') {
      const members = explode ? items.map(splitPair) : inTwos(items);
      if (members.length > 0) readings.push(this.#object(schema, members));
    }
    return this.#fitting(schema, [...readings, this.scalar(schema, first)]);
  }

  /** 5G sends objects as JSON even where its documents name no content type, so that is tried too. */
  scalar(schema: Schema, text: string): Json {
    const { types } = this.#schemas.outline(schema);
    const mayBe = (...wanted: Parameters<typeof types.has>[0][]): boolean =>
      types.size === 0 || wanted.some((type) => types.has(type));
    let typed: Json | undefined;
    if (NUMBER.test(text) && mayBe('integer', 'number')) typed = Number(text);
    else if (/^(true|false)$/i.test(text) && mayBe('boolean')) typed = text.length === 'true'.length;
    else if (/^\s*[{[]/.test(text) && mayBe('object', 'array')) typed = parsed(text);
    else if (text === '' && types.has('null') && !types.has('string')) typed = null;
    if (typed === undefined) return text;
    return mayBe('string') ? this.#fitting(schema, [text, typed]) : typed;
  }

  /** An object or a list whose members stand under names of their own: `a[b]=1`, or `b=1` when exploded. */
  #spreadOut(name: string, how: Serialisation, schema: Schema, pairs: Pairs, declared: Names): Json | undefined {
    const isExploded = how.style === 'form' && how.explode;
    if (how.style !== 'deepObject' && !isExploded) return undefined;
    const nested = pairs
      .filter(([each]) => each[name.length] === '[' && each.startsWith(name))
      .map(([each, text]) => [each.slice(name.length), text] as const);
    if (nested.length > 0) return this.#nested(schema, nested, 0);
    const { members, otherMembers } = this.#schemas.outline(schema);
    if (!isExploded || (members.size === 0 && otherMembers === undefined)) return undefined;

    const isFree = ([each]: Pairs[0]): boolean => !declared.has(each.split('[', 1)[0]);
    const own = pairs.filter(members.size === 0 ? isFree : ([each]) => members.has(each));
    if (own.length === 0) return undefined;
    const object = this.#object(schema, own);
    // Names that others have too are no sign that it was sent.
    return own.some(isFree) || this.#schemas.accepts(schema, object) ? object : undefined;
  }

  /** Each name is what remains of a key, such as `[a][0]`. */
  #nested(schema: Schema, pairs: Pairs, depth: number): Json {
    const outline = this.#schemas.outline(schema);
    const groups = new Map<string, [string, string][]>();
    for (const [index, [key, text]] of pairs.entries()) {
      const [, step = '', rest = ''] = /^\[([^\]]*)\](.*)/s.exec(key) ?? [];
      if (depth === MAX_BRACKETS || (key === '' && !outline.types.has('array'))) return this.scalar(schema, text);
      const name = step === '' ? `${index}` : step;
      if (!groups.has(name)) groups.set(name, []);
      groups.get(name)?.push([rest, text]);
    }
    if (outline.types.has('array'))
      return [...groups.values()].map((own) => this.#nested(outline.items, own, depth + 1));
    return Object.fromEntries(
      [...groups].map(([name, own]) => [name, this.#nested(outline.member(name), own, depth + 1)]),
    );
  }

  #object(schema: Schema, pairs: Pairs): Json {
    const outline = this.#schemas.outline(schema);
    return Object.fromEntries(pairs.map(([name, text]) => [name, this.scalar(outline.member(name), text)]));
  }

  /** The first reading that is valid, or else the first. */
  #fitting(schema: Schema, readings: readonly Json[]): Json {
    return readings.find((reading) => this.#schemas.accepts(schema, reading)) ?? readings[0];
  }
}

/** `x,1,y,2` */
function inTwos(items: readonly string[]): Pairs {
  return items.flatMap((item, at) => (at % 2 ? [[items[at - 1], item] as const] : []));
}

function splitPair(text: string): [string, string] {
  const at = text.indexOf('=');
  return at < 0 ? [text, ''] : [text.slice(0, at), text.slice(at + 1)];
}

export function parsed(text: string): Json | undefined {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}
