// Turns a request's flat field list into HTTP/1.1. The list may come from a script, so it is checked:
// nothing in it can add a line or a second request.
import { isFieldName } from '../http/field-syntax.js';
import { type Body, type Fields, fieldValue } from '../http/message.js';
import { type Octets, quote } from '../text/octets.js';
import { chunkedEnvelope } from './chunked.js';
import { Http1Error } from './error.js';
import { fieldLine } from './field-lines.js';
import { withoutHopByHop } from './hop-by-hop.js';
import type { EncodedMessage } from './response-writer.js';
import { CRLF } from './syntax.js';

interface RequestExtras {
  /** Makes the body chunked. */
  readonly trailers?: Fields;
  /** The body follows apart: of this length, or in chunks. */
  readonly streamed?: number | 'chunked';
  /** Asks the server to close after its response. */
  readonly close?: boolean;
  /** Offers `Upgrade: h2c`, with this SETTINGS payload. */
  readonly h2cSettings?: Buffer;
}

const TARGET = /^[\x21-\x7e\x80-\xff]+$/;
const FIELD_VALUE = /^[\t\x20-\x7e\x80-\xff]*$/;

/** Hop-by-hop fields are dropped, and `host` and `content-length` are made from `:authority` and the body. */
export function encodeRequest(fields: Fields, body: Body, extras: RequestExtras = {}): EncodedMessage {
  const method = fieldValue(fields, ':method') ?? 'GET';
  const authority = fieldValue(fields, ':authority') ?? fieldValue(fields, 'host') ?? '';
  const target = method === 'CONNECT' ? authority : (fieldValue(fields, ':path') ?? '/');
  // RFC 9112 §3. A method is a token, as a field name is.
  if (!isFieldName(method)) throw new Http1Error(400, `${quote(method)} is not a valid method`);
  if (!TARGET.test(target)) throw new Http1Error(400, `${quote(target)} is not a valid request target`);

  const endToEnd = withoutHopByHop(fields);
  const head =
    `${method} ${target} HTTP/1.1\r\n` +
    checkedLine('host', authority) +
    regularLines(endToEnd) +
    connectionLines(endToEnd, extras);
  if (extras.trailers !== undefined) return chunkedRequest(head, body, extras.trailers);
  const { streamed: length = body.length } = extras;
  if (length === 'chunked') return { head: head + fieldLine('transfer-encoding', 'chunked') + CRLF, body, tail: '' };
  // RFC 9110 §8.6
  const needsLength = length > 0 || method === 'POST' || method === 'PUT' || method === 'PATCH';
  return { head: head + (needsLength ? fieldLine('content-length', String(length)) : '') + CRLF, body, tail: '' };
}

function chunkedRequest(head: Octets, body: Body, trailers: Fields): EncodedMessage {
  for (let index = 0; index < trailers.length; index += 2) checkedLine(trailers[index], trailers[index + 1]);
  const [before, tail] = chunkedEnvelope(body.length, trailers);
  return { head: head + fieldLine('transfer-encoding', 'chunked') + CRLF + before, body, tail };
}

function regularLines(fields: Fields): Octets {
  let lines = '';
  let cookie: Octets | undefined;
  for (let index = 0; index < fields.length; index += 2) {
    const name = fields[index];
    const value = fields[index + 1];
    // RFC 9113 §8.2.3: HTTP/2 may split the cookie field, and HTTP/1.1 may not.
    if (name === 'cookie') cookie = cookie === undefined ? value : `${cookie}; ${value}`;
    else if (!name.startsWith(':') && name !== 'host' && name !== 'content-length') lines += checkedLine(name, value);
  }
  return cookie === undefined ? lines : lines + checkedLine('cookie', cookie);
}

function connectionLines(fields: Fields, { close, h2cSettings }: RequestExtras): Octets {
  const options: Octets[] = [];
  let lines = '';
  // RFC 9110 §10.1.4
  if (fieldValue(fields, 'te') !== undefined) options.push('TE');
  // RFC 7540 §3.2
  if (h2cSettings !== undefined) {
    options.push('Upgrade', 'HTTP2-Settings');
    lines = fieldLine('upgrade', 'h2c') + fieldLine('http2-settings', h2cSettings.toString('base64url'));
  }
  if (close) options.push('close');
  return options.length === 0 ? '' : fieldLine('connection', options.join(', ')) + lines;
}

// RFC 9110 §5.1 and §5.5
function checkedLine(name: Octets, value: Octets): Octets {
  if (!isFieldName(name)) throw new Http1Error(400, `${quote(name)} is not a valid field name`);
  if (!FIELD_VALUE.test(value)) throw new Http1Error(400, `${quote(value)} is not a valid value for ${name}`);
  return fieldLine(name, value);
}
