// The gzip coding of a whole body, and when to use it.
import { type Body, type Fields, fieldValue, type Request, type Response } from '../../http/message.js';

export const VARY: Fields = ['vary', 'accept-encoding'];
export const GZIP_FIELDS: Fields = [...VARY, 'content-encoding', 'gzip'];

export function gzip(body: Body): Buffer {
  // Loaded here, so that a mock without gzip starts without it.
  return process.getBuiltinModule('node:zlib').gzipSync(typeof body === 'string' ? Buffer.from(body, 'latin1') : body);
}

/** A range is one of the body as it stands (RFC 9110 §14.1.2). */
export function wantsGzip(request: Request, { status, fields }: Response): boolean {
  return status !== 206 && fieldValue(fields, 'content-encoding') === undefined && acceptsGzip(request.fields);
}

/** RFC 9110 §12.5.3: gzip must be acceptable, by name or by `*`, and not ranked below `identity`. */
function acceptsGzip(fields: Fields): boolean {
  const weights = new Map<string, number>();
  for (let at = 0; at < fields.length; at += 2) {
    if (fields[at] !== 'accept-encoding') continue;
    for (const member of fields[at + 1].toLowerCase().split(',')) {
      const [coding, parameter = ''] = member.split(';', 2).map((part) => part.trim());
      weights.set(coding, parameter.startsWith('q=') ? Number(parameter.slice(2)) : 1);
    }
  }
  const gzip = weights.get('gzip') ?? weights.get('x-gzip') ?? weights.get('*') ?? 0;
  return gzip > 0 && gzip >= (weights.get('identity') ?? weights.get('*') ?? 0);
}
