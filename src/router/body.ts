// A request's body, query and cookies as their sender meant them. What cannot be decoded refuses the request, and counts
// as empty. Call each but `bodyOf` through `RequestValues.once`.
import { ContentError, charsetDecoder, inflate } from '../http/content.js';
import { type MediaType, parseMediaType } from '../http/media-type.js';
import { fieldValue } from '../http/message.js';
import { type Part, parseMultipart, rootPart } from '../http/multipart.js';
import { parseCookies, parseUrlEncoded } from '../http/parameters.js';
import { Form } from '../text/json/members.js';
import { jsonIn } from '../text/json/reader.js';
import { Value } from '../text/json/value.js';
import type { Octets } from '../text/octets.js';
import type { Span } from '../text/span.js';
import type { RequestValues } from './request-values.js';

const NOTHING = Value.from('');
const BYTE_ORDER_MARK = Value.from('\xef\xbb\xbf');

/** A `Form`, or text, which counts as JSON if it is that. The request must be complete. */
export function bodyOf(values: RequestValues): Value {
  values.decodedBody ??= values.givenBody ?? decodeBody(values);
  return values.decodedBody;
}

function decodeBody(values: RequestValues): Value {
  const mediaType = mediaTypeOf(values);
  const { type } = mediaType;
  const isForm = type === 'application/x-www-form-urlencoded';
  const hasParts = type === 'multipart/form-data' || type === 'multipart/related';
  if (!isForm && !hasParts) {
    const isPlain = mediaType.parameters.size === 0 && values.headerText('content-encoding') === undefined;
    return isPlain ? withoutMark(values.rawBody) : values.once(decodeText);
  }
  const content = values.once(inflateBody);
  if (content.length === 0 || jsonIn(content) !== undefined) return values.once(decodeText);
  if (isForm) return decodeForm(content, mediaType, values);
  const parts = values.once(splitParts);
  if (type === 'multipart/form-data') return new Form(content, membersOf(parts, ['name']));
  const root = rootPart(parts, mediaType);
  return root === undefined ? NOTHING : withoutMark(Value.from(textOf(root)));
}

/** The whole body, in UTF-8. */
export function decodeText(values: RequestValues): Value {
  const content = values.once(inflateBody);
  const decode = charsetDecoder(mediaTypeOf(values).parameters.get('charset'));
  return withoutMark(decode === undefined ? content : held(decode(content.view()), values));
}

/** By their names, and by their Content-IDs. */
export function decodeParts(values: RequestValues): Form {
  return new Form(NOTHING, membersOf(values.once(splitParts), ['name', 'id']));
}

export function decodeQuery(values: RequestValues): Form {
  const url = values.url.octets;
  const query = url.includes('?') ? url.slice(url.indexOf('?') + 1) : '';
  return new Form(NOTHING, attempt(() => parseUrlEncoded(query), values) ?? []);
}

export function decodeCookies(values: RequestValues): Form {
  const field = values.header('cookie').map(({ octets }) => octets);
  return new Form(NOTHING, attempt(() => parseCookies(field.join(';')), values) ?? []);
}

/** The body without its `content-encoding`. */
function inflateBody(values: RequestValues): Value {
  const { rawBody, maxBodyBytes } = values;
  if (rawBody.length === 0 || values.headerText('content-encoding') === undefined) return rawBody;
  const codings = values.header('content-encoding').map(({ octets }) => octets);
  return attempt(() => held(inflate(rawBody.view(), codings.join(), maxBodyBytes), values), values) ?? NOTHING;
}

/** SHA-256 in hex, for a body that no other value can hold. A boundary is left out, as clients draw it afresh. */
export function digestBody(values: RequestValues): Value {
  const boundary = mediaTypeOf(values).parameters.get('boundary');
  const content = values.once(inflateBody);
  const bytes = boundary ? Buffer.from(content.octets.replaceAll(boundary, ''), 'latin1') : content.view();
  return Value.from(process.getBuiltinModule('node:crypto').createHash('sha256').update(bytes).digest('hex'));
}

/** None, unless the body is multipart. */
export function splitParts(values: RequestValues): readonly Part[] {
  const mediaType = mediaTypeOf(values);
  const content = mediaType.type.startsWith('multipart/') ? values.once(inflateBody) : NOTHING;
  return content.length === 0 ? [] : (attempt(() => parseMultipart(content.view(), mediaType), values) ?? []);
}

function mediaTypeOf(values: RequestValues): MediaType {
  return parseMediaType(values.headerText('content-type'));
}

function decodeForm(content: Span, { parameters }: MediaType, values: RequestValues): Form {
  const fields = attempt(() => parseUrlEncoded(content.octets), values) ?? [];
  const decode = charsetDecoder(parameters.get('charset'));
  if (decode === undefined) return new Form(content, fields);
  const recode = (text: Octets): Buffer => decode(Buffer.from(text, 'latin1'));
  return new Form(
    content,
    fields.map(([name, value]) => [recode(name).toString('latin1'), recode(value)]),
  );
}

function* membersOf(parts: readonly Part[], keys: readonly ('name' | 'id')[]): Generator<[Octets, Buffer]> {
  for (const part of parts) {
    for (const name of new Set(keys.map((key) => part[key]))) if (name !== undefined) yield [name, textOf(part)];
  }
}

function textOf({ fields, content }: Part): Buffer {
  return (
    charsetDecoder(parseMediaType(fieldValue(fields, 'content-type')).parameters.get('charset'))?.(content) ?? content
  );
}

function withoutMark(text: Value): Value {
  return text.startsWith(BYTE_ORDER_MARK) ? new Value('text', text.bytes, text.start + 3, text.end) : text;
}

function held(bytes: Buffer, values: RequestValues): Value {
  values.decodedBytes += bytes.length;
  return Value.from(bytes);
}

function attempt<Result>(decode: () => Result, values: RequestValues): Result | undefined {
  try {
    return decode();
  } catch (error) {
    if (!(error instanceof ContentError)) throw error;
    values.refuse(error.status, error.message);
    return undefined;
  }
}
