// The small pieces of grammar that the parsers and the writers share.
import { trimBlanks } from '../http/field-syntax.js';
import { type Octets, quote } from '../text/octets.js';
import { Http1Error } from './error.js';

export type Version = '1.0' | '1.1';

export const CRLF = '\r\n';

/** RFC 9110 §5.6.1: the members of a comma-separated list, in lower case. */
export function listMembers(value: Octets): Octets[] {
  return value
    .toLowerCase()
    .split(',')
    .map(trimBlanks)
    .filter((member) => member !== '');
}

// RFC 9112 §2.3
export function parseVersion(text: Octets): Version {
  if (text === 'HTTP/1.1') return '1.1';
  if (text === 'HTTP/1.0') return '1.0';
  if (!/^HTTP\/\d\.\d$/.test(text)) throw new Http1Error(400, `${quote(text)} is not an HTTP version`);
  // RFC 9110 §2.5: a later minor version is read as the latest that we know.
  if (text.startsWith('HTTP/1.')) return '1.1';
  throw new Http1Error(505, `${text} is not supported on this connection`);
}
