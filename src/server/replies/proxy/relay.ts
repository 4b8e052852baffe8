// One proxied request. Both bodies pass as they come, and each side is held back while the other is behind.
import { inheritNeverIndexed } from '../../../h2/hpack/never-indexed.js';
import { ErrorCode } from '../../../h2/protocol.js';
import type { Body, Fields, Response } from '../../../http/message.js';
import { buildHead, buildResponse, buildTrailers, overlay } from '../../../http/response.js';
import { type Flushable, flushSoon } from '../../../net/flush-queue.js';
import type { Octets } from '../../../text/octets.js';
import type { StreamFailure, StreamListener, UpstreamStream } from '../../../upstream/api.js';
import type { BodyReader, Exchange, ResponseWriter } from '../../exchange/exchange.js';
import { type Fail, pipeTo } from './pipe.js';

/** An answer that arrives whole in one turn of the event loop is sent whole, which is far cheaper, up to this size. */
const MAX_HELD_BYTES = 32 * 1024;

/** `open` gets the request's body if that is complete already. */
export function relay(
  exchange: Exchange,
  draft: Response,
  fail: Fail,
  open: (body: Octets | undefined, listener: StreamListener) => UpstreamStream,
): void {
  const request = new RequestRelay(exchange);
  const answer = new AnswerRelay(exchange, draft, fail, request);
  const stream = open(request.wholeBody, answer);
  exchange.onAbort = () => stream.cancel();
  request.sendTo(stream);
}

class RequestRelay implements BodyReader {
  stream: UpstreamStream | undefined = undefined;
  readonly #exchange: Exchange;
  /** What had arrived before there was a stream. */
  #first: Octets = '';
  #trailers: Fields | undefined = undefined;
  #ended = false;

  constructor(exchange: Exchange) {
    this.#exchange = exchange;
    exchange.read(this);
  }

  get wholeBody(): Octets | undefined {
    return this.#ended && this.#trailers === undefined ? this.#first : undefined;
  }

  sendTo(stream: UpstreamStream): void {
    this.stream = stream;
    if (this.wholeBody !== undefined) return;
    if (this.#first !== '') this.onData(this.#first);
    if (this.#ended) stream.end(this.#trailers);
  }

  resume(): void {
    if (!this.#ended) this.#exchange.read(this);
  }

  onData(piece: Octets): void {
    if (this.stream === undefined) this.#first += piece;
    else if (!this.stream.write(piece)) this.#exchange.pause();
  }

  onEnd(trailers: Fields | undefined): void {
    this.#ended = true;
    this.#trailers = trailers;
    this.stream?.end(trailers);
  }

  onAbort(): void {
    this.#ended = true;
    this.stream?.cancel();
  }
}

class AnswerRelay implements StreamListener, Flushable {
  readonly #exchange: Exchange;
  readonly #draft: Response;
  readonly #fail: Fail;
  readonly #request: RequestRelay;
  /** The answer so far, until it is sent or begun. */
  #head: Fields | undefined = undefined;
  #held: Octets = '';
  #writer: ResponseWriter | undefined = undefined;
  #write: ((piece: Body) => void) | undefined = undefined;

  constructor(exchange: Exchange, draft: Response, fail: Fail, request: RequestRelay) {
    this.#exchange = exchange;
    this.#draft = draft;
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
    const own = this.#draft.trailers;
    const all = own === undefined ? received : [...(received ?? []), ...own];
    this.#head = undefined;
    if (head === undefined) {
      this.#writer?.end(keepingSecrets(received, all && buildTrailers(all)));
    } else {
      const response = this.#responseOf(head, this.#exchange.request.method === 'HEAD' ? undefined : this.#held, all);
      keepingSecrets(received, response.trailers);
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
    const [status, fields] = [Number(head[1]), overlay(head, this.#draft)];
    const response = body === undefined ? buildHead(status, fields) : buildResponse(status, fields, body, trailers);
    inheritNeverIndexed(head, response.fields);
    return response;
  }
}

function keepingSecrets(received: Fields | undefined, built: Fields | undefined): Fields | undefined {
  return received && built ? inheritNeverIndexed(received, built) : built;
}
