// A request's body, as the value that its content's schema describes.
import { type Content, type Json, memberOf, type Schema } from '../../config/openapi.js';
import { ContentError } from '../../http/content.js';
import { parseMediaType } from '../../http/media-type.js';
import { type Part, rootPart } from '../../http/multipart.js';
import { parseUrlEncoded } from '../../http/parameters.js';
import { decodeText, splitParts } from '../../router/body.js';
import type { RequestValues } from '../../router/request-values.js';
import { JsonReader } from '../../text/json/reader.js';
import { Value } from '../../text/json/value.js';
import { toText } from '../../text/octets.js';
import { closeness, isForm, isJsonType, isMultipart } from '../media-types.js';
import type { Schemas } from '../schemas.js';
import { type Pairs, parsed, StyleReader } from '../styles.js';
import type { MemberPicker } from './member-picker.js';
import { checkValueCount } from './value-count.js';

export interface ReceivedBody {
  /** Undefined if the operation does not take its media type. */
  readonly content: Content | undefined;
  /** What the content's schema describes. Undefined if that cannot be told, as with XML, or if JSON is malformed. */
  readonly value: Json | undefined;
  /** What the sender means by the body: that same value, or the root part of several. */
  readonly root: Json | undefined;
  /** The root as it was sent, if that was as JSON. */
  readonly rootText: Value | undefined;
  /** The member of `value` that is the root; empty if it is all of it. */
  readonly rootName: string;
  readonly bytes: number;
}

const AS_A_FORM = { style: 'form', explode: true, separator: ',', contentType: undefined } as const;

/** Shorter JSON cannot nest deeply enough to exhaust the stack of whatever walks it, and is spared a second pass. */
const SHALLOW_BYTES = 4096;

export class BodyReader {
  readonly #contents: readonly Content[];
  readonly #schemas: Schemas;
  readonly #styles: StyleReader;
  readonly #maxDepth: number;
  /** A client sends the same type each time. */
  #last: { type: string; content: Content | undefined; isJson: boolean } | undefined;

  constructor(contents: readonly Content[], schemas: Schemas, maxDepth: number) {
    this.#contents = contents;
    this.#schemas = schemas;
    this.#styles = new StyleReader(schemas);
    this.#maxDepth = maxDepth;
  }

