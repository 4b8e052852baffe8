// How one reply's answers are sent: what comes before them, their encodings, their pace and their steps.
import type { DeliveryConfig, Duration, Step } from '../../config/faults.js';
import { grpcFrame } from '../../grpc/framing.js';
import { statusFields, statusOfFailure } from '../../grpc/status.js';
import { type Body, type Fields, hasNoContent, type Request, type Response } from '../../http/message.js';
import { buildResponse } from '../../http/response.js';
import { GZIP_FIELDS, gzip, VARY, wantsGzip } from './gzip.js';

/** An answer with a longer body of its own is not kept in case the next is the same. */
const MAX_KEPT_BYTES = 64 * 1024;

const prefixed = oncePerBuffer(grpcFrame);
const compressed = oncePerBuffer(gzip);

export class Delivery {
  /** 1xx answers, pushes and the delay. */
  readonly prelude: readonly Step[];
  readonly wire: readonly Step[] | undefined;
  readonly bytesPerSecond: number | undefined;
  /** Once it is encoded, a whole answer goes as any other does. */
  readonly immediate: boolean;
  /** Or does so after this. */
  readonly onlyDelay: Duration | undefined;
  readonly gzip: boolean;
  readonly delay: Duration | undefined;
  readonly #config: DeliveryConfig;
  #ofCall: Delivery | undefined = undefined;
  readonly #grpc: boolean;
  readonly #plain: Encoding | undefined;
  readonly #gzipped: Encoding | undefined;

  constructor(config: DeliveryConfig) {
    const { prelude, wire, grpcPrefix } = config;
    const framed = (body: Body): Body => (grpcPrefix ? prefixed(body) : body);
    this.prelude = prelude;
    this.wire = wire;
    this.bytesPerSecond = config.bytesPerSecond;
    this.immediate = wire === undefined && prelude.length === 0;
    // The delay comes last, so if it is first there is nothing else.
    this.onlyDelay = wire === undefined && prelude[0]?.do === 'sleep' ? prelude[0].duration : undefined;
    this.gzip = config.gzip;
    this.delay = prelude.find((step) => step.do === 'sleep')?.duration;
    this.#config = config;
    this.#grpc = grpcPrefix;
    this.#plain = config.gzip || grpcPrefix ? new Encoding(framed, config.gzip ? VARY : []) : undefined;
    this.#gzipped = config.gzip ? new Encoding((body) => compressed(framed(body)), GZIP_FIELDS) : undefined;
  }

  /** What is left once a gRPC call has waited and compressed, which it does for each message. */
  get ofCall(): Delivery {
    const config = this.#config;
    this.#ofCall ??= new Delivery({
      ...config,
      gzip: false,
      prelude: config.prelude.filter((step) => step.do !== 'sleep'),
    });
    return this.#ofCall;
  }

  /** The gRPC prefix, and then gzip. */
  encode(response: Response, request: Request): Response {
    if (this.#plain === undefined || hasNoContent(response.status)) return response;
    if (this.#grpc && response.failure !== undefined) return grpcFailure(response.status, response.failure);
    const gzipped = this.#gzipped;
    const compresses = gzipped !== undefined && response.body.length > 0 && wantsGzip(request, response);
    return (compresses ? gzipped : this.#plain).apply(response);
  }
}

/** Services that name one file have one buffer, and so share what is made of it too. */
function oncePerBuffer(encode: (body: Body) => Body): (body: Body) => Body {
  const known = new WeakMap<Buffer, Body>();
  return (body) => {
    if (typeof body === 'string') return encode(body);
    const encoded = known.get(body) ?? encode(body);
    known.set(body, encoded);
    return encoded;
  };
}

/** It remembers the last response, so a constant one is encoded once. */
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
    if (typeof from.body !== 'string' || from.body.length <= MAX_KEPT_BYTES) this.#last = { from, to };
    return to;
  }
}

/** A call that ends with its headers, which is how gRPC fails. */
export function grpcFailure(httpStatus: number, reason: string, type = 'application/grpc'): Response {
  return buildResponse(200, ['content-type', type, ...statusFields(statusOfFailure(httpStatus), reason)], '');
}
