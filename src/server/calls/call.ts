// One call of a method. A request that is not a stream, or whose answer is not, is matched once, when it has ended.
// In a bidirectional call each message is matched and answered before the next is read.
import { finalTrailers } from '../../grpc/details.js';
import type { Dialect } from '../../grpc/dialects/dialect.js';
import type { GrpcFrame } from '../../grpc/framing.js';
import { MessageReader, readableMessages } from '../../grpc/message-reader.js';
import { GrpcError, Status } from '../../grpc/status.js';
import { type Fields, fieldValue, type RawFields } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';
import type { Exchange, Outcome } from '../exchange/exchange.js';
import { Timer } from '../steps/timers.js';
import type { CallControl, Turn } from './call-control.js';
import { CallReader, type MessageListener } from './call-reader.js';
import { CallWriter } from './call-writer.js';
import type { Carrier } from './carrier.js';
import { MessageExchange } from './message-exchange.js';
import type { ServedMethod } from './served-method.js';

/** How much larger than what was kept of them a stream's messages may be, inflated and as JSON. */
const JSON_GROWTH = 16;

const OK: Fields = ['grpc-status', '0'];
const NO_MESSAGE: GrpcFrame = { flags: 0, message: '{}' };

/** The services, to a call. */
export interface CallRouting {
  /** Whether the reply that this head leads to wants no message first. */
  answersAtHead(turn: Exchange): boolean;
  answer(turn: Exchange): void;
}

export class ServedCall implements CallControl, MessageListener {
  readonly exchange: Carrier;
  readonly method: ServedMethod;
  readonly writer: CallWriter;
  over = false;
  readonly #dialect: Dialect;
  readonly #fields: RawFields;
  readonly #routing: CallRouting;
  readonly #reader: CallReader;
  #turn: MessageExchange;
  #latest: GrpcFrame | undefined = undefined;
  /** Those of the latest reply that had any, for when the client ends a bidirectional call. */
  #trailers = OK;
  #deadline: Timer | undefined = undefined;

  /** `fields` are those that say how its messages are encoded. */
  constructor(exchange: Carrier, method: ServedMethod, dialect: Dialect, fields: RawFields, routing: CallRouting) {
    this.exchange = exchange;
    this.method = method;
    this.#dialect = dialect;
    this.#fields = fields;
    this.#routing = routing;
    this.writer = new CallWriter(exchange, method.definition.output, dialect, fields);
    this.#reader = new CallReader(exchange, this.#messageReader(), this, method.maxMessageBytes);
    this.#turn = new MessageExchange(this);
  }

