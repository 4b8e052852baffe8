// A status's details: a google.rpc.Status in one binary trailer, which repeats the code and the message.
import { type Fields, fieldValue } from '../http/message.js';
import { quoteJson } from '../text/json/tree.js';
import { type Octets, percentDecoded, quote, toOctets, toText } from '../text/octets.js';
import { encodeMessage } from './codec/encode.js';
import { Input } from './codec/wire.js';
import type { MessageType, Schema } from './schema/schema.js';
import { GrpcError, Status, statusCode } from './status.js';

const DETAILS_FIELD = 'grpc-status-details-bin';

/**
 * A reply's trailers as they are sent. In a reply the status may be absent or go by name, and `grpc-details` holds the
 * details as a JSON list. Throws a GrpcError or a MessageError.
 */
export function finalTrailers(trailers: Fields, schema: Schema): Fields {
  const written = fieldValue(trailers, 'grpc-status') ?? '0';
  const code = statusCode(written);
  if (code === undefined)
    throw new GrpcError(Status.INTERNAL, `the reply's grpc-status, ${quote(written)}, is no status`);
  const fields = ['grpc-status', String(code)];
  for (let at = 0; at < trailers.length; at += 2) {
    const [name, value] = [trailers[at], trailers[at + 1]];
    if (name === 'grpc-details') {
      const message = toOctets(toText(percentDecoded(fieldValue(trailers, 'grpc-message') ?? '')));
      const json = `{"code":${code},"message":${quoteJson(message)},"details":${value}}`;
      fields.push(DETAILS_FIELD, btoa(encodeMessage(statusType(schema), json)).replace(/=+$/, ''));
    } else if (name !== 'grpc-status') fields.push(name, value);
  }
  return fields;
}

export function statusType(schema: Schema): MessageType {
  return schema.messages.get('google.rpc.Status') as MessageType;
}

/** The encoded google.rpc.Status in these trailers. It is empty if there is none. */
export function richStatus(trailers: Fields): Octets {
  return Buffer.from(fieldValue(trailers, DETAILS_FIELD) ?? '', 'base64').toString('latin1');
}

/** Each detail's type name and bytes. There are none if the trailer is malformed. */
export function detailsIn(trailers: Fields): { readonly type: string; readonly value: Octets }[] {
  try {
    return new Input(richStatus(trailers)).readAll(3).map((any) => ({
      type: toText(new Input(any).readAll(1).join('')).replace(/^.*\//, ''),
      value: new Input(any).readAll(2).join(''),
    }));
  } catch {
    return [];
  }
}
