// An upstream's answer, passed back as it comes. The upstream is held back while the client is behind.
import { inheritNeverIndexed } from '../../../h2/hpack/never-indexed.js';
import { ErrorCode } from '../../../h2/protocol.js';
import { type Body, type Fields, fieldValue, type Response } from '../../../http/message.js';
import { buildHead, buildResponse, buildTrailers, overlay, writtenFields } from '../../../http/response.js';
import { type Flushable, flushSoon } from '../../../net/flush-queue.js';
import type { Octets } from '../../../text/octets.js';
import type { StreamFailure, StreamListener, UpstreamStream } from '../../../upstream/api.js';
import type { Exchange, ResponseWriter } from '../../exchange/exchange.js';
import { type Fail, pipeTo } from './pipe.js';
import { MAX_HELD_BYTES, type RequestRelay } from './request-relay.js';

export class AnswerRelay implements StreamListener, Flushable {
  readonly #exchange: Exchange;
  readonly #ownFields: Fields;
  readonly #ownTrailers: Fields | undefined;
  readonly #fail: Fail;
  readonly #request: RequestRelay;
  /** The answer so far, until it is sent or begun. */
  #head: Fields | undefined = undefined;
  #held: Octets = '';
  #writer: ResponseWriter | undefined = undefined;
  #write: ((piece: Body) => void) | undefined = undefined;

  constructor(exchange: Exchange, draft: Response, fail: Fail, request: RequestRelay) {
    this.#exchange = exchange;
    this.#ownFields = writtenFields(draft);
    this.#ownTrailers = draft.trailers;
    this.#fail = fail;
    this.#request = request;
  }

  onDrain(): void {
    this.#request.resume();
  }

  onHead(fields: Fields, ended: boolean): void {
    this.#head = fields;
    if (!ended) flushSoon(this);
  }

  onData(input: Buffer, start: number, end: number): void {
    if (this.#held.length + end - start > MAX_HELD_BYTES) this.flush();
    if (this.#head === undefined) this.#write?.(Buffer.from(input.subarray(start, end)));
    else this.#held += input.toString('latin1', start, end);
  }

  /** The rest is not here yet, so the answer goes in pieces. */
  flush(): void {
    const head = this.#head;
    if (head === undefined) return;
    this.#head = undefined;
    this.#writer = this.#exchange.stream(this.#responseOf(head, undefined, undefined));
    this.#write = this.#writer && pipeTo(this.#writer, this.#request.stream as UpstreamStream);
    this.#write?.(this.#held);
    this.#held = '';
  }

  onEnd(received: Fields | undefined): void {
    const head = this.#head;
    const own = this.#ownTrailers;
    const all = own === undefined ? received : [...(received ?? []), ...own];
    this.#head = undefined;
    if (head === undefined) {
      this.#writer?.end(stillNeverIndexed(received, all && buildTrailers(all)));
    } else {
      const response = this.#responseOf(head, this.#exchange.request.method === 'HEAD' ? undefined : this.#held, all);
      stillNeverIndexed(received, response.trailers);
      this.#exchange.respond(response);
    }
    // An upload that the answer has overtaken may be paused, and so would never hear that it is over.
    this.#request.resume();
  }

  onFailure(reason: string, { timedOut, resetCode }: StreamFailure): void {
    this.flush();
    // Once an answer has begun, these two would tell the client that all is well, or that it may ask again.
    const misleads = resetCode === ErrorCode.NoError || resetCode === ErrorCode.RefusedStream;
    this.#fail(timedOut ? 504 : 502, reason, misleads ? undefined : resetCode);
  }

  /** Without a body, the upstream's `content-length` stands. */
  #responseOf(head: Fields, body: Octets | undefined, trailers: Fields | undefined): Response {
    const [status, fields] = [Number(head[1]), overlay(head, this.#ownFields)];
    // The client has checked the fields, and most answers lack nothing.
    const isComplete = fields === head && trailers === undefined && fieldValue(head, 'date') !== undefined;
    if (isComplete && body && fieldValue(head, 'content-length') !== undefined) {
      return { status, fields, body, trailers, http1: undefined };
    }
    const response = body === undefined ? buildHead(status, fields) : buildResponse(status, fields, body, trailers);
    inheritNeverIndexed(head, response.fields);
    return response;
  }
}

function stillNeverIndexed(received: Fields | undefined, built: Fields | undefined): Fields | undefined {
  return received && built ? inheritNeverIndexed(received, built) : built;
}
