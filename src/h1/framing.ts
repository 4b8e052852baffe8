// What the fields of a received head say about its body and its connection (RFC 9112 §6 and §9.3).
import type { RawFields } from '../http/message.js';
import type { Value } from '../text/json/value.js';
import { type Octets, quote } from '../text/octets.js';
import { Http1Error } from './error.js';
import { listMembers, type Version } from './syntax.js';

/** How a body ends: there is none, after a declared length, with a last chunk, or when the connection closes. */
export type Framing = 'none' | 'length' | 'chunked' | 'close';

/** What the heads of requests and responses have in common. */
export interface Head {
  /** Pseudo-fields first, then all that was received, hop-by-hop fields included. */
  readonly fields: RawFields;
  readonly version: Version;
  /** Whether another message may follow this one. */
  readonly keepAlive: boolean;
  /** `none` for a declared length of 0 too. */
  readonly framing: Framing;
  readonly contentLength: number | undefined;
}

/** The fields that steer HTTP/1.1 itself, found in one pass. Repeated lines are joined (RFC 9110 §5.3). */
export class ControlFields {
  contentLength: Octets | undefined;
  transferEncoding: Octets | undefined;
  connection: Octets | undefined;
  host: Octets | Value | undefined;
  expect: Octets | undefined;
  upgrade: Octets | undefined;

  constructor(fields: RawFields, start: number) {
    for (let index = start; index < fields.length; index += 2) {
      const name = fields[index] as Octets;
      const value = fields[index + 1];
      // The length goes first because comparing strings that were built at run time is a call.
      switch (name.length) {
        case 4:
          if (name === 'host') this.host = this.host === undefined ? value : joined(this.host, value);
          break;
        case 6:
          if (name === 'expect') this.expect = joined(this.expect, value);
          break;
        case 7:
          if (name === 'upgrade') this.upgrade = joined(this.upgrade, value);
          break;
        case 10:
          if (name === 'connection') this.connection = joined(this.connection, value);
          break;
        case 14:
          if (name === 'content-length') this.contentLength = joined(this.contentLength, value);
          break;
        case 17:
          if (name === 'transfer-encoding') this.transferEncoding = joined(this.transferEncoding, value);
          break;
      }
    }
  }

  // RFC 9112 §9.3
  keepAlive(version: Version): boolean {
    if (this.connection === undefined) return version === '1.1';
    if (this.connection === 'keep-alive') return true;
    const options = listMembers(this.connection);
    return !options.includes('close') && (version === '1.1' || options.includes('keep-alive'));
  }

  // RFC 9110 §8.6, which allows a repeated length to be refused even if the values agree.
  declaredLength(): number | undefined {
    const text = this.contentLength;
    if (text === undefined) return undefined;
    let length = text === '' ? Number.NaN : 0;
    for (let index = 0; index < text.length; index++) {
      const digit = text.charCodeAt(index) - 0x30;
      length = digit >= 0 && digit <= 9 ? length * 10 + digit : Number.NaN;
    }
    if (Number.isSafeInteger(length)) return length;
    throw new Http1Error(400, `content-length ${quote(text)} is not one valid length`);
  }

  /** RFC 9112 §6.3, for a message that may have a body. `undeclared` applies when neither field is there. */
  framing(version: Version, length: number | undefined, undeclared: Framing): Framing {
    if (this.transferEncoding === undefined) return length === undefined ? undeclared : length > 0 ? 'length' : 'none';
    // RFC 9112 §6.1
    if (length !== undefined) throw new Http1Error(400, 'both transfer-encoding and content-length are present');
    if (version === '1.0') throw new Http1Error(400, 'HTTP/1.0 has no transfer-encoding');
    checkOnlyChunked(this.transferEncoding);
    return 'chunked';
  }
}

function joined(earlier: Octets | Value | undefined, value: Octets | Value): Octets {
  return earlier === undefined ? value.toString() : `${earlier}, ${value}`;
}

function checkOnlyChunked(transferEncoding: Octets): void {
  const codings = listMembers(transferEncoding);
  // RFC 9112 §6.3: with chunked anywhere but last, and there alone, the end of the body is unknown.
  if (codings.length === 0 || codings.indexOf('chunked') !== codings.length - 1) {
    throw new Http1Error(400, `transfer-encoding ${quote(transferEncoding)} must end with its only "chunked"`);
  }
  // RFC 9112 §6.1
  if (codings.length > 1) throw new Http1Error(501, `the transfer coding ${quote(codings[0])} is not supported`);
}
