// The Connect protocol (connectrpc.com/docs/protocol). A unary call is plain HTTP; a stream ends with a frame of JSON.
import { type Fields, fieldValue, type RawFields } from '../../http/message.js';
import { type Octets, percentDecoded, toOctets, toText } from '../../text/octets.js';
import { detailsIn } from '../details.js';
import { grpcFrame } from '../framing.js';
import { readStatus, STATUS_NAMES, Status } from '../status.js';
import type { Dialect } from './dialect.js';

type Family = Omit<Dialect, 'contentType' | 'json'>;

const END_OF_STREAM = 0x02;
/** By status code. */
const HTTP_STATUSES = [200, 499, 500, 400, 504, 404, 409, 403, 429, 400, 409, 400, 501, 500, 503, 500, 401];

export const CONNECT_STREAM: Family = {
  framed: true,
  base64: false,
  encodingField: 'connect-content-encoding',
  acceptField: 'connect-accept-encoding',
  timeoutMs,
  ending(trailers) {
    const metadata: Record<string, string[]> = Object.create(null);
    for (const [name, value] of metadataIn(trailers)) metadata[name] = [...(metadata[name] ?? []), toText(value)];
    const end = { error: errorIn(trailers), metadata: Object.keys(metadata).length > 0 ? metadata : undefined };
    return { piece: grpcFrame(toOctets(JSON.stringify(end)), END_OF_STREAM) };
  },
};

export const CONNECT_UNARY: Family = {
  framed: false,
  base64: false,
  encodingField: 'content-encoding',
  acceptField: 'accept-encoding',
  timeoutMs,
  ending(trailers) {
    const error = errorIn(trailers);
    const fields = metadataIn(trailers).flatMap(([name, value]) => [`trailer-${name}`, value]);
    const status = HTTP_STATUSES[readStatus(trailers)?.code ?? Status.OK] ?? 500;
    return { piece: error === undefined ? '' : toOctets(JSON.stringify(error)), head: { status, fields } };
  },
};

function timeoutMs(fields: RawFields): number | undefined {
  const value = fieldValue(fields, 'connect-timeout-ms');
  return value === undefined ? undefined : /^\d{1,10}$/.test(value) ? Number(value) : Number.NaN;
}

function errorIn(trailers: Fields): object | undefined {
  const status = readStatus(trailers);
  if (status === undefined || status.code === Status.OK) return undefined;
  const details = detailsIn(trailers).map(({ type, value }) => ({ type, value: btoa(value).replace(/=+$/, '') }));
  return {
    code: status.code === Status.CANCELLED ? 'canceled' : (STATUS_NAMES[status.code] ?? 'UNKNOWN').toLowerCase(),
    message: toText(status.message) || undefined,
    details: details.length > 0 ? details : undefined,
  };
}

function metadataIn(trailers: Fields): [Octets, Octets][] {
  return trailers.flatMap((name, at): [Octets, Octets][] =>
    at % 2 === 1 || /^grpc-(?:status|message|status-details-bin)$/.test(name) ? [] : [[name, trailers[at + 1]]],
  );
}

/** A unary call may be a GET, with all of it in the query. This is the same call as a POST. */
export function postOfQuery(url: Octets): { readonly fields: Fields; readonly body: Octets } {
  const parameter = (name: string): Octets | undefined => {
    const value = new RegExp(`[?&]${name}=([^&]*)`).exec(url)?.[1];
    return value === undefined ? undefined : percentDecoded(value, true);
  };
  const message = parameter('message') ?? '';
  const type = `application/${parameter('encoding') ?? 'json'}`;
  return {
    fields: ['content-type', type, 'content-encoding', parameter('compression') ?? 'identity'],
    body: parameter('base64') === '1' ? Buffer.from(message, 'base64').toString('latin1') : message,
  };
}
