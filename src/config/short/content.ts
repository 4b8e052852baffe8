// A body and its headers, as a reply, a part or a request to send has them.
import { mediaTypeOfFile, parseMediaType } from '../../http/media-type.js';
import type { Octets } from '../../text/octets.js';
import type { HeaderConfig } from '../matching.js';
import { type ArgumentConfig, plainValue, type TemplateConfig } from '../matching.js';
import type { ShortPart, ShortReply } from '../mock-config.js';
import { atMostOne } from '../normalise/step-values.js';
import type { Place } from '../place.js';
import { literalOf } from '../shared-bytes.js';
import { isNamed, normaliseFields } from './fields.js';
import { jsonTemplate, piecesOf, templateOf, textTemplate } from './template.js';
import type { Scope } from './value.js';

export const BODY_KEYS = ['json', 'text', 'file', 'base64', 'multipart'] as const;

type Written = Pick<ShortReply, 'headers' | (typeof BODY_KEYS)[number]>;

export interface Content {
  /** With a `content-type`, if the body has one. */
  readonly headers: readonly HeaderConfig[];
  readonly body: TemplateConfig;
}

const BOUNDARY = 'h2mock-boundary';
/** No request can know it, and so none can put a part of its own into the answer. */
const FRESH_BOUNDARY: ArgumentConfig = { value: plainValue('uuid'), filters: [], as: 'text' };

export function normaliseContent(written: Written, scope: Scope, place: Place): Content {
  atMostOne(written, BODY_KEYS, place);
  const headers = normaliseFields(written.headers, scope, place.at('headers'));
  if (written.multipart !== undefined) return multipartOf(written.multipart, headers, scope, place.at('multipart'));
  const [body, type] = bodyOf(written, scope, place);
  // An empty list names the field too, and so leaves it out.
  const isTyped = Object.keys(written.headers ?? {}).some((name) => name.toLowerCase() === 'content-type');
  return { body, headers: type === undefined || isTyped ? headers : [typeField([type]), ...headers] };
}

function bodyOf({ json, text, file, base64 }: Written, scope: Scope, place: Place): [TemplateConfig, Octets?] {
  if (json !== undefined) return [jsonTemplate(json, scope, place.at('json')), 'application/json'];
  if (text !== undefined) return [textTemplate(text, scope, place.at('text')), 'text/plain; charset=utf-8'];
  if (file !== undefined) {
    const literal = place.at('file').attempt(() => literalOf(place.files.read(place.files.locate(file))));
    return [templateOf([literal ?? '']), mediaTypeOfFile(file)];
  }
  if (base64 === undefined) return [templateOf([])];
  const digits = base64.replace(/\s/g, '');
  if (!/^[\w+/-]*={0,2}$/.test(digits) || digits.replace(/=+$/, '').length % 4 === 1) {
    place.at('base64').error('this is not base64, and cannot hold a template. Encode the bytes again, or use "text".');
  }
  return [templateOf([Buffer.from(digits, 'base64').toString('latin1')]), 'application/octet-stream'];
}

/** RFC 2046 §5.1.1 */
function multipartOf(written: readonly ShortPart[], headers: HeaderConfig[], scope: Scope, place: Place): Content {
  const parts = written.map((part, index) => normaliseContent(part, scope, place.at(index)));
  const given = typeIn(headers);
  const chosen = given && parseMediaType(given.value.literals.join('')).parameters.get('boundary');
  const boundary = chosen ?? boundaryFor(parts, written);
  const pieces = parts.flatMap(({ headers, body }) => [
    ...['--', boundary, '\r\n'],
    ...headers.flatMap(({ name, value }) => [name.literals[0], ': ', ...fieldPieces(value), '\r\n']),
    ...['\r\n', ...piecesOf(body), '\r\n'],
  ]);
  const body = templateOf([...pieces, '--', boundary, '--\r\n']);
  if (chosen !== undefined) return { headers, body };
  // RFC 2387 §3.1
  const rootType = parseMediaType(typeIn(parts[0].headers)?.value.literals.join('')).type || 'text/plain';
  const type = given
    ? [...piecesOf(given.value), '; boundary=', boundary]
    : ['multipart/related; boundary=', boundary, `; type="${rootType}"`];
  return { headers: [typeField(type), ...headers.filter((header) => header !== given)], body };
}

/** JSON is safe whatever is put in it, since a boundary must follow a line break. */
function boundaryFor(parts: readonly Content[], written: readonly ShortPart[]): Octets | ArgumentConfig {
  const mayClash = parts.some(
    ({ body }, index) =>
      (written[index].text !== undefined && body.arguments.length > 0) ||
      body.literals.some((literal) => literal.includes(BOUNDARY)),
  );
  return mayClash ? FRESH_BOUNDARY : BOUNDARY;
}

function fieldPieces(value: TemplateConfig): ReturnType<typeof piecesOf> {
  return piecesOf(value).map((piece) =>
    typeof piece === 'string' || Buffer.isBuffer(piece)
      ? `${piece}`.replace(/[\r\n]/g, ' ')
      : { ...piece, filters: [...piece.filters, { kind: 'field-value', argument: undefined }] },
  );
}

function typeIn(headers: readonly HeaderConfig[]): HeaderConfig | undefined {
  return headers.find((header) => isNamed(header, 'content-type'));
}

function typeField(pieces: Parameters<typeof templateOf>[0]): HeaderConfig {
  return { name: templateOf(['content-type']), value: templateOf(pieces) };
}
