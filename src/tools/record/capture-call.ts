// Listens in on the gRPC calls of a schema's methods, and decodes their messages. It changes nothing that passes.

import type { Dialect } from '../../grpc/dialects/dialect.js';
import { dialectOf } from '../../grpc/dialects/index.js';
import { isGrpcType } from '../../grpc/fields.js';
import { MessageReader } from '../../grpc/message-reader.js';
import type { MessageType, Method, Schema } from '../../grpc/schema/schema.js';
import { GrpcError, readStatus, Status } from '../../grpc/status.js';
import { type Fields, fieldValue } from '../../http/message.js';
import { type Octets, toText } from '../../text/octets.js';
import type { Upstream } from '../../upstream/api.js';
import type { CapturedCall } from './describe-call.js';

/** Of JSON, each way. */
const MAX_CALL_BYTES = 16 * 1024 * 1024;

export interface CallRecorder {
  add(call: CapturedCall): void;
  skip(method: Method, reason: string): void;
}

/** One direction of a call. */
class Messages {
  readonly json: string[] = [];
  problem: string | undefined = undefined;
  readonly #reader: MessageReader;
  #bytes = 0;

  constructor(type: MessageType, fields: Fields) {
    const dialect = dialectOf(fieldValue(fields, 'content-type')) ?? (dialectOf('application/grpc') as Dialect);
    this.#reader = new MessageReader(type, dialect, fields, MAX_CALL_BYTES);
  }

  push(piece: Octets): void {
    if (this.problem !== undefined) return;
    try {
      this.#reader.push(piece);
      for (let next = this.#reader.next(); next !== undefined; next = this.#reader.next()) {
        this.#bytes += next.message.length;
        if (this.#bytes > MAX_CALL_BYTES) throw new GrpcError(Status.RESOURCE_EXHAUSTED, 'it has over 16 MiB of JSON');
        this.json.push(toText(next.message));
      }
    } catch (error) {
      if (!(error instanceof GrpcError)) throw error;
      this.problem = error.message;
    }
  }
}

/** Other requests go through `others`. */
export function capturingCalls(
  upstream: Upstream,
  others: Pick<Upstream, 'open'>,
  schema: Schema,
  recorder: CallRecorder,
): Pick<Upstream, 'open'> {
  return {
    open(request, listener) {
      const method = schema.methods.get(
        /[^/]+\/[^/?]+(?=\?|$)/.exec(fieldValue(request.fields, ':path') ?? '')?.[0] ?? '',
      );
      if (method === undefined) return others.open(request, listener);
      // The mock will answer reflection from its own schema.
      if (method.service.startsWith('grpc.reflection.')) return upstream.open(request, listener);
      const sent = new Messages(method.input, request.fields);
      if (!isGrpcType(fieldValue(request.fields, 'content-type'))) sent.problem = 'it came by gRPC-Web or Connect';
      const askedBefore: number[] = [];
      let headers: Fields = [];
      let received: Messages;
      let clientEnded = request.body !== undefined;
      sent.push(request.body?.toString('latin1') ?? '');
      const stream = upstream.open(request, {
        onHead(fields, ended) {
          headers = fields;
          received = new Messages(method.output, fields);
          listener.onHead(fields, ended);
        },
        onData(input, start, end) {
          received.push(input.toString('latin1', start, end));
          while (askedBefore.length < received.json.length) askedBefore.push(sent.json.length);
          listener.onData(input, start, end);
        },
        onEnd(trailers) {
          const ending = trailers ?? headers;
          const problem = sent.problem ?? received.problem ?? (readStatus(ending) ? undefined : 'it has no status');
          const call = { method, sent: sent.json, received: received.json, askedBefore, clientEnded };
          if (problem !== undefined) recorder.skip(method, problem);
          else recorder.add({ ...call, headers: trailers === undefined ? [] : headers, trailers: ending });
          listener.onEnd(trailers);
        },
        onDrain: () => listener.onDrain?.(),
        onFailure: (reason, cause) => listener.onFailure(reason, cause),
      });
      return {
        write(piece) {
          sent.push(piece.toString('latin1'));
          return stream.write(piece);
        },
        end(trailers) {
          clientEnded = true;
          stream.end(trailers);
        },
        pause: () => stream.pause(),
        resume: () => stream.resume(),
        cancel: (resetCode) => stream.cancel(resetCode),
      };
    },
  };
}
