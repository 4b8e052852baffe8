// The kinds of reply that only a gRPC method has.
import type { MessageConfig } from '../../config/config.js';
import { grpcFrame } from '../../grpc/framing.js';
import { Reflection } from '../../grpc/reflection.js';
import type { Schema } from '../../grpc/schema/schema.js';
import { buildResponse } from '../../http/response.js';
import type { RouterContext } from '../../router/context.js';
import { Template } from '../../router/template.js';
import type { Responder } from '../exchange/exchange.js';
import { drawMs } from '../steps/duration.js';
import { Timer } from '../steps/timers.js';

/** Sends each message when its delay is over and the client has room for it. */
export function messagesResponder(configs: readonly MessageConfig[], context: RouterContext): Responder {
  const messages = configs.map(({ json, delay }) => ({ template: new Template(json, context), delay }));
  return {
    intake: 'gather',
    answer(exchange, draft) {
      const writer = exchange.stream(draft);
      if (writer === undefined) return;
      const { values } = exchange;
      let next = 0;
      let isDue = false;
      const timer = new Timer(() => sendOn());
      const sendOn = (): void => {
        while (next < messages.length) {
          const { template, delay } = messages[next];
          if (delay !== undefined && !isDue) {
            isDue = true;
            timer.start(performance.now() + drawMs(delay, values.random));
            return;
          }
          next++;
          isDue = false;
          const json = template.render(values);
          if (values.refusal !== undefined) {
            exchange.fail(values.refusal);
            return;
          }
          let waits = false;
          let hasRoom = false;
          writer.write(grpcFrame(json), (sent) => {
            hasRoom = sent;
            if (sent && waits) sendOn();
          });
          waits = !hasRoom;
          if (waits) return;
        }
        writer.end();
      };
      exchange.onAbort = () => timer.stop();
      sendOn();
    },
  };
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
