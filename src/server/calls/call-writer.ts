// The answer to a call, in its dialect. It goes whole if it ends before it has begun.
import { decodeMessage } from '../../grpc/codec/decode.js';
import { ENCODINGS, gzipMessage } from '../../grpc/compression.js';
import type { Dialect } from '../../grpc/dialects/dialect.js';
import { COMPRESSED, grpcFrame } from '../../grpc/framing.js';
import type { MessageType } from '../../grpc/schema/schema.js';
import { httpDate } from '../../http/date.js';
import { type Fields, fieldValue, type RawFields, type Response } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';
import type { Outcome, ResponseWriter } from '../exchange/exchange.js';
import type { Carrier } from './carrier.js';

export class CallWriter {
  /** Present once the answer has begun, unless it went whole or its dialect is not framed. */
  stream: ResponseWriter | undefined = undefined;
  begun = false;
  ended = false;
  readonly #exchange: Carrier;
  readonly #type: MessageType;
  readonly #dialect: Dialect;
  readonly #requestFields: RawFields;
  #headers: Fields = [];
  #gzip = false;
  /** What a dialect that is not framed sends at the end. */
  #heldMessage: Octets = '';

  constructor(exchange: Carrier, type: MessageType, dialect: Dialect, requestFields: RawFields) {
    this.#exchange = exchange;
    this.#type = type;
    this.#dialect = dialect;
    this.#requestFields = requestFields;
  }

  /** Like gRPC's own servers, it answers a compressed call in kind. */
  get mirrorsGzip(): boolean {
    return fieldValue(this.#requestFields, this.#dialect.encodingField) === 'gzip';
  }

  /** The first reply of a call decides these. */
  prepare(headers: Fields, mayCompress: boolean): void {
    if (this.begun) return;
    const accepted = mayCompress ? (fieldValue(this.#requestFields, this.#dialect.acceptField) ?? '') : '';
    this.#headers = headers;
    this.#gzip = mayCompress && (this.mirrorsGzip || /\bgzip\b(?!\s*;\s*q=0(?![.\d]*[1-9]))/.test(accepted));
  }

  /** Takes protobuf's bytes, and gives the message as this call sends it. Throws a MessageError. */
  pack(bytes: Octets, compress: boolean): Octets {
    const { json, framed } = this.#dialect;
    const message = json ? decodeMessage(this.#type, bytes) : bytes;
    if (!framed) return this.#gzip ? gzipMessage(message) : message;
    return this.#gzip && compress ? grpcFrame(gzipMessage(message), COMPRESSED) : grpcFrame(message);
  }

  /** With `ownSteps`, `body` is what those steps draw on. */
  begin(ownSteps: boolean, body: Octets = ''): void {
    if (this.begun) return;
    this.begun = true;
    if (!this.#dialect.framed) return;
    const fields = this.#head(200, this.#dialect.contentType, this.#gzip);
    const head = { status: 200, fields, body: this.#text(body), trailers: undefined, http1: undefined };
    this.stream = this.#exchange.stream(head, ownSteps);
  }

  /** Takes what `pack` gave. */
  write(messages: Octets, outcome: Outcome | undefined): boolean {
    if (this.stream !== undefined) return this.stream.write(this.#text(messages), outcome);
    this.#heldMessage = messages;
    outcome?.(!this.#dialect.framed);
    return true;
  }

  /** Takes the last messages, and trailers with a numeric `grpc-status`. */
  end(messages: Octets, trailers: Fields, outcome?: Outcome): void {
    if (this.ended) {
      outcome?.(false);
      return;
    }
    this.ended = true;
    if (this.stream === undefined) {
      this.#exchange.respond(this.#whole(messages || this.#heldMessage, trailers));
      outcome?.(true);
      return;
    }
    const ending = this.#dialect.ending(trailers);
    if (messages !== '' || ending.piece !== '') this.stream.write(this.#text(messages + ending.piece));
    this.stream.end(ending.trailers, outcome);
  }

  #whole(messages: Octets, final: Fields): Response {
    const { piece, trailers, head } = this.#dialect.ending(final);
    const status = head?.status ?? 200;
    const isError = status !== 200;
    const fields = this.#head(status, isError ? 'application/json' : this.#dialect.contentType, this.#gzip && !isError);
    const body = this.#text(isError ? piece : messages + piece);
    if (trailers === undefined) fields.push(...(head?.fields ?? []), 'content-length', `${body.length}`);
    // Only a call that fails with its headers may be retried (gRFC A6), so those are used where nothing else needs them.
    else if (body === '' && this.#hasNoHeaders())
      return { status, fields: [...fields, ...trailers], body, trailers: undefined, http1: undefined };
    return { status, fields, body, trailers, http1: undefined };
  }

  #hasNoHeaders(): boolean {
    const isOwn = (name: Octets, at: number): boolean => at % 2 === 0 && !isReplaced(name) && name !== 'date';
    return this.#exchange.route?.delivery?.wire === undefined && !this.#headers.some(isOwn);
  }

  #head(status: number, contentType: Octets, gzip: boolean): Octets[] {
    const { encodingField, acceptField } = this.#dialect;
    const headers = this.#headers;
    const fields = [':status', status === 200 ? '200' : `${status}`, 'content-type', contentType];
    for (let at = 0; at < headers.length; at += 2)
      if (!isReplaced(headers[at])) fields.push(headers[at], headers[at + 1]);
    if (headers.length === 0) fields.push('date', httpDate());
    if (gzip) fields.push(encodingField, 'gzip');
    if (fieldValue(this.#requestFields, encodingField) !== undefined) fields.push(acceptField, ENCODINGS);
    return fields;
  }

  #text(bytes: Octets): Octets {
    return this.#dialect.base64 ? btoa(bytes) : bytes;
  }
}

function isReplaced(name: Octets): boolean {
  return name === ':status' || name === 'content-type' || name === 'content-length';
}
