// What gRPC adds to HTTP/2: a few request fields, and a prefix on each message.
import type { Fields } from '../http/message.js';
import type { Octets } from '../text/octets.js';

const CALL_FIELDS: Fields = [':method', 'POST', 'content-type', 'application/grpc', 'te', 'trailers'];
const REPLACED = /^(?::method|content-type|te|content-length)$/i;

/** The message behind its 5-byte prefix: "not compressed", and the length. */
export function grpcFrame(message: Octets): Octets {
  const { length } = message;
  return String.fromCharCode(0, length >>> 24, (length >>> 16) & 0xff, (length >>> 8) & 0xff, length & 0xff) + message;
}

/** A user's fields, made into those of a gRPC call. */
export function grpcRequestFields(fields: Fields): Fields {
  const result = [...CALL_FIELDS];
  for (let index = 0; index < fields.length; index += 2) {
    if (!REPLACED.test(fields[index])) result.push(fields[index], fields[index + 1]);
  }
  return result;
}
