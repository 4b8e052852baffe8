import { essenceOf } from '../../http/media-type.js';
import { type Fields, fieldValue } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';
import { parseTimeout } from '../fields.js';
import { grpcFrame } from '../framing.js';
import { CONNECT_STREAM, CONNECT_UNARY } from './connect.js';
import type { Dialect } from './dialect.js';

const GRPC: Omit<Dialect, 'contentType' | 'json'> = {
  framed: true,
  base64: false,
  encodingField: 'grpc-encoding',
  acceptField: 'grpc-accept-encoding',
  timeoutMs(fields) {
    const value = fieldValue(fields, 'grpc-timeout');
    return value === undefined ? undefined : (parseTimeout(value) ?? Number.NaN);
  },
  ending: (trailers) => ({ piece: '', trailers }),
};

/** A browser cannot read trailers, so they go in a last frame (grpc/grpc, doc/PROTOCOL-WEB.md). */
const WEB_TRAILERS = 0x80;
const WEB: typeof GRPC = { ...GRPC, ending: (trailers) => ({ piece: grpcFrame(fieldLines(trailers), WEB_TRAILERS) }) };

function fieldLines(fields: Fields): Octets {
  return fields.map((item, at) => (at % 2 === 0 ? `${item}: ` : `${item}\r\n`)).join('');
}

const DIALECTS = new Map<Octets, Dialect>();
for (const [start, suffixes, family] of [
  ['application/grpc', ['', '+proto', '+json'], GRPC],
  ['application/grpc-web', ['', '+proto', '+json'], WEB],
  ['application/grpc-web-text', ['', '+proto', '+json'], { ...WEB, base64: true }],
  ['application/connect', ['+proto', '+json'], CONNECT_STREAM],
  ['application/', ['proto', 'json'], CONNECT_UNARY],
] as const) {
  for (const suffix of suffixes) {
    DIALECTS.set(start + suffix, { ...family, contentType: start + suffix, json: suffix.endsWith('json') });
  }
}

/** With no type, or the one that `curl -d` gives, a call is taken for Connect's with JSON. */
export function dialectOf(contentType: Octets = 'application/json'): Dialect | undefined {
  const known = DIALECTS.get(contentType);
  if (known !== undefined) return known;
  const plain = essenceOf(contentType);
  return DIALECTS.get(plain === 'application/x-www-form-urlencoded' ? 'application/json' : plain);
}
