// Turns fields as a user wrote them into a request that both protocols can send.
import { withoutHopByHop } from '../h1/index.js';
import { inheritNeverIndexed } from '../h2/hpack/never-indexed.js';
import { cleanFieldValue, isFieldName } from '../http/field-syntax.js';
import { type Fields, isConnectionSpecific } from '../http/message.js';
import { type Octets, quote } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { checkScheme } from './origin.js';

/** Where the pseudo-headers' values are in a prepared list. */
export const METHOD = 1;
export const SCHEME = 3;
export const AUTHORITY = 5;
export const PATH = 7;

const COLON = 0x3a;
const LENGTH = /^\d{1,15}$/;
const PLAIN_PATH = /^\/[\x21-\x7e\x80-\xff]*$/;
const NOT_IN_PATH = /[^\x21-\x7e\x80-\xff]/g;

/** A body that streams has no known length, so a declared one stands. Throws a `UserError` whose message is a clause. */
export function prepareFields(raw: Fields, bodyLength: number | undefined): Fields {
  const fields = [':method', 'GET', ':scheme', 'http', ':authority', '', ':path', '/'];
  let host = '';
  let declaredLength: Octets | undefined;
  let hasHopByHop = false;
  for (let index = 0; index < raw.length; index += 2) {
    const name = raw[index].toLowerCase();
    const value = raw[index + 1];
    if (name.charCodeAt(0) === COLON) setPseudo(fields, name, value);
    else if (name === 'host') host = value;
    else if (name === 'content-length') declaredLength = value;
    else if (isFieldName(name)) {
      fields.push(name, cleanFieldValue(value));
      hasHopByHop ||= isConnectionSpecific(name) || name === 'te' || name === 'http2-settings';
    } else throw new UserError(`${quote(raw[index])} is not a header name`);
  }
  // RFC 9113 §8.3.1: `host` may not differ from `:authority`, so it is only ever a stand-in.
  fields[AUTHORITY] ||= host;
  if (fields[AUTHORITY] === '') throw new UserError('the request has no :authority');
  const result = hasHopByHop ? withoutHopByHop(fields) : fields;
  if (bodyLength === undefined) {
    if (declaredLength !== undefined && LENGTH.test(declaredLength)) result.push('content-length', declaredLength);
  } else if (declaredLength !== undefined || bodyLength > 0) {
    result.push('content-length', `${bodyLength}`);
  }
  return inheritNeverIndexed(raw, result);
}

/** Leaves out what no trailer may be: by now the request is under way, and it is too late to refuse it. */
export function prepareTrailers(raw: Fields): Fields {
  const trailers: Octets[] = [];
  for (let index = 0; index < raw.length; index += 2) {
    const name = raw[index].toLowerCase();
    if (isFieldName(name) && name !== 'content-length' && name !== 'host')
      trailers.push(name, cleanFieldValue(raw[index + 1]));
  }
  return inheritNeverIndexed(raw, withoutHopByHop(trailers));
}

/** The authority is checked when its pool is made. */
function setPseudo(fields: Octets[], name: Octets, value: Octets): void {
  if (name === ':path') fields[PATH] = sendablePath(value);
  else if (name === ':authority') fields[AUTHORITY] = value;
  else if (name === ':method') fields[METHOD] = checkMethod(value);
  else if (name === ':scheme') fields[SCHEME] = checkScheme(value);
  // A script may reuse the fields of a response.
  else if (name !== ':status') throw new UserError(`${quote(name)} is not a pseudo-header of requests`);
}

function checkMethod(method: Octets): Octets {
  if (method === 'GET' || method === 'POST') return method;
  if (method === 'CONNECT') throw new UserError('CONNECT is not supported');
  if (!isFieldName(method)) throw new UserError(`${quote(method)} is not a method`);
  return method;
}

/** Escapes what no request line can carry. */
export function sendablePath(path: Octets): Octets {
  if (PLAIN_PATH.test(path) || path === '*') return path;
  const encoded = path.replace(NOT_IN_PATH, encodeURIComponent);
  return encoded.startsWith('/') ? encoded : `/${encoded}`;
}
