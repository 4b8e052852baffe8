// Turns what a config, a script or the server itself wants to say into a response that both protocols can send.

import { flatCopy, interned, type Octets, quote } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { httpDate } from './date.js';
import { cleanFieldValue, isFieldName, trimBlanks } from './field-syntax.js';
import { type Body, type Fields, fieldValue, hasNoContent, isConnectionSpecific, type Response } from './message.js';

/** What is known about a name, worked out once for each spelling. */
interface Name {
  readonly lower: Octets;
  readonly role: 'plain' | 'date' | 'length' | 'connection' | 'pseudo';
  /** The spelling for HTTP/1.1, where it is not the lower-case form. */
  readonly spelling: Octets | undefined;
}

interface GrowingExtras {
  readonly spellings: Map<Octets, Octets>;
  readonly connectionFields: Octets[];
}

const PSEUDO_NAMES = new Set([':status', ':method', ':scheme', ':authority', ':path']);
const MAX_CACHED_NAMES = 1024;
const MAX_CACHED_NAME_BYTES = 128;
const STATUS_TEXTS = Array.from({ length: 1000 }, (_, status) => String(status));

const names = new Map<Octets, Name>();

/**
 * Builds a valid response from a flat list of fields as a user wrote them.
 * Pseudo-headers in the list are dropped, so a script may answer with the fields of another message.
 * Throws a `UserError` for a status or a name that HTTP cannot carry.
 */
export function buildResponse(status: number, rawFields: Fields, body: Body, rawTrailers?: Fields): Response {
  if (!Number.isInteger(status) || status < 200 || status > 999) {
    throw new UserError(`${status} is not the status of a final response. Use 200 to 999.`);
  }
  const fields: Octets[] = [':status', STATUS_TEXTS[status]];
  let http1: GrowingExtras | undefined;
  let hasDate = false;
  let hasLength = false;

  for (let index = 0; index < rawFields.length; index += 2) {
    const { lower, role, spelling } = nameOf(rawFields[index]);
    if (spelling !== undefined) {
      http1 ??= emptyExtras();
      http1.spellings.set(lower, spelling);
    }
    if (role === 'plain' || role === 'date') {
      fields.push(lower, cleanFieldValue(rawFields[index + 1]));
      hasDate ||= role === 'date';
    } else if (role === 'connection') {
      http1 ??= emptyExtras();
      http1.connectionFields.push(lower, cleanFieldValue(rawFields[index + 1]));
    } else if (role === 'length') {
      hasLength = true;
    }
  }

  const bodiless = hasNoContent(status);
  const trailers = bodiless || rawTrailers === undefined ? undefined : buildTrailers(rawTrailers);
  if (!bodiless && (hasLength || (body.length > 0 && trailers === undefined))) {
    fields.push('content-length', `${body.length}`);
  }
  if (!hasDate) fields.push('date', httpDate());
  return { status, fields, body: bodiless ? '' : body, trailers, http1 };
}

/** The head of an answer whose body follows in pieces, or never, as for HEAD. A `content-length` stays as it is given. */
export function buildHead(status: number, rawFields: Fields, rawTrailers?: Fields): Response {
  const at = rawFields.findIndex((name, index) => index % 2 === 0 && nameOf(name).role === 'length');
  const response = buildResponse(status, rawFields, '', rawTrailers);
  if (at < 0 || !/^\d{1,15}$/.test(rawFields[at + 1])) return response;
  const { fields, trailers, http1 } = response;
  const declared = fields.map((item, index) =>
    index % 2 && fields[index - 1] === 'content-length' ? rawFields[at + 1] : item,
  );
  return { status, fields: declared, body: '', trailers, http1 };
}

/** A reply's own `headers`. Ask while the draft is new: the `date` that was added to it is known by being the present one. */
export function writtenFields(draft: Response): Fields {
  const written: Octets[] = [];
  for (let at = 2; at < draft.fields.length; at += 2) {
    const [name, value] = [draft.fields[at], draft.fields[at + 1]];
    if (name !== 'content-length' && !(name === 'date' && value === httpDate())) written.push(name, value);
  }
  return written;
}

/** The fields of an answer that a reply did not write itself, with those that it did in place of any of their names. */
export function overlay(fields: Fields, written: Fields): Fields {
  if (written.length === 0) return fields;
  return [...fields.filter((_, at) => fieldValue(written, fields[at - (at % 2)]) === undefined), ...written];
}

/** A plain-text answer from the server itself, such as a refusal. */
export function textResponse(status: number, line: Octets, fields: Fields = []): Response {
  return Object.assign(buildResponse(status, ['content-type', 'text/plain; charset=utf-8', ...fields], `${line}\n`), {
    failure: line,
  });
}

function emptyExtras(): GrowingExtras {
  return { spellings: new Map(), connectionFields: [] };
}

/** RFC 9110 §6.5.1: a trailer section says nothing of framing or the connection. */
export function buildTrailers(rawTrailers: Fields): Fields | undefined {
  const trailers: Octets[] = [];
  for (let index = 0; index < rawTrailers.length; index += 2) {
    const { lower, role } = nameOf(rawTrailers[index]);
    if (role === 'plain' || role === 'date') trailers.push(lower, cleanFieldValue(rawTrailers[index + 1]));
  }
  return trailers.length > 0 ? trailers : undefined;
}

function nameOf(raw: Octets): Name {
  return names.get(raw) ?? learnName(raw);
}

function learnName(raw: Octets): Name {
  // A copy, since a name cut from a request would keep all of that request alive in the cache.
  const own = flatCopy(raw);
  const typed = trimBlanks(own);
  const lower = interned(typed.toLowerCase());
  const role = roleOf(lower);
  if (role !== 'pseudo' && !isFieldName(typed)) {
    throw new UserError(`${quote(raw)} is not a header name. Use letters, digits and "-".`);
  }
  const name: Name = { lower, role, spelling: typed === lower || role === 'pseudo' ? undefined : typed };
  if (names.size === MAX_CACHED_NAMES) names.clear();
  if (own.length <= MAX_CACHED_NAME_BYTES) names.set(own, name);
  return name;
}

function roleOf(lower: Octets): Name['role'] {
  if (PSEUDO_NAMES.has(lower)) return 'pseudo';
  if (lower === 'content-length') return 'length';
  if (lower === 'date') return 'date';
  // RFC 9113 §8.2.2 allows TE in requests alone.
  return isConnectionSpecific(lower) || lower === 'te' ? 'connection' : 'plain';
}
