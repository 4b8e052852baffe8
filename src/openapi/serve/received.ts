// A request in the terms of its operation: parameters and a body, as the values that their schemas describe.
import {
  type Content,
  type Json,
  memberOf,
  type Operation,
  type Parameter,
  type Schema,
} from '../../config/openapi.js';
import { parsePathTemplate } from '../../config/path-template.js';
import { parseMediaType } from '../../http/media-type.js';
import { type Part, rootPart } from '../../http/multipart.js';
import { parseUrlEncoded } from '../../http/parameters.js';
import { decodeCookies, decodeQuery, decodeText, splitParts } from '../../router/body.js';
import { PathMatcher } from '../../router/path-matcher.js';
import type { RequestValues } from '../../router/request-values.js';
import type { Form } from '../../text/json/members.js';
import { Value } from '../../text/json/value.js';
import { toOctets, toText } from '../../text/octets.js';
import { closeness, isForm, isJsonType, isMultipart } from '../media-types.js';
import type { Schemas } from '../schemas.js';
import { type Pairs, parsed, StyleReader } from '../styles.js';

export interface Received {
  readonly values: RequestValues;
  /** The path's parameters. */
  readonly identifiers: readonly Identifier[];
  /** Undefined if there is none. */
  readonly body: ReceivedBody | undefined;
}

/** The name of a path's parameter, and its text. */
export type Identifier = readonly [name: string, text: string];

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

const AS_A_FORM = { style: 'form', explode: true, separator: ',' } as const;

export class RequestReader {
  readonly #operation: Operation;
  readonly #schemas: Schemas;
  readonly #styles: StyleReader;
  readonly #path: PathMatcher;
  readonly #places: readonly (readonly [name: string, place: ReturnType<PathMatcher['placeOf']>])[];
  /** A client sends the same type each time. */
  #last: { type: string; content: Content | undefined; isJson: boolean } | undefined;

  constructor(operation: Operation, schemas: Schemas) {
    const template = parsePathTemplate(toOctets(operation.path));
    this.#operation = operation;
    this.#schemas = schemas;
    this.#styles = new StyleReader(schemas);
    this.#path = new PathMatcher(template);
    this.#places = template.segments
      .flatMap(({ names }) => names)
      .map((name) => [toText(name), this.#path.placeOf(name)]);
  }

  /** Throws a `ContentError`. */
  read(values: RequestValues): Received {
    const identifiers = this.#places.map(
      ([name, place]): Identifier => [name, this.#path.parameter(values, place)?.[0].view().toString() ?? ''],
    );
    return { values, identifiers, body: this.#body(values) };
  }

  /** Undefined if it is absent. */
  parameter(parameter: Parameter, received: Received): Json | undefined {
    const pairs = this.#pairs(parameter, received);
    return pairs.length === 0 ? undefined : this.#styles.read(parameter.name, parameter, parameter.schema, pairs);
  }

  #body(values: RequestValues): ReceivedBody | undefined {
    if (values.rawBody.length === 0) return undefined;
    const { type } = parseMediaType(values.headerText('content-type'));
    if (this.#last?.type !== type) this.#last = { type, content: this.#contentFor(type), isJson: isJsonType(type) };
    const { content, isJson } = this.#last;
    const schema = content?.schema ?? {};
    const text = values.once(decodeText);
    const whole = (value: Json | undefined, rootText?: Value): ReceivedBody => ({
      content,
      value,
      root: value,
      rootText,
      rootName: '',
      bytes: text.length,
    });
    // Where it is let through, JSON under another type is still JSON, since `curl -d` calls it a form.
    if (isJson || content === undefined) return whole(parsed(text.view().toString()), text);
    if (isForm(type))
      return whole(
        this.#form(
          content,
          parseUrlEncoded(text.octets).map(([name, value]) => [toText(name), toText(value)]),
        ),
      );
    if (type === 'multipart/form-data') {
      return whole(
        this.#form(
          content,
          values.once(splitParts).map(({ name = '', content }) => [toText(name), content.toString()]),
        ),
      );
    }
    if (isMultipart(type)) return { ...whole(undefined), ...this.#related(schema, values) };
    const { types, isBinary } = this.#schemas.outline(schema);
    const isPlain = type.startsWith('text/') && !isBinary && !types.has('object') && !types.has('array');
    return whole(isPlain ? this.#styles.scalar(schema, text.view().toString()) : undefined);
  }

  #pairs({ name, in: place }: Parameter, { values, identifiers }: Received): Pairs {
    if (place === 'query') return values.once(queryPairs);
    if (place === 'cookie') return values.once(cookiePairs);
    if (place === 'header') return values.header(name.toLowerCase()).map(({ octets }) => [name, toText(octets)]);
    return identifiers.filter(([each]) => each === name);
  }

  #contentFor(type: string): Content | undefined {
    const fit = (content: Content): number => closeness(content.type, type);
    return this.#operation.contents.filter(fit).sort((a, b) => fit(b) - fit(a))[0];
  }

  #form({ schema, encodings }: Content, pairs: Pairs): Json {
    const outline = this.#schemas.outline(schema);
    const members = new Map<string, Json>();
    const taken = new Set<string>();
    for (const [name, member] of outline.members) {
      const { contentType, ...how } = memberOf(encodings, name) ?? { ...AS_A_FORM, contentType: undefined };
      const isJson = isJsonType(contentType ?? '') && !this.#schemas.outline(member).types.has('array');
      const value = this.#styles.read(name, isJson ? { ...how, style: 'json' } : how, member, pairs);
      if (value === undefined) continue;
      members.set(name, value);
      if (!pairs.some(([each]) => each === name))
        for (const inner of this.#schemas.outline(member).members.keys()) taken.add(inner);
    }
    for (const [name, text] of pairs) {
      if (!members.has(name.split('[')[0]) && !taken.has(name))
        members.set(name, this.#styles.scalar(outline.member(name), text));
    }
    return Object.fromEntries(members);
  }

  /** Its parts have no names, as a rule: the root is the first member that is not binary, and the rest go in order. */
  #related(schema: Schema, values: RequestValues): Partial<ReceivedBody> {
    const parts = values.once(splitParts);
    const root = rootPart(parts, parseMediaType(values.headerText('content-type')));
    const { members } = this.#schemas.outline(schema);
    const isBinary = (name: string): boolean => this.#schemas.outline(members.get(name) ?? {}).isBinary;
    const rootName = [...members.keys()].find((name) => !isBinary(name));
    if (root === undefined || rootName === undefined) return {};
    const rootText = Value.from(root.content);
    const meant = parsed(root.content.toString());
    const given = (part: Part): string => toText(part.id ?? part.name ?? '');
    const free = [...members.keys()].filter((name) => isBinary(name) && !parts.some((part) => given(part) === name));
    const others = parts
      .filter((part) => part !== root)
      .flatMap((part) => (isBinary(given(part)) ? given(part) : (free.shift() ?? [])));
    const value = Object.fromEntries([
      ...others.map((name) => [name, 'bytes']),
      [rootName, meant === undefined ? root.content.toString() : meant],
    ]);
    return { value, root: meant, rootText, rootName };
  }
}

function queryPairs(values: RequestValues): Pairs {
  return values.url.length === values.path.length ? [] : pairsOf(values.once(decodeQuery));
}

function cookiePairs(values: RequestValues): Pairs {
  return pairsOf(values.once(decodeCookies));
}

function pairsOf({ fields }: Form): Pairs {
  return [...fields].flatMap(([name, values]) => values.map(({ octets }) => [toText(name), toText(octets)] as const));
}
