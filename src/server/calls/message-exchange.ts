// A call as its services and replies see it: an exchange whose body is a message in JSON, and whose streams are gRPC's
// frames with JSON inside. A bidirectional call has one for each message, unless a reply reads the rest for itself.
import { type GrpcFrame, grpcFrame } from '../../grpc/framing.js';
import type { Fields, Request, Response } from '../../http/message.js';
import type { RequestValues } from '../../router/request-values.js';
import { Value } from '../../text/json/value.js';
import type { Octets } from '../../text/octets.js';
import type { BodyReader, Exchange, ResponseWriter, Route } from '../exchange/exchange.js';
import type { ProtocolName } from '../observer.js';
import type { CallControl, Turn } from './call-control.js';
import { ReplyWriter } from './reply-writer.js';

class DecodedRequest implements Request {
  readonly decoded = true;
  readonly method: Octets;
  body: Octets = '';
  readonly #sent: Request;

  constructor(sent: Request) {
    this.method = sent.method;
    this.#sent = sent;
  }

  get fields(): Fields {
    return this.#sent.fields;
  }

  get path(): Octets {
    return this.#sent.path;
  }
}

export class MessageExchange implements Exchange, Turn {
  readonly request: DecodedRequest;
  readonly protocol: ProtocolName;
  readonly connection: object;
  values: RequestValues;
  open = true;
  route: Route | undefined = undefined;
  onAbort: (() => void) | undefined = undefined;
  /** Undefined if it is answered at the call's head. */
  message: GrpcFrame | undefined = undefined;
  /** Its reply has taken over the reading. */
  reads = false;
  readonly #call: CallControl;
  #reader: BodyReader | undefined = undefined;
  #writer: ReplyWriter | undefined = undefined;

  constructor(call: CallControl) {
    const { request, values, protocol, connection } = call.exchange;
    this.request = new DecodedRequest(request);
    this.values = values;
    this.protocol = protocol;
    this.connection = connection;
    this.#call = call;
  }

  receive(message: GrpcFrame): void {
    this.message = message;
    this.request.body = message.message;
    this.values = this.values.withBody(Value.from(message.message));
    this.values.call = this;
  }

  /** For the `messages` value. */
  messages(): Octets | undefined {
    return this.#call.messagesSoFar(this);
  }

  asSent(): Exchange | undefined {
    this.open = false;
    return this.#call.handOver(this);
  }

  read(reader: BodyReader): void {
    if (this.#call.over) {
      reader.onAbort();
      return;
    }
    this.#reader = reader;
    this.#call.readFor(this, {
      onMessage: ({ flags, message }) => reader.onData(grpcFrame(message, flags)),
      onEnd: () => {
        this.#reader = undefined;
        reader.onEnd(undefined);
      },
    });
  }

  pause(): void {
    this.#reader = undefined;
    this.#call.readFor(this, undefined);
  }

  respond(response: Response): void {
    this.#answer(response, false)?.sendWhole(response);
  }

  stream(head: Response, ownSteps = false): ResponseWriter | undefined {
    return this.#answer(head, ownSteps);
  }

  fail(response: Response): void {
    if (this.open) this.respond(response);
    else this.#writer?.sendWhole(response);
  }

  ignore(): void {
    if (!this.open) return;
    this.open = false;
    this.#call.ignore(this);
  }

  afterAnswer(action: Parameters<Exchange['afterAnswer']>[0]): void {
    this.#call.exchange.afterAnswer(action);
  }

  /** The call is over, though its reply is not. */
  abort(): void {
    const { onAbort } = this;
    this.open = false;
    this.onAbort = undefined;
    this.#writer?.stopWaiting();
    onAbort?.();
    this.stopReading();
  }

  stopReading(): void {
    const reader = this.#reader;
    this.#reader = undefined;
    reader?.onAbort();
  }

  #answer(head: Response, ownSteps: boolean): ReplyWriter | undefined {
    if (!this.open) return undefined;
    this.open = false;
    this.#writer = new ReplyWriter(this.#call, this, head, ownSteps);
    return this.#writer;
  }
}
