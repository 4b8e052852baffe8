// Reads the value of a parameter or a form's field from its text, in each of OpenAPI's styles (3.0.3 §4.7.12.4).
// Text has no types, so the schema says what it may mean. What cannot be read stays text, for the schema to refuse.
import type { Json, Schema, Serialisation } from '../config/openapi.js';
import type { Schemas } from './schemas.js';

/** Decoded names and values, in order. */
export type Pairs = readonly (readonly [name: string, value: string])[];

const NUMBER = /^-?\d+(\.\d+)?(e[+-]?\d+)?$/i;
const MAX_BRACKETS = 16;

export class StyleReader {
  readonly #schemas: Schemas;

  constructor(schemas: Schemas) {
    this.#schemas = schemas;
  }

  /** Undefined if it is absent. */
  read(name: string, how: Serialisation, schema: Schema, pairs: Pairs): Json | undefined {
    const { style, explode, separator } = how;
    const texts = pairs.filter(([each]) => each === name).map(([, text]) => text);
    if (texts.length === 0) return this.#spreadOut(name, how, schema, pairs);
    if (style === 'json') return this.#fitting(schema, [parsed(texts[0]) ?? texts[0], texts[0]]);
    if (style === 'matrix') {
      const inner = texts[0].startsWith(';') ? texts[0].split(';').slice(1).map(splitPair) : [];
      return this.read(name, { ...how, style: 'form' }, schema, inner);
    }
    if (style === 'label' && !texts[0].startsWith('.')) return undefined;
    const whole = style === 'label' ? texts[0].slice(1) : texts[0];
    const { types, items: itemSchema } = this.#schemas.outline(schema);
    if (!types.has('array') && !types.has('object')) return this.scalar(schema, whole);
    const between = style === 'label' && (explode || !whole.includes(',')) ? '.' : separator;
    const listed = (style === 'label' ? [whole] : texts).flatMap((text) => text.split(between));
    const items = style === 'form' && explode ? texts : style === 'simple' ? listed.map((item) => item.trim()) : listed;

    const readings: Json[] = [];
    if (types.has('array') && whole.startsWith('{')) readings.push(parsed(`[${texts}]`) ?? whole);
    if (types.has('array')) readings.push(items.map((item) => this.scalar(itemSchema, item)));
    if (types.has('object') && !whole.startsWith('{')) {
      const members = explode
        ? items.map(splitPair)
        : items.flatMap((item, at) => (at % 2 ? [[items[at - 1], item] as const] : []));
      if (members.length > 0 && style !== 'deepObject' && !(style === 'form' && explode))
        readings.push(this.#object(schema, members));
    }
    return this.#fitting(schema, [...readings, this.scalar(schema, whole)]);
  }

  /** 5G sends objects as JSON even where its documents name no content type, so that is tried too. */
  scalar(schema: Schema, text: string): Json {
    const { types } = this.#schemas.outline(schema);
    const mayBe = (...wanted: Parameters<typeof types.has>[0][]): boolean =>
      types.size === 0 || wanted.some((type) => types.has(type));
    let typed: Json | undefined;
    if (NUMBER.test(text) && mayBe('integer', 'number')) typed = Number(text);
    else if (/^(true|false)$/i.test(text) && mayBe('boolean')) typed = text.length === 'true'.length;
    else if (/^[{[]/.test(text) && mayBe('object', 'array')) typed = parsed(text);
    else if (text === '' && types.has('null') && !types.has('string')) typed = null;
    if (typed === undefined) return text;
    return mayBe('string') ? this.#fitting(schema, [text, typed]) : typed;
  }

  /** An object or a list whose members stand under names of their own: `a[b]=1`, or `b=1` when exploded. */
  #spreadOut(name: string, { style, explode }: Serialisation, schema: Schema, pairs: Pairs): Json | undefined {
    if (style !== 'deepObject' && !(style === 'form' && explode)) return undefined;
    const nested = pairs.filter(([each]) => each.startsWith(`${name}[`));
    if (nested.length > 0)
      return this.#nested(
        schema,
        nested.map(([each, text]) => [each.slice(name.length), text]),
        0,
      );
    const { members, otherMembers } = this.#schemas.outline(schema);
    const own = pairs.filter(([each]) => members.has(each) || (members.size === 0 && otherMembers !== undefined));
    return style === 'form' && own.length > 0 ? this.#object(schema, own) : undefined;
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
