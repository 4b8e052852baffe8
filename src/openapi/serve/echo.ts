// Puts what a request says into a sample, where the names are the same and the result stays valid.
import { isObject, type Json, type JsonObject, memberOf, type Schema } from '../../config/openapi.js';
import { entriesOf } from '../../text/json/members.js';
import { isNumber } from '../../text/json/number.js';
import { jsonIn } from '../../text/json/reader.js';
import type { Value } from '../../text/json/value.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import type { Outline } from '../outline.js';
import type { Schemas } from '../schemas.js';
import { StyleReader } from '../styles.js';
import { jsonOf } from './bodies.js';
import { MemberPicker } from './member-picker.js';
import type { Identifier } from './received.js';
import type { ReceivedBody } from './received-body.js';

/** Which of a request's members it takes: those that the schema names, all that are valid, or simply all. */
type Reach = 'named' | 'all' | 'verbatim';

/** Adding members one at a time checks the whole answer after each. */
const MAX_MEMBERS_TRIED = 100;
const MAX_BYTES_TRIED = 64 * 1024;
const MAX_EXACT_DIGITS = 15;
const LONG_NUMBER = /[:,[]-?\d(?:[\d.]{15}|[\d.]*e)/;

export class Echo {
  /** Finds all of a body that it can use. Undefined if that may be any member. */
  readonly picker: MemberPicker | undefined;
  readonly #schema: Schema;
  readonly #sample: JsonObject;
  readonly #schemas: Schemas;
  readonly #reach: Reach;
  readonly #outline: Outline;
  readonly #styles: StyleReader;
  /** The members that a request may set. */
  readonly #settable = new Map<string, boolean>();
  readonly #byParameter = new Map<string, string | undefined>();
  readonly #byPlainName: ReadonlyMap<string, string>;
  /** What is left of the sample beside a body, by that body's schema. */
  readonly #bases = new WeakMap<Schema, JsonObject>();

  constructor(schema: Schema, sample: JsonObject, schemas: Schemas, reach: Reach = 'named') {
    this.#reach = reach;
    this.#schema = schema;
    this.#sample = sample;
    this.#schemas = schemas;
    this.#outline = schemas.outline(schema);
    this.#styles = new StyleReader(schemas);
    const names = [...this.#outline.members.keys(), ...Object.keys(sample)];
    for (const name of names) this.#settable.set(name, !schemas.outline(this.#outline.member(name)).access);
    this.#byPlainName = new Map(names.map((name) => [plainName(name), name]));
    const isOpen = reach !== 'named' || this.#outline.members.size === 0;
    this.picker = isOpen ? undefined : new MemberPicker([...new Set(names)].filter((name) => this.maySet(name)));
  }

  /** The member that stands for a path's parameter: `nfInstanceId` for `nfInstanceID`, or `id` for the last `petId`. */
  memberFor(parameter: string, isLast: boolean): string | undefined {
    if (!this.#byParameter.has(parameter))
      this.#byParameter.set(parameter, this.#byPlainName.get(plainName(parameter)));
    return (
      this.#byParameter.get(parameter) ?? (isLast && /id$/i.test(parameter) ? this.#byPlainName.get('id') : undefined)
    );
  }

  /** As JSON; undefined if there is nothing to put in. With `isSameThing`, the answer describes what the body does. */
  answer(identifiers: readonly Identifier[], body: ReceivedBody | undefined, isSameThing = true): Octets | undefined {
    const sent = isObject(body?.root) ? body.root : {};
    const names = Object.keys(sent);
    const taken = names.filter((name) => this.maySet(name));
    let answer: JsonObject = {
      ...(taken.length > 0 && isSameThing ? this.#baseBeside(body as ReceivedBody) : this.#sample),
    };
    const offered: [string, Json][] = taken.map((name) => [name, sent[name]]);
    const longIds: Identifier[] = [];
    for (const [index, [parameter, text]] of identifiers.entries()) {
      const name = this.memberFor(parameter, index === identifiers.length - 1);
      if (name === undefined) continue;
      const value = this.#styles.scalar(this.#outline.member(name), text);
      offered.push([name, value]);
      if (typeof value === 'number' && text.length > MAX_EXACT_DIGITS && isNumber(text)) longIds.push([name, text]);
    }
    if (offered.length === 0) return undefined;
    for (const [name, value] of offered) answer[name] = value;
    const bytes = body?.bytes ?? 0;
    if (this.#reach !== 'verbatim' && !this.#schemas.accepts(this.#schema, answer, bytes))
      answer = this.#whatFits(offered, bytes);
    return write(answer, sent, body?.rootText, longIds);
  }

  maySet(name: string): boolean {
    return this.#settable.get(name) ?? (name !== '__proto__' && this.picker === undefined);
  }

  /** A member that the client could have sent, and left out, is not made up for it. */
  #baseBeside({ content, rootName }: ReceivedBody): JsonObject {
    if (content === undefined) return this.#sample;
    let base = this.#bases.get(content.schema);
    if (base === undefined) {
      const whole = this.#schemas.outline(content.schema);
      const { members } = rootName === '' ? whole : this.#schemas.outline(whole.member(rootName));
      const isMadeUp = (name: string): boolean =>
        this.maySet(name) &&
        (members.has(name) || this.#outline.members.size === 0) &&
        !this.#outline.required.has(name);
      base = Object.fromEntries(Object.entries(this.#sample).filter(([name]) => !isMadeUp(name)));
      this.#bases.set(content.schema, base);
    }
    return base;
  }

  #whatFits(offered: readonly [string, Json][], bytes: number): JsonObject {
    const fitting = offered.filter(([name, value]) => this.#schemas.accepts(this.#outline.member(name), value, bytes));
    const all = { ...this.#sample, ...Object.fromEntries(fitting) };
    if (this.#schemas.accepts(this.#schema, all, bytes)) return all;
    let answer = this.#sample;
    for (const [name, value] of fitting.slice(0, bytes > MAX_BYTES_TRIED ? 0 : MAX_MEMBERS_TRIED)) {
      const tried = { ...answer, [name]: value };
      if (this.#schemas.accepts(this.#schema, tried, bytes)) answer = tried;
    }
    return answer;
  }
}

/** A number keeps its digits, so where one may have been rounded, the request's own text is used. */
function write(answer: JsonObject, sent: JsonObject, sentText: Value | undefined, longIds: Identifier[]): Octets {
  const json = JSON.stringify(answer);
  if (longIds.length === 0 && (sentText === undefined || !LONG_NUMBER.test(json))) return toOctets(json);
  const texts = new Map<string, Octets>();
  for (const [name, value] of sentText ? entriesOf(jsonIn(sentText) ?? sentText) : []) {
    if (!value.isText) texts.set(toText(name?.octets ?? ''), value.octets);
  }
  const members = Object.entries(answer).map(([name, value]) => {
    const id = longIds.find(([each, digits]) => each === name && Number(digits) === value)?.[1];
    const text = id ?? (memberOf(sent, name) === value ? texts.get(name) : undefined);
    return `${jsonOf(name)}:${text ?? jsonOf(value)}`;
  });
  return `{${members}}`;
}

export function plainName(name: string): string {
  return name.toLowerCase().replace(/[_-]/g, '');
}
