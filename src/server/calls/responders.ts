// The kinds of reply that only a gRPC method has.
import type { MessageConfig } from '../../config/config.js';
import type { Duration } from '../../config/faults.js';
import { grpcFrame } from '../../grpc/framing.js';
import { Reflection } from '../../grpc/reflection.js';
import type { Schema } from '../../grpc/schema/schema.js';
import type { Response } from '../../http/message.js';
import { buildResponse } from '../../http/response.js';
import type { RouterContext } from '../../router/context.js';
import { Template } from '../../router/template.js';
import type { Octets } from '../../text/octets.js';
import { TooLargeError } from '../../text/too-large.js';
import type { Exchange, Responder, ResponseWriter } from '../exchange/exchange.js';
import { drawMs } from '../steps/duration.js';
import { Timer } from '../steps/timers.js';

interface Message {
  readonly template: Template;
  readonly delay: Duration | undefined;
}

export function messagesResponder(configs: readonly MessageConfig[], context: RouterContext): Responder {
  const messages = configs.map(({ json, delay }) => ({ template: new Template(json, context), delay }));
  return {
    intake: 'gather',
    answer(exchange, draft) {
      const writer = exchange.stream(draft);
      if (writer !== undefined) new MessageList(messages, exchange, writer).sendOn();
    },
  };
}

/** Sends each message when its delay is over and the client has room for it. */
class MessageList {
  readonly #messages: readonly Message[];
  readonly #exchange: Exchange;
  readonly #writer: ResponseWriter;
  readonly #timer = new Timer(() => this.sendOn());
  #next = 0;
  #isDelaying = false;

  constructor(messages: readonly Message[], exchange: Exchange, writer: ResponseWriter) {
    this.#messages = messages;
    this.#exchange = exchange;
    this.#writer = writer;
    exchange.onAbort = () => this.#timer.stop();
  }

  sendOn(): void {
    while (this.#next < this.#messages.length) {
      const { template, delay } = this.#messages[this.#next];
      this.#isDelaying = delay !== undefined && !this.#isDelaying;
      if (delay !== undefined && this.#isDelaying) {
        this.#timer.start(performance.now() + drawMs(delay, this.#exchange.values.random));
        return;
      }
      this.#next++;
      const json = this.#render(template);
      if (json === undefined || !this.#write(json)) return;
    }
    this.#writer.end();
  }

  /** Undefined if it has failed the call. */
  #render(template: Template): Octets | undefined {
    const { values } = this.#exchange;
    try {
      const json = template.render(values);
      if (values.refusal === undefined) return json;
    } catch (error) {
      values.refuse(error instanceof TooLargeError ? 413 : 500, (error as Error).message);
    }
    this.#exchange.fail(values.refusal as Response);
    return undefined;
  }

  /** If there is no room at once, the rest follows when there is. */
  #write(json: Octets): boolean {
    let waits = false;
    let hasRoom = false;
    this.#writer.write(grpcFrame(json), (sent) => {
      hasRoom = sent;
      if (sent && waits) this.sendOn();
    });
    waits = !hasRoom;
    return hasRoom;
  }
}

export function reflectionResponder(schema: Schema): Responder {
  let reflection: Reflection | undefined;
  return {
    intake: 'gather',
    answer(exchange) {
      reflection ??= new Reflection(schema);
      exchange.respond(buildResponse(200, [], reflection.answer(exchange.request.body)));
    },
  };
}
