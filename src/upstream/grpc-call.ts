// A gRPC call as its client makes it, with messages as JSON.
import { decodeMessage } from '../grpc/codec/decode.js';
import { encodeMessage } from '../grpc/codec/encode.js';
import { MessageError } from '../grpc/codec/message-error.js';
import { ENCODINGS, messageOf } from '../grpc/compression.js';
import { grpcRequestFields } from '../grpc/fields.js';
import { GrpcFrameReader, grpcFrame } from '../grpc/framing.js';
import type { Method } from '../grpc/schema/schema.js';
import { GrpcError, readStatus, Status, statusOfHttp, statusOfReset } from '../grpc/status.js';
import { type Fields, fieldValue } from '../http/message.js';
import { type Octets, toOctets } from '../text/octets.js';
import type { StreamListener, StreamRequest, Upstream, UpstreamStream } from './api.js';

const MAX_MESSAGE_BYTES = 64 * 1024 * 1024;

/** Its fields are `:scheme`, `:authority` and any metadata. */
export type GrpcTarget = Pick<StreamRequest, 'fields' | 'timeoutMs' | 'connectTo'>;

export interface CallEnd {
  readonly code: number;
  readonly message: Octets;
  readonly headers: Fields;
  readonly trailers: Fields;
}

export interface CallListener {
  onMessage(json: Octets): void;
  /** Once, and last. Whatever goes wrong becomes a status. */
  onEnd(end: CallEnd): void;
  /** After a `write` that returned false. */
  onDrain?(): void;
}

export class GrpcCall implements StreamListener {
  /** To end the request, hold the server back, or cancel. */
  readonly stream: UpstreamStream;
  readonly #method: Method;
  readonly #listener: CallListener;
  readonly #frames = new GrpcFrameReader(MAX_MESSAGE_BYTES);
  #headers: Fields = [];

  constructor(upstream: Upstream, target: GrpcTarget, method: Method, listener: CallListener) {
    const own = [':path', `/${method.name}`, 'grpc-accept-encoding', ENCODINGS];
    const fields = grpcRequestFields([...target.fields, ...own], target.timeoutMs);
    this.#method = method;
    this.#listener = listener;
    this.stream = upstream.open({ ...target, fields, protocol: 'h2' }, this);
  }

  /** Throws a MessageError. After false, wait for `onDrain`. */
  write(json: Octets): boolean {
    return this.stream.write(grpcFrame(encodeMessage(this.#method.input, json)));
  }

  onHead(fields: Fields): void {
    this.#headers = fields;
  }

  onData(input: Buffer, start: number, end: number): void {
    if (fieldValue(this.#headers, ':status') !== '200') return;
    this.#frames.push(input.toString('latin1', start, end));
    const encoding = fieldValue(this.#headers, 'grpc-encoding');
    this.#guard(() => {
      for (let frame = this.#frames.next(); frame !== undefined; frame = this.#frames.next()) {
        this.#listener.onMessage(decodeMessage(this.#method.output, messageOf(frame, encoding, MAX_MESSAGE_BYTES)));
      }
    });
  }

  onEnd(trailers: Fields | undefined): void {
    const httpStatus = Number(fieldValue(this.#headers, ':status'));
    const { code, message } = readStatus(trailers ?? this.#headers) ?? {
      code: statusOfHttp(httpStatus),
      message: `the answer has the HTTP status ${httpStatus}, and no grpc-status`,
    };
    this.#guard(() => {
      if (code === Status.OK) this.#frames.end();
      this.#end(code, message, trailers ?? this.#headers);
    });
  }

  onDrain(): void {
    this.#listener.onDrain?.();
  }

  onFailure(reason: string, { timedOut, resetCode }: Parameters<StreamListener['onFailure']>[1]): void {
    const code = resetCode === undefined ? Status.UNAVAILABLE : statusOfReset(resetCode);
    this.#end(timedOut ? Status.DEADLINE_EXCEEDED : code, toOctets(reason), []);
  }

  #guard(read: () => void): void {
    try {
      read();
    } catch (error) {
      if (error instanceof GrpcError) this.#end(error.code, toOctets(error.message), []);
      else if (error instanceof MessageError)
        this.#end(Status.INTERNAL, toOctets(`a malformed reply: ${error.located}`), []);
      else throw error;
    }
  }

  #end(code: number, message: Octets, trailers: Fields): void {
    // The request may still be open.
    this.stream.cancel();
    this.#listener.onEnd({ code, message, headers: this.#headers, trailers });
  }
}
