// A content's sample, and how a value is written under its media type.
import { type Content, isObject, type Json, type JsonObject, memberOf, type Schema } from '../../config/openapi.js';
import { essenceOf } from '../../http/media-type.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { isForm, isJsonType, isMultipart } from '../media-types.js';
import type { Schemas } from '../schemas.js';
import { parsed } from '../styles.js';

export interface BodyPlan {
  readonly type: Octets;
  /** What the body mainly is: all of it, or the root part of several. */
  readonly root: Json;
  readonly rootSchema: Schema;
  readonly body: Octets;
  /** Gives the body with other JSON for its root. Undefined if the root is not sent as JSON. */
  readonly around: ((json: Octets) => Octets) | undefined;
}

/** JSON cannot hold a line break, so no request can put a part of its own into the answer. */
const BOUNDARY = 'h2mock-boundary';
const SOME_BYTES = '\x01\x02\x03\x04';

/** `example` names the one to use, valid or not. */
export function planBody(content: Content, schemas: Schemas, example?: string): BodyPlan {
  const { schema } = content;
  const value = exampleOrSample(content, schemas, example);
  const { isBinary, names } = schemas.outline(schema);
  const open = isBinary ? 'application/octet-stream' : typeof value === 'string' ? 'text/plain' : 'application/json';
  const type = content.type.includes('*') ? open : content.type;
  if (isMultipart(type) && isObject(value)) return planMultipart(content, value, schemas);
  const plan = { type: toOctets(type), root: value, rootSchema: schema, around: undefined };
  if (isJsonType(type)) return { ...plan, body: jsonOf(value), around: (json) => json };
  if (isForm(type) && isObject(value)) {
    const fields = Object.entries(value).flatMap(([name, member]) =>
      [member].flat().map((item): [string, string] => [name, textOf(item)]),
    );
    return { ...plan, body: new URLSearchParams(fields).toString() };
  }
  const isXml = /[/+]xml$/.test(essenceOf(type)) && typeof value === 'object';
  return { ...plan, body: toOctets(isXml ? xmlOf(names[0] ?? 'root', value) : textOf(value)) };
}

function exampleOrSample({ type, schema, examples }: Content, schemas: Schemas, wanted: string | undefined): Json {
  const values = examples
    .filter(({ name }) => name === (wanted ?? name))
    // Some documents give their JSON examples as text.
    .map(({ value }) =>
      typeof value === 'string' && isJsonType(type) && /^\s*[{[]/.test(value) ? (parsed(value) ?? value) : value,
    );
  const isMarkup = (value: Json): boolean => typeof value === 'string' && !isJsonType(type) && !isMultipart(type);
  const isBare = (value: Json): boolean => JSON.stringify(value) === '{}' && schemas.outline(schema).members.size > 0;
  const usable = values.find(
    (value) => wanted !== undefined || isMarkup(value) || (!isBare(value) && schemas.accepts(schema, value)),
  );
  if (usable !== undefined) return usable;
  return isJsonType(type) && Object.keys(schema).length === 0 ? {} : schemas.sample(schema);
}

/** RFC 2387. In 5G, the JSON part names each binary one by its Content-ID (3GPP TS 29.500 §6.1.2.4). */
function planMultipart({ type, schema, encodings }: Content, value: JsonObject, schemas: Schemas): BodyPlan {
  const outline = schemas.outline(schema);
  const isBinary = (name: string): boolean => schemas.outline(outline.member(name)).isBinary;
  const names = [...new Set([...outline.members.keys(), ...Object.keys(value)])];
  const rootName = names.find((name) => !isBinary(name)) ?? names[0] ?? 'part';
  const rootSchema = outline.member(rootName);
  const binaries = names.filter((name) => isBinary(name) && name !== rootName);
  const chosen = binaries.filter((name, index) => index === 0 || outline.required.has(name));
  const root = referringTo(chosen[0], schemas.sample(rootSchema, rootName), rootSchema, schemas);
  const typeOf = (name: string, member: Json): string =>
    memberOf(encodings, name)?.contentType?.split(',')[0] ??
    (isBinary(name) ? 'application/octet-stream' : typeof member === 'object' ? 'application/json' : 'text/plain');
  const head = (name: string, member: Json): Octets => {
    const naming =
      essenceOf(type) === 'multipart/form-data'
        ? `Content-Disposition: form-data; name="${name}"`
        : `Content-Id: ${name}`;
    const lines = [`--${BOUNDARY}`, `Content-Type: ${typeOf(name, member)}`, naming];
    return toOctets(`${lines.map((line) => line.replace(/[\r\n]/g, ' ')).join('\r\n')}\r\n\r\n`);
  };
  const rest = names
    .filter((name) => name !== rootName && (isBinary(name) ? chosen.includes(name) : Object.hasOwn(value, name)))
    .map((name) => `\r\n${head(name, value[name])}${isBinary(name) ? SOME_BYTES : toOctets(textOf(value[name]))}`);
  const [before, after] = [head(rootName, root), `${rest.join('')}\r\n--${BOUNDARY}--\r\n`];
  const rootType = essenceOf(type) === 'multipart/related' ? `; type="${essenceOf(typeOf(rootName, root))}"` : '';
  return {
    type: toOctets(`${essenceOf(type)}; boundary=${BOUNDARY}${rootType}`),
    root,
    rootSchema,
    body: before + toOctets(textOf(root)) + after,
    // A request's JSON may have line breaks between its tokens, but never a hyphen pair after one.
    around: isObject(root) ? (json) => before + json + after : undefined,
  };
}

/** Points the root's references to binary data at the part, and gives it one if it has none. */
function referringTo(part: string | undefined, root: Json, schema: Schema, schemas: Schemas): Json {
  if (part === undefined || !isObject(root)) return root;
  const text = JSON.stringify(root);
  const pointed = JSON.parse(text, (name, member) => (name === 'contentId' ? part : member));
  if (text.includes('"contentId":')) return pointed;
  const references = [...schemas.outline(schema).members].filter(([, member]) =>
    schemas.outline(member).members.has('contentId'),
  );
  const isNamedAlike = (name: string): boolean => part.toLowerCase().includes(name.slice(0, 4).toLowerCase());
  return (
    references
      .sort(([a], [b]) => Number(isNamedAlike(b)) - Number(isNamedAlike(a)))
      .map(([name]) => ({ ...root, [name]: { contentId: part } }))
      .find((each) => schemas.accepts(schema, each)) ?? root
  );
}

export function jsonOf(value: Json): Octets {
  return toOctets(JSON.stringify(value));
}

export function textOf(value: Json): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

function xmlOf(name: string, value: Json): string {
  const tag = name.replace(/[^\w.-]/g, '_').replace(/^(?=[\d.-]|$)/, '_');
  const elements = (member: Json, own: string): string =>
    [member]
      .flat()
      .map((item) => xmlOf(own, item))
      .join('');
  if (Array.isArray(value)) return `<${tag}s>${elements(value, tag)}</${tag}s>`;
  const inner = isObject(value)
    ? Object.entries(value)
        .map(([key, member]) => elements(member, key))
        .join('')
    : String(value ?? '').replace(/[&<>]/g, (character) => `&#${character.charCodeAt(0)};`);
  return `<${tag}>${inner}</${tag}>`;
}
