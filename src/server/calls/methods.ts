// The methods of a mock's schema. It tells which requests are calls of them, and starts those.
import { postOfQuery } from '../../grpc/dialects/connect.js';
import { dialectOf } from '../../grpc/dialects/index.js';
import type { Descriptors } from '../../grpc/schema/descriptors.js';
import { type Schema, schemaOf } from '../../grpc/schema/schema.js';
import { fieldValue, type Request, type Response } from '../../http/message.js';
import { buildResponse, textResponse } from '../../http/response.js';
import type { RequestValues } from '../../router/request-values.js';
import { Allowance } from '../../text/allowance.js';
import type { Log } from '../../text/log.js';
import { didYouMean } from '../../text/nearest.js';
import { type Octets, quote } from '../../text/octets.js';
import { grpcFailure } from '../answer/delivery.js';
import { type CallRouting, ServedCall } from './call.js';
import type { Carrier } from './carrier.js';
import { ServedMethod } from './served-method.js';

/** Finding the nearest name costs what many calls do. */
const ADVICE_PER_SECOND = 20;

export class Methods {
  readonly schema: Schema;
  readonly #advice = new Allowance(ADVICE_PER_SECOND);
  readonly #byPath = new Map<Octets, ServedMethod>();
  /** Calls in a row are mostly of one method, and comparing bytes is cheaper than making their string. */
  #last: ServedMethod | undefined = undefined;

  constructor(descriptors: Descriptors, maxMessageBytes: number, log: Log) {
    this.schema = schemaOf(descriptors);
    for (const method of this.schema.methods.values()) {
      this.#byPath.set(`/${method.name}`, new ServedMethod(method, maxMessageBytes, log));
    }
  }

  /** The method that a request calls, or tries to. */
  of(values: RequestValues): ServedMethod | undefined {
    if (values.request.method === 'OPTIONS') return undefined;
    const { path } = values;
    if (this.#last?.path.equals(path)) return this.#last;
    const method = this.#byPath.get(path.octets);
    this.#last = method ?? this.#last;
    return method;
  }

  /** Takes a request that is whole, unless the method's client streams. */
  answer(exchange: Carrier, method: ServedMethod, routing: CallRouting): void {
    const { request } = exchange;
    const { name, clientStreams, serverStreams } = method.definition;
    const isUnary = !clientStreams && !serverStreams;
    const isGet = isUnary && request.method === 'GET';
    if (!isGet && request.method !== 'POST') {
      exchange.respond(buildResponse(405, ['allow', isUnary ? 'GET, POST' : 'POST'], `${name} is a gRPC method\n`));
      return;
    }
    const query = isGet ? postOfQuery(request.path) : undefined;
    const fields = query === undefined ? (request.rawFields ?? request.fields) : [...query.fields, ...request.fields];
    const dialect = dialectOf(fieldValue(fields, 'content-type'));
    if (dialect !== undefined && (dialect.framed || isUnary)) {
      new ServedCall(exchange, method, dialect, fields, routing).start(query?.body ?? request.body);
    } else {
      const connect = isUnary ? 'application/json or application/proto' : 'application/connect+json or +proto';
      exchange.respond(textResponse(415, `${name} takes application/grpc, application/grpc-web, ${connect}`));
    }
  }

  /** For a request that nothing matches, if it is gRPC's and the schema lacks its method. */
  unknown(request: Request): Response | undefined {
    if (grpcTypeOf(request) === undefined) return undefined;
    const name = request.path.slice(1);
    const names = [...this.schema.methods.keys()];
    const advice = this.#advice.take() ? didYouMean(name, names) : '';
    return this.refusal(request, 404, `there is no method ${quote(name)}.${advice}`);
  }

  /** What the server would say in plain text, as a status, if the request is gRPC's. */
  refusal(request: Request, httpStatus: number, reason: Octets): Response | undefined {
    const type = grpcTypeOf(request);
    return type === undefined ? undefined : grpcFailure(httpStatus, reason, type);
  }
}

function grpcTypeOf({ fields }: Request): Octets | undefined {
  const type = fieldValue(fields, 'content-type');
  return type?.startsWith('application/grpc') ? (dialectOf(type)?.contentType ?? 'application/grpc') : undefined;
}
