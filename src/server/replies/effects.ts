// A reply's `set` and `then`. They go with any kind of answer, so this stands in front of the reply's own responder.
import type { Limits } from '../../config/config.js';
import type { CallbackConfig, EffectsConfig } from '../../config/serving.js';
import type { Response } from '../../http/message.js';
import { textResponse } from '../../http/response.js';
import type { RouterContext } from '../../router/context.js';
import { Template } from '../../router/template.js';
import type { Store } from '../../store/store.js';
import type { Octets } from '../../text/octets.js';
import type { Exchange, Intake, Responder } from '../exchange/exchange.js';
import { drawMs } from '../steps/duration.js';
import type { CallbackSender, OutgoingCallback } from './callbacks.js';
import { storeFailure } from './store-failure.js';

interface EffectsContext {
  readonly templates: RouterContext;
  readonly store: Store;
  readonly callbacks: CallbackSender;
  readonly limits: Limits;
}

interface CompiledCallback {
  readonly config: CallbackConfig;
  readonly url: Template;
  readonly fields: readonly Template[];
  readonly body: Template;
}

export class Effects implements Responder {
  readonly intake: Intake;
  readonly undecoded: boolean;
  readonly #writes: readonly { readonly key: Template; readonly value: Template | undefined }[];
  readonly #callbacks: readonly CompiledCallback[];
  readonly #context: EffectsContext;
  readonly #next: Responder | undefined;

  constructor({ writes, callbacks }: EffectsConfig, context: EffectsContext, next: Responder | undefined) {
    let readsBody = false;
    const compile = (config: CallbackConfig['url']): Template => {
      const template = new Template(config, context.templates);
      readsBody ||= template.readsBody;
      return template;
    };
    this.#writes = writes.map(({ key, value }) => ({ key: compile(key), value: value && compile(value) }));
    this.#callbacks = callbacks.map((config) => ({
      config,
      url: compile(config.url),
      fields: config.headers.flatMap(({ name, value }) => [compile(name), compile(value)]),
      body: compile(config.body),
    }));
    this.intake = readsBody ? 'gather' : (next?.intake ?? 'drop');
    this.undecoded = next?.undecoded === true;
    this.#context = context;
    this.#next = next;
  }

  /** All is rendered before anything is written, so every template sees the store as the request found it. */
  answer(exchange: Exchange, draft: Response): void {
    const { values } = exchange;
    const { store, callbacks: sender, limits } = this.#context;
    const writes = this.#writes.map(({ key, value }) => [key.render(values), value?.render(values)] as const);
    const callbacks = this.#callbacks.map((callback) => render(callback, exchange));
    const refusal = values.refusal ?? write(store, writes);
    if (refusal !== undefined) {
      exchange.respond(refusal);
      return;
    }
    if (callbacks.length > 0) {
      exchange.afterAnswer((observe) => {
        for (const callback of callbacks) sender.send(callback, limits.callbackBytes, observe);
      });
    }
    if (this.#next === undefined) exchange.respond(draft);
    else this.#next.answer(exchange, draft);
  }
}

/** Returns the answer to give if the store fails. */
function write(store: Store, writes: readonly (readonly [Octets, Octets | undefined])[]): Response | undefined {
  try {
    for (const [key, value] of writes) {
      if (value === undefined) store.delete(key);
      else store.set(key, value);
    }
    return undefined;
  } catch (error) {
    return textResponse(...storeFailure(error));
  }
}

function render({ config, url, fields, body }: CompiledCallback, { values, protocol }: Exchange): OutgoingCallback {
  return {
    method: config.method,
    url: url.render(values),
    fields: fields.map((template) => template.render(values)),
    body: body.constant ?? body.render(values),
    afterMs: config.after === undefined ? 0 : drawMs(config.after, values.random),
    target: config,
    cameBy: protocol,
  };
}
