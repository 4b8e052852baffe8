import { fieldValue, joinCookies } from '../../http/message.js';
import { ReceivedRequest } from '../../http/received-request.js';
import type { Value } from '../../text/json/value.js';
import type { Octets } from '../../text/octets.js';

/** Takes a field list that the engine has found valid, and keeps it. */
export function toRequest(fields: (Octets | Value)[]): ReceivedRequest {
  let method = '';
  let pathAt = -1;
  let hasAuthority = false;
  let cookies = 0;
  for (let index = 0; index < fields.length; index += 2) {
    const name = fields[index] as Octets;
    if (name === ':method') method = fields[index + 1].toString();
    else if (name === ':path') pathAt = index + 1;
    else if (name === ':authority') hasAuthority = true;
    else if (name === 'cookie') cookies++;
  }
  if (cookies > 1) joinCookies(fields);
  if (hasAuthority) return new ReceivedRequest(fields, method, pathAt);
  // RFC 9113 §8.3.1: an intermediary may have sent only `host`.
  fields.unshift(':authority', fieldValue(fields, 'host') ?? '');
  return new ReceivedRequest(fields, method, pathAt < 0 ? pathAt : pathAt + 2);
}