  /** Takes the whole body, unless the client streams. */
  start(body: Octets): void {
    const timeoutMs = this.#dialect.timeoutMs(this.#fields);
    if (Number.isNaN(timeoutMs)) {
      this.fail(new GrpcError(Status.INTERNAL, "the call's timeout is malformed"));
      return;
    }
    const { clientStreams } = this.method.definition;
    if (!clientStreams) this.#reader.supply(body);
    if (clientStreams && this.#routing.answersAtHead(this.#turn)) this.#routing.answer(this.#turn);
    else this.#reader.read(this);
    if (this.over) return;
    this.exchange.onAbort = () => this.abort();
    if (timeoutMs === undefined || this.exchange.route?.delivery?.wire !== undefined) return;
    const expire = (): void => this.fail(new GrpcError(Status.DEADLINE_EXCEEDED, 'the deadline has passed'));
    this.#deadline = new Timer(() => this.exchange.connection.guard(expire));
    this.#deadline.start(performance.now() + timeoutMs);
  }

  // The request

  onMessage(message: GrpcFrame): void {
    const { name, clientStreams, serverStreams } = this.method.definition;
    if (!clientStreams && this.#latest !== undefined) {
      throw new GrpcError(Status.UNIMPLEMENTED, `${name} takes one message, and the request has more`);
    }
    if (clientStreams && serverStreams) {
      this.#reader.read(undefined);
      if (!this.#turn.open) this.#turn = new MessageExchange(this);
      this.#ask(message);
    } else this.#latest = message;
  }

  onEnd(): void {
    const { name, clientStreams, serverStreams } = this.method.definition;
    if (clientStreams && serverStreams) this.#end('', this.#trailers);
    else if (clientStreams || this.#latest !== undefined) this.#ask(this.#latest ?? NO_MESSAGE);
    else throw new GrpcError(Status.UNIMPLEMENTED, `${name} takes one message, and the request has none`);
  }

  #ask(message: GrpcFrame): void {
    this.#turn.receive(message);
    this.exchange.values = this.#turn.values;
    this.#routing.answer(this.#turn);
  }

  messagesSoFar(turn: Turn): Octets | undefined {
    const frames = this.#framesOf(turn);
    return frames && `[${frames.map(({ message }) => message).join()}]`;
  }

  readFor(turn: Turn, listener: MessageListener | undefined): void {
    if (!turn.reads) {
      const frames = this.#framesOf(turn);
      if (frames === undefined) {
        this.fail(tooMuchToKeep());
        return;
      }
      turn.reads = true;
      this.#reader.unread(frames);
      this.#reader.forget();
    }
    this.#reader.read(listener);
  }

  handOver(turn: Turn): Exchange | undefined {
    const { kept } = this.#reader;
    if (this.writer.begun)
      this.fail(new GrpcError(Status.INTERNAL, 'this reply cannot take over a call that has begun'));
    else if (kept === undefined) this.fail(tooMuchToKeep());
    if (this.over || kept === undefined) return undefined;
    this.close();
    this.exchange.route = turn.route;
    this.exchange.onAbort = undefined;
    if (kept !== '') this.exchange.unread(kept);
    return this.exchange;
  }

  #framesOf({ message }: Turn): GrpcFrame[] | undefined {
    const { clientStreams, serverStreams } = this.method.definition;
    if (message === undefined) return [];
    if (!clientStreams || serverStreams) return [message];
    const { kept } = this.#reader;
    if (kept === undefined) return undefined;
    const { frames, isAll } = readableMessages(this.#messageReader(), kept, JSON_GROWTH * this.method.maxMessageBytes);
    return isAll ? frames : undefined;
  }

  #messageReader(): MessageReader {
    return new MessageReader(this.method.definition.input, this.#dialect, this.#fields, this.method.maxMessageBytes);
  }

  // The answer

  adopt({ route }: Turn): void {
    const delivery = route?.delivery;
    // Steps misbehave on purpose, and so may outlast the deadline.
    if (delivery?.wire !== undefined) this.#deadline?.stop();
    if (!this.writer.begun) this.exchange.route = delivery ? { ...routeOf(route), delivery: delivery.ofCall } : route;
    else if (delivery?.wire !== undefined) this.exchange.rewire(delivery.wire);
  }

  conclude(turn: Turn, messages: Octets, trailers: Fields | undefined, outcome?: Outcome): void {
    const final = trailers && finalTrailers(trailers, this.method.definition.output.schema);
    if (!this.#goesOn(turn) || fieldValue(trailers ?? [], 'grpc-status') !== undefined) {
      this.#end(messages, final ?? OK, outcome);
      return;
    }
    this.#trailers = final ?? this.#trailers;
    this.#reader.forget();
    const next: Outcome = (sent) => {
      outcome?.(sent);
      if (sent) this.exchange.followUp();
      if (sent && !this.over) this.#reader.read(this);
    };
    if (this.writer.begun && messages === '') {
      next(true);
      return;
    }
    this.writer.begin(false);
    this.writer.write(messages, next);
  }

  ignore(turn: Turn): void {
    if (this.#goesOn(turn)) {
      this.#reader.read(this);
      return;
    }
    this.close();
    this.adopt(turn);
    this.exchange.ignore();
  }

  fail(error: GrpcError): void {
    if (this.over) return;
    if (!this.writer.begun) this.exchange.route ??= this.#turn.route && routeOf(this.#turn.route);
    this.#end('', error.fields);
    this.#turn.abort();
  }

  abort(): void {
    if (this.over) return;
    this.close();
    this.#turn.abort();
  }

  close(): void {
    this.over = true;
    this.#deadline?.stop();
    this.#reader.read(undefined);
    this.#reader.forget();
  }

  /** Whether the next message is for the services too. */
  #goesOn({ message, reads }: Turn): boolean {
    const { clientStreams, serverStreams } = this.method.definition;
    return clientStreams && serverStreams && message !== undefined && !reads;
  }

  #end(messages: Octets, trailers: Fields, outcome?: Outcome): void {
    this.close();
    this.writer.end(messages, trailers, outcome);
    this.#turn.stopReading();
  }
}

function routeOf(route: Turn['route']): NonNullable<Turn['route']> {
  return { service: route?.service, reply: route?.reply, delivery: undefined };
}

function tooMuchToKeep(): GrpcError {
  return new GrpcError(Status.RESOURCE_EXHAUSTED, "the stream's messages together are over limits.grpc-message-bytes");
}
