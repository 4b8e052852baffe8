// Puts what a request says into a sample, where the names are the same and the result stays valid.
import { isObject, type Json, type JsonObject, memberOf, type Schema } from '../../config/openapi.js';
import { entriesOf } from '../../text/json/members.js';
import { jsonIn } from '../../text/json/reader.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import type { Outline } from '../outline.js';
import type { Schemas } from '../schemas.js';
import { StyleReader } from '../styles.js';
import type { Identifier, ReceivedBody } from './received.js';

/** Which of a request's members it takes: those that the schema names, all that are valid, or simply all. */
type Reach = 'named' | 'all' | 'verbatim';

/** Adding members one at a time checks the whole answer after each. */
const MAX_MEMBERS_TRIED = 100;
const MAX_BYTES_TRIED = 64 * 1024;

export class Echo {
  readonly #schema: Schema;
  readonly #sample: JsonObject;
  readonly #schemas: Schemas;
  readonly #reach: Reach;
  readonly #outline: Outline;
  readonly #styles: StyleReader;
  /** The members that a request may set. */
  readonly #settable = new Map<string, boolean>();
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
  }

  /** The member that stands for a path's parameter: `nfInstanceId` for `nfInstanceID`, or `id` for the last `petId`. */
  memberFor(parameter: string, isLast: boolean): string | undefined {
    const plain = plainName(parameter);
    return this.#byPlainName.get(plain) ?? (isLast && plain.endsWith('id') ? this.#byPlainName.get('id') : undefined);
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
    for (const [index, [parameter, text]] of identifiers.entries()) {
      const name = this.memberFor(parameter, index === identifiers.length - 1);
      if (name !== undefined) offered.push([name, this.#styles.scalar(this.#outline.member(name), text)]);
    }
    if (offered.length === 0) return undefined;
    for (const [name, value] of offered) answer[name] = value;
    const bytes = body?.bytes ?? 0;
    if (this.#reach !== 'verbatim' && !this.#schemas.accepts(this.#schema, answer, bytes))
      answer = this.#whatFits(offered, bytes);
    return write(answer, sent, body);
  }

  maySet(name: string): boolean {
    return (
      this.#settable.get(name) ??
      (name !== '__proto__' && (this.#reach !== 'named' || this.#outline.members.size === 0))
    );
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

/** What came as JSON goes back as it came, so that a number keeps its digits. */
function write(answer: JsonObject, sent: JsonObject, body: ReceivedBody | undefined): Octets {
  const names = Object.keys(answer);
  const isEchoed = (name: string): boolean => memberOf(sent, name) === answer[name];
  const member = (name: string, json = toOctets(JSON.stringify(answer[name]))): Octets =>
    `${toOctets(JSON.stringify(name))}:${json}`;
  const added = names.filter((name) => !isEchoed(name));
  if (body?.rootText === undefined || added.length === names.length) return toOctets(JSON.stringify(answer));
  if (names.length - added.length === Object.keys(sent).length) {
    const text = body.rootText.octets;
    return added.length === 0 ? text : `${text.trimEnd().slice(0, -1)},${added.map((name) => member(name))}}`;
  }
  const texts = new Map<string, Octets>();
  for (const [name, value] of entriesOf(jsonIn(body.rootText) ?? body.rootText)) {
    if (!value.isText) texts.set(toText(name?.octets ?? ''), value.octets);
  }
  return `{${names.map((name) => member(name, isEchoed(name) ? texts.get(name) : undefined))}}`;
}

export function plainName(name: string): string {
  return name.toLowerCase().replace(/[_-]/g, '');
}
