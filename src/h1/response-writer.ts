// Turns a valid Response into HTTP/1.1, choosing a framing that the client can read.
import { type Body, type Fields, type Http1Extras, opensTunnel, type Response } from '../http/message.js';
import { flatCopy, type Octets } from '../text/octets.js';
import { chunkedEnvelope } from './chunked.js';
import { fieldLine } from './field-lines.js';
import { ControlFields, type Framing } from './framing.js';
import { allowsBody, statusLine } from './status.js';
import { CRLF, listMembers, type Version } from './syntax.js';

/** What a response depends on of its request. A RequestHead is one; a server that means to close clears `keepAlive`. */
export interface Recipient {
  readonly method: Octets;
  readonly version: Version;
  readonly keepAlive: boolean;
}

export interface EncodedHead {
  readonly head: Octets;
  /** How to send the body: not at all, as it is (`length`, `close`), or in chunks. */
  readonly framing: Framing;
  /** If false, the connection closes after this response. */
  readonly keepAlive: boolean;
}

/** A whole message: send `head`, `body` and `tail`, in that order. */
export interface EncodedMessage {
  readonly head: Octets;
  readonly body: Body;
  readonly tail: Octets;
}

export interface EncodedResponse extends EncodedMessage {
  readonly keepAlive: boolean;
}

type ResponseStart = Omit<Response, 'body'>;

interface CachedResponse extends Recipient, Omit<Response, 'status' | 'fields'> {
  readonly encoded: EncodedResponse;
}

const NO_FIELDS: Fields = [];
const NO_CONTROL = new ControlFields(NO_FIELDS, 0);

/** The last encoding of each frozen field list, with all else that it depended on. */
const cache = new WeakMap<Fields, CachedResponse>();

export const CONTINUE: Octets = statusLine(100) + CRLF;

export function encodeResponse(response: Response, recipient: Recipient): EncodedResponse {
  const { fields, body, trailers, http1 } = response;
  if (!Object.isFrozen(fields)) return encodeAfresh(response, recipient);
  const { method, version, keepAlive } = recipient;
  const cached = cache.get(fields);
  if (cached !== undefined && cached.body === body && cached.trailers === trailers && cached.http1 === http1) {
    if (cached.method === method && cached.version === version && cached.keepAlive === keepAlive) return cached.encoded;
  }
  const encoded = encodeAfresh(response, recipient);
  // A string that was built by joining is walked piece by piece on every write, until something flattens it.
  const flat = { ...encoded, head: flatCopy(encoded.head) };
  cache.set(fields, { body, trailers, http1, method, version, keepAlive, encoded: flat });
  return flat;
}

function encodeAfresh(response: Response, recipient: Recipient): EncodedResponse {
  const { body } = response;
  const { head, framing, keepAlive } = encodeResponseHead(response, recipient, body.length);
  if (framing !== 'chunked') return { head, body: framing === 'none' ? '' : body, tail: '', keepAlive };
  const [before, tail] = chunkedEnvelope(body.length, response.trailers, response.http1?.spellings);
  return { head: head + before, body, tail, keepAlive };
}

/**
 * The head alone, for a 1xx or a streamed answer. With no `content-length` and no `bodyLength` the body is chunked,
 * or ends with the connection for an HTTP/1.0 client, who gets no trailers and no 1xx (the head is then empty).
 */
export function encodeResponseHead(response: ResponseStart, recipient: Recipient, bodyLength?: number): EncodedHead {
  const { status, fields, http1 } = response;
  if (status < 200) return encodeInterim(response, recipient);
  const spellings = http1?.spellings;
  const given = http1?.connectionFields.length ? new ControlFields(http1.connectionFields, 0) : NO_CONTROL;

  let head = statusLine(status);
  let declared = false;
  const tunnel = opensTunnel(recipient.method, status);
  const hasBody = allowsBody(recipient.method, status) && (!tunnel || bodyLength === undefined);
  // RFC 9112 §6.1, RFC 9110 §8.6
  const unframed = status === 204 || tunnel;
  const mayChunk = recipient.version === '1.1' && !unframed;
  let chunked = mayChunk && (given.transferEncoding !== undefined || (hasBody && response.trailers !== undefined));
  for (let index = 2; index < fields.length; index += 2) {
    if (fields[index] === 'content-length') {
      // RFC 9112 §6.2
      if (chunked || unframed) continue;
      declared = true;
    }
    head += fieldLine(fields[index], fields[index + 1], spellings);
  }
  if (hasBody && !declared && !chunked) {
    if (bodyLength === undefined) chunked = mayChunk;
    else head += fieldLine('content-length', String(bodyLength), spellings);
  }
  if (chunked) head += fieldLine('transfer-encoding', endingInChunked(given.transferEncoding), spellings);

  const framing = !hasBody ? 'none' : chunked ? 'chunked' : declared || bodyLength !== undefined ? 'length' : 'close';
  const keepAlive = recipient.keepAlive && framing !== 'close' && given.keepAlive('1.1');
  return { head: head + connectionLines(http1, given, keepAlive, recipient.version) + CRLF, framing, keepAlive };
}

function encodeInterim({ status, fields, http1 }: ResponseStart, { version }: Recipient): EncodedHead {
  // RFC 9110 §15.2
  if (version === '1.0') return { head: '', framing: 'none', keepAlive: true };
  const all = [...fields, ...(http1?.connectionFields ?? NO_FIELDS)];
  let head = statusLine(status);
  for (let index = 2; index < all.length; index += 2) {
    const name = all[index];
    if (name !== 'content-length' && name !== 'transfer-encoding')
      head += fieldLine(name, all[index + 1], http1?.spellings);
  }
  return { head: head + CRLF, framing: 'none', keepAlive: true };
}

/** RFC 9112 §6.1: the user's codings, which describe the body as the user gave it, and then the one that we apply. */
function endingInChunked(given: Octets = ''): Octets {
  const codings = listMembers(given).filter((coding) => coding !== 'chunked' && coding !== 'identity');
  return [...codings, 'chunked'].join(', ');
}

/** The user's connection fields, with a `connection` that tells the truth about closing (RFC 9112 §9.3, §9.6). */
function connectionLines(
  http1: Http1Extras | undefined,
  given: ControlFields,
  keepAlive: boolean,
  version: Version,
): Octets {
  const required = !keepAlive ? 'close' : version === '1.0' ? 'keep-alive' : undefined;
  const connection = required === undefined ? given.connection : withOption(given.connection, required);
  let lines = connection === undefined ? '' : fieldLine('connection', connection, http1?.spellings);
  const fields = http1?.connectionFields ?? NO_FIELDS;
  for (let index = 0; index < fields.length; index += 2) {
    const name = fields[index];
    if (name !== 'connection' && name !== 'transfer-encoding')
      lines += fieldLine(name, fields[index + 1], http1?.spellings);
  }
  return lines;
}

function withOption(connection: Octets = '', option: 'close' | 'keep-alive'): Octets {
  const options = listMembers(connection);
  if (options.includes(option)) return connection;
  return [...options.filter((other) => other !== 'keep-alive'), option].join(', ');
}
