import { fieldValue, joinCookies, type Request } from '../../http/message.js';

/** Takes a field list that the engine has found valid, and keeps it. */
export function toRequest(fields: string[]): Request {
  let method = '';
  let path = '';
  let hasAuthority = false;
  for (let index = 0; index < fields.length && fields[index][0] === ':'; index += 2) {
    const name = fields[index];
    if (name === ':method') method = fields[index + 1];
    else if (name === ':path') path = fields[index + 1];
    else if (name === ':authority') hasAuthority = true;
  }
  // RFC 9113 §8.3.1: an intermediary may have sent only `host`.
  if (!hasAuthority) fields.unshift(':authority', fieldValue(fields, 'host') ?? '');
  return { fields: joinCookies(fields), method, path, body: '' };
}
