// What happens to a response's body last of all: the gRPC prefix, and then gzip.
import type { ReplyFaults } from '../../config/faults.js';
import { grpcFrame } from '../../grpc/framing.js';
import { Status, statusFields, statusOfHttp } from '../../grpc/status.js';
import { type Body, type Fields, fieldValue, hasNoContent, type Request, type Response } from '../../http/message.js';
import { buildResponse } from '../../http/response.js';

/** Encodes one reply's responses. It remembers the last of each kind, so a constant body is compressed once. */
export class BodyEncoder {
  readonly #plain: Encoding;
  readonly #gzipped: Encoding | undefined;
  readonly #grpc: boolean;

  constructor({ gzip, grpcPrefix }: ReplyFaults) {
    this.#grpc = grpcPrefix;
    const framed = (body: Body): Body => (grpcPrefix ? grpcFrame(body) : body);
    const vary = gzip ? ['vary', 'accept-encoding'] : [];
    this.#plain = new Encoding(framed, vary);
    this.#gzipped = gzip
      ? new Encoding((body) => compress(framed(body)), [...vary, 'content-encoding', 'gzip'])
      : undefined;
  }

  encode(response: Response, request: Request): Response {
    if (hasNoContent(response.status)) return response;
    if (this.#grpc && response.failure !== undefined) return grpcFailure(response.status, response.failure);
    const gzipped = this.#gzipped;
    const compresses = gzipped !== undefined && isCompressible(response) && acceptsGzip(request.fields);
    return (compresses ? gzipped : this.#plain).apply(response);
  }
}

class Encoding {
  readonly #encodeBody: (body: Body) => Body;
  readonly #addedFields: Fields;
  #last: { readonly from: Response; readonly to: Response } | undefined;

  constructor(encodeBody: (body: Body) => Body, addedFields: Fields) {
    this.#encodeBody = encodeBody;
    this.#addedFields = addedFields;
  }

  apply(from: Response): Response {
    const last = this.#last;
    if (last?.from === from) return last.to;
    const body = last?.from.body === from.body ? last.to.body : this.#encodeBody(from.body);
    const fields = [...from.fields, ...this.#addedFields];
    for (let at = 0; at < fields.length && body !== from.body; at += 2) {
      if (fields[at] === 'content-length') fields[at + 1] = String(body.length);
    }
    const to = { ...from, fields: Object.isFrozen(from.fields) ? Object.freeze(fields) : fields, body };
    this.#last = { from, to };
    return to;
  }
}

/** A call that ends with its headers, which is how gRPC fails. */
function grpcFailure(httpStatus: number, reason: string): Response {
  const code = httpStatus === 500 ? Status.INTERNAL : statusOfHttp(httpStatus);
  return buildResponse(200, ['content-type', 'application/grpc', ...statusFields(code, reason)], '');
}

function compress(body: Body): Buffer {
  // Loaded here, so that a mock without gzip starts without it.
  return process.getBuiltinModule('node:zlib').gzipSync(typeof body === 'string' ? Buffer.from(body, 'latin1') : body);
}

/** A range is one of the body as it stands (RFC 9110 §14.1.2). */
function isCompressible({ status, fields, body }: Response): boolean {
  return body.length > 0 && status !== 206 && fieldValue(fields, 'content-encoding') === undefined;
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