  /** Undefined if there is none. With a picker, JSON is cut down to its members. Throws a `ContentError`. */
  read(values: RequestValues, picker?: MemberPicker): ReceivedBody | undefined {
    if (values.rawBody.length === 0) return undefined;
    const { type } = parseMediaType(values.headerText('content-type'));
    if (this.#last?.type !== type) this.#last = { type, content: this.#contentFor(type), isJson: isJsonType(type) };
    const { content, isJson } = this.#last;
    const text = values.once(decodeText);
    // Where it is let through, JSON under another type is still JSON, since `curl -d` calls it a form.
    if (isJson || content === undefined) {
      const json = picker?.pick(text) ?? text;
      return wholeBody(content, this.#parse(json), text.length, json);
    }
    if (isMultipart(type) && type !== 'multipart/form-data') {
      return { ...wholeBody(content, undefined, text.length), ...this.#related(content.schema, values) };
    }
    return wholeBody(content, this.#fromText(type, content, values), text.length);
  }

  #contentFor(type: string): Content | undefined {
    const fit = (content: Content): number => closeness(content.type, type);
    return this.#contents.filter(fit).sort((a, b) => fit(b) - fit(a))[0];
  }

  #parse(json: Value): Json | undefined {
    if (json.length > SHALLOW_BYTES) checkValueCount([json.view()]);
    if (json.length > SHALLOW_BYTES && new JsonReader(this.#maxDepth).read(json) === 'too-deep') {
      throw new ContentError(413, `the body's JSON is nested deeper than limits.json-depth (${this.#maxDepth})`);
    }
    return parsed(json.bytes.toString('utf8', json.start, json.end));
  }

  #fromText(type: string, content: Content, values: RequestValues): Json | undefined {
    const text = values.once(decodeText);
    if (isForm(type)) {
      checkValueCount([text.view()]);
      const pairs = parseUrlEncoded(text.octets).map(([name, value]) => [toText(name), toText(value)] as const);
      return this.#form(content, pairs);
    }
    if (isMultipart(type)) {
      const parts = values.once(splitParts);
      checkValueCount(parts.filter((part) => !this.#isFile(part, content)).map((part) => part.content));
      const pairs = parts.map((part) => [toText(part.name ?? ''), `${part.content}`] as const);
      return this.#form(content, pairs);
    }
    const { types, isBinary } = this.#schemas.outline(content.schema);
    const isPlain = type.startsWith('text/') && !isBinary && !types.has('object') && !types.has('array');
    // Text of no declared type is tried as JSON too.
    if (isPlain && types.size === 0) checkValueCount([text.view()]);
    return isPlain ? this.#styles.scalar(content.schema, `${text.view()}`) : undefined;
  }

  #isFile({ name }: Part, { schema }: Content): boolean {
    const member = this.#schemas.outline(this.#schemas.outline(schema).member(toText(name ?? '')));
    return member.isBinary || this.#schemas.outline(member.items).isBinary;
  }

  #form({ schema, encodings }: Content, pairs: Pairs): Json {
    const outline = this.#schemas.outline(schema);
    const members = new Map<string, Json>();
    const sent = new Set(pairs.map(([name]) => name.split('[', 1)[0]));
    /** The fields that an exploded object stands for. */
    const taken = new Set<string>();
    for (const [name, member] of outline.members) {
      const how = memberOf(encodings, name) ?? AS_A_FORM;
      const inner = this.#schemas.outline(member);
      const isJson = isJsonType(how.contentType ?? '') && !inner.types.has('array');
      const value = this.#styles.read(name, isJson ? { ...how, style: 'json' } : how, member, pairs, outline.members);
      if (value === undefined) continue;
      const fields = sent.has(name) ? [] : Object.keys(value ?? {});
      const isBorrowed = fields.length > 0 && fields.every((field) => outline.members.has(field));
      if (!isBorrowed || outline.required.has(name)) members.set(name, value);
      for (const field of fields) taken.add(field);
    }
    for (const [name, text] of pairs) {
      if (members.has(name.split('[')[0]) || taken.has(name)) continue;
      members.set(name, this.#styles.scalar(outline.member(name), text));
    }
    return Object.fromEntries(members);
  }

  /** Its parts have no names, as a rule: the root is the first member that is not binary, and the rest go in order. */
  #related(schema: Schema, values: RequestValues): Partial<ReceivedBody> {
    const parts = values.once(splitParts);
    const first = rootPart(parts, parseMediaType(values.headerText('content-type')));
    const outline = this.#schemas.outline(schema);
    const isBinary = (name: string): boolean => this.#schemas.outline(outline.member(name)).isBinary;
    const names = [...outline.members.keys()];
    const rootName = names.find((name) => !isBinary(name));
    if (first === undefined || rootName === undefined) return {};
    const rootText = Value.from(first.content);
    const root = this.#parse(rootText);
    const given = (part: Part): string => toText(part.id ?? part.name ?? '');
    const free = names.filter((name) => isBinary(name) && !parts.some((part) => given(part) === name));
    const binaries = parts
      .filter((part) => part !== first)
      .flatMap((part) => (isBinary(given(part)) ? given(part) : (free.shift() ?? [])))
      .map((name) => [name, 'bytes']);
    const value = Object.fromEntries([...binaries, [rootName, root === undefined ? `${first.content}` : root]]);
    return { value, root, rootText, rootName };
  }
}

export function wholeBody(
  content: Content | undefined,
  value: Json | undefined,
  bytes: number,
  rootText?: Value,
): ReceivedBody {
  return { content, value, root: value, rootText, rootName: '', bytes };
}
