// What HTTP requires of a header block as a whole (RFC 9113 §8). Each check returns why the message is malformed, if it is.
import type { Field } from '../hpack/table.js';
import {
  AUTHORITY,
  CONTENT_LENGTH,
  FORBIDDEN,
  HOST,
  METHOD,
  PATH,
  PROTOCOL,
  PSEUDO,
  REGULAR,
  SCHEME,
  STATUS,
} from './field-rules.js';

const SLASH = 0x2f;
const ZERO = 0x30;

export class MessageRules {
  method = '';
  #scheme = '';
  #authority = '';
  #host = '';
  #pathForm: 'absolute' | 'asterisk' | 'other' = 'other';
  #status = '';
  #contentLength = -1;
  #seen = 0;

  reset(): void {
    this.#seen = 0;
    this.#contentLength = -1;
    this.method = '';
    this.#authority = '';
  }

  add(field: Field, traits: number): string | undefined {
    const { name } = field;
    if (traits === REGULAR) {
      this.#seen |= REGULAR;
      return undefined;
    }
    if (traits === FORBIDDEN) return `the field ${quote(name)} is not allowed, or not with this value`;
    // RFC 9113 §8.3
    if (traits & PSEUDO && this.#seen & REGULAR) return `${name} follows a regular field`;
    if (traits & this.#seen & ~REGULAR) return `${name} is repeated`;
    this.#seen |= traits;
    if (traits === METHOD) this.method = field.value;
    else if (traits === PATH)
      this.#pathForm = field.byteAt(0) === SLASH ? 'absolute' : field.value === '*' ? 'asterisk' : 'other';
    else if (traits === SCHEME) this.#scheme = field.value;
    else if (traits === AUTHORITY) this.#authority = field.value;
    else if (traits & HOST) this.#host = field.value;
    else if (traits === STATUS) this.#status = field.value;
    else if (traits & CONTENT_LENGTH) this.#contentLength = decimalOf(field);
    return undefined;
  }

  // RFC 9113 §8.3.1, §8.5; RFC 8441 §4
  checkRequest(connectProtocolEnabled: boolean): string | undefined {
    const pseudo = this.#seen & PSEUDO;
    if (pseudo & STATUS) return 'a request has :status';
    if (pseudo & PROTOCOL) {
      if (!connectProtocolEnabled || this.method !== 'CONNECT') return ':protocol is not allowed here';
    } else if (this.method === 'CONNECT') {
      if (pseudo !== (METHOD | AUTHORITY)) return 'CONNECT takes :authority, and no :scheme or :path';
      return /^[^@]+:\d+$/.test(this.#authority) ? undefined : "CONNECT's :authority is not a host and a port";
    }
    if (~pseudo & (METHOD | SCHEME | PATH)) return 'a request lacks :method, :scheme or :path';
    if (!(this.#seen & (AUTHORITY | HOST))) return 'a request lacks both :authority and host';
    if (this.#authority.includes('@') && this.#isHttp()) return ':authority has userinfo';
    if (this.#seen & HOST && pseudo & AUTHORITY && this.#normalised(this.#host) !== this.#normalised(this.#authority)) {
      return 'host differs from :authority';
    }
    if (this.#pathForm === 'absolute' || (this.#pathForm === 'asterisk' && this.method === 'OPTIONS')) return undefined;
    return this.#isHttp() ? ':path does not start with "/"' : undefined;
  }

  // RFC 9113 §8.4
  checkPromise(): string | undefined {
    if (this.method !== 'GET' && this.method !== 'HEAD') return 'a pushed request must be a GET or a HEAD';
    return this.#contentLength > 0 ? 'a pushed request has a body' : this.checkRequest(false);
  }

  // RFC 9113 §8.1, §8.3.2
  checkResponse(endStream: boolean): string | undefined {
    if ((this.#seen & PSEUDO) !== STATUS) return 'a response needs :status, and no other pseudo-header';
    return endStream && this.#status[0] === '1' ? 'an informational response ends the stream' : undefined;
  }

  // RFC 9113 §8.1, §8.5
  checkTrailers(endStream: boolean, isTunnel: boolean): string | undefined {
    if (isTunnel) return 'a tunnel has no trailers';
    if (this.#seen & PSEUDO) return 'trailers have a pseudo-header';
    return endStream ? undefined : 'trailers do not end the stream';
  }

  /** -1 if any length will do. */
  requestBodyLength(): number {
    return this.method === 'CONNECT' ? -1 : this.#contentLength;
  }

  /** RFC 9110 §6.4.1. -1 if any length will do. */
  responseBodyLength(requestMethod: string): number {
    if (requestMethod === 'CONNECT' && this.#status[0] === '2') return -1;
    return requestMethod === 'HEAD' || this.#status === '204' || this.#status === '304' ? 0 : this.#contentLength;
  }

  #isHttp(): boolean {
    return /^https?$/i.test(this.#scheme);
  }

  // RFC 3986 §6.2.3
  #normalised(authority: string): string {
    return authority.toLowerCase().replace(/^https$/i.test(this.#scheme) ? /:(443)?$/ : /:(80)?$/, '');
  }
}

function decimalOf(field: Field): number {
  let number = 0;
  for (let index = 0, length = field.valueLength; index < length; index++)
    number = number * 10 + field.byteAt(index) - ZERO;
  return number;
}

/** A peer's name for a field, made safe for a message. */
export function quote(name: string): string {
  return `"${name.slice(0, 64).replace(/[^\x20-\x7e]/g, '?')}"`;
}
