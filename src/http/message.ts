// The messages that HTTP/2 and HTTP/1.1 have in common. Nothing here knows a protocol or a socket.
import type { FilledFields } from '../h2/protocol.js';
import type { Value } from '../text/json/value.js';
import type { Octets } from '../text/octets.js';
import type { Span } from '../text/span.js';

/** Header fields in order, as a flat list: name, value, name, value. Names are lower-case. */
export type Fields = readonly Octets[];

/** The same, where a value may not have been made into a string yet. */
export type RawFields = readonly (Octets | Value)[];

/** A body to send. Constant bodies are buffers, since those copy fastest. */
export type Body = Octets | Buffer;

// These two are declared as classes so that the compiler knows that spreading one leaves its accessors behind.

export declare abstract class Request {
  /** Starts with `:method`, `:scheme`, `:authority` and `:path` in some order, on HTTP/1.1 too. */
  get fields(): Fields;
  readonly method: Octets;
  /** With its query, not decoded. */
  get path(): Octets;
  /** Empty until the request is complete, and for good if nothing is going to read it. */
  get body(): Octets;
  /** Where present, these give the same three without making strings. */
  readonly rawFields?: RawFields;
  readonly rawPath?: Octets | Value;
  readonly rawBody?: Octets | Value;
  /** It calls a method of the schema. Its body, and each message that it and its answer stream, is JSON. */
  readonly decoded?: true;
}

/** A response that is valid as it stands, so that the protocols write it without looking at it. */
export declare abstract class Response {
  readonly status: number;
  /**
   * `:status` first, then the rest with `content-length` and `date`, and no connection-specific field.
   * A list that is sent many times is frozen, which lets the protocols keep its encoding.
   */
  get fields(): Fields;
  /** Present for HEAD too: the protocols leave it out. */
  get body(): Body;
  readonly trailers: Fields | undefined;
  readonly http1: Http1Extras | undefined;
  /** Present on the server's own refusals: why, in one line. A gRPC answer makes a status of it. */
  readonly failure?: Octets;
  /** Where present, these give the fields and the body without making strings. */
  readonly filled?: (FilledFields & { readonly values: readonly Span[] }) | undefined;
  readonly rawBody?: Body | Span;
}

/** What only HTTP/1.1 can carry. */
export interface Http1Extras {
  /** Names as the user typed them, by their lower-case form. */
  readonly spellings: ReadonlyMap<Octets, Octets>;
  /** `connection`, `keep-alive`, `transfer-encoding` and the like. */
  readonly connectionFields: Fields;
}

/** The first value of a field. */
export function fieldValue(fields: RawFields, name: Octets): Octets | undefined {
  for (let index = 0; index < fields.length; index += 2) {
    if (fields[index] === name) return fields[index + 1].toString();
  }
  return undefined;
}

/** As `fieldValue`, and makes no other value's string. */
export function requestField(request: Request, name: Octets): Octets | undefined {
  return fieldValue(request.rawFields ?? request.fields, name);
}

export function bodyLength(response: Response): number {
  return (response.rawBody ?? response.body).length;
}

export function withoutField(fields: Fields, name: Octets): Octets[] {
  return fields.filter((_, at) => fields[at - (at % 2)] !== name);
}

/** RFC 9113 §8.2.3: makes one `cookie` of several, where the first was. */
export function joinCookies<Item extends Octets | Value>(fields: (Octets | Item)[]): (Octets | Item)[] {
  let first = -1;
  let kept = 0;
  for (let at = 0; at < fields.length; at += 2) {
    const name = fields[at];
    if (name === 'cookie' && first >= 0) {
      fields[first + 1] = `${fields[first + 1]}; ${fields[at + 1]}`;
      continue;
    }
    if (name === 'cookie') first = at;
    fields[kept++] = name;
    fields[kept++] = fields[at + 1];
  }
  if (kept < fields.length) fields.length = kept;
  return fields;
}

/** RFC 9110 §15.3.5, §15.3.6, §15.4.5 */
export function hasNoContent(status: number): boolean {
  return status === 204 || status === 205 || status === 304;
}

/** RFC 9110 §9.3.6: what follows such an answer is a tunnel, which has no length. */
export function opensTunnel(method: Octets, status: number): boolean {
  return method === 'CONNECT' && status >= 200 && status < 300;
}

/** RFC 9113 §8.2.2: fields that describe one HTTP/1.1 connection, and may not appear in HTTP/2. */
export function isConnectionSpecific(name: Octets): boolean {
  return (
    name === 'connection' ||
    name === 'keep-alive' ||
    name === 'proxy-connection' ||
    name === 'transfer-encoding' ||
    name === 'upgrade'
  );
}

export function isInterim(fields: Fields): boolean {
  return /^1\d\d$/.test(fieldValue(fields, ':status') ?? '');
}

export function bodyOctets(body: Body): Octets {
  return typeof body === 'string' ? body : body.toString('latin1');
}

export function sliceBody(body: Body, start: number, end: number): Body {
  return typeof body === 'string' ? body.slice(start, end) : body.subarray(start, end);
}
