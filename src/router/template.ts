import type { ArgumentConfig, TemplateConfig } from '../config/config.js';
import { httpDate } from '../http/date.js';
import { fieldValue, type Request } from '../http/message.js';
import type { Octets } from '../http/octets.js';
import type { Query } from '../json/reader.js';
import { Pattern } from '../regex/pattern.js';
import type { RouterContext } from './context.js';
import type { Payload } from './payload.js';
import type { Random } from './random.js';

/** Text whose gaps are filled for each request. */
export class Template {
  /** The text, if it has no gaps. */
  readonly constant: Octets | undefined;
  readonly readsBody: boolean;
  readonly #literals: readonly Octets[];
  readonly #arguments: readonly Argument[];

  constructor(config: TemplateConfig, context: RouterContext) {
    this.constant = config.arguments.length === 0 ? config.literals[0] : undefined;
    this.readsBody = config.arguments.some(({ source }) => source === 'JsonPointer' || source === 'RawPayload');
    this.#literals = config.literals;
    this.#arguments = config.arguments.map((argument) => new Argument(argument, context));
  }

  render(request: Request, random: Random): Octets {
    let text = this.#literals[0];
    for (let index = 0; index < this.#arguments.length; index++) {
      text += this.#arguments[index].value(request, random) + this.#literals[index + 1];
    }
    return text;
  }
}

class Argument {
  readonly #config: ArgumentConfig;
  readonly #payload: Payload;
  readonly #query: Query | undefined;
  readonly #pattern: Pattern | undefined;

  constructor(config: ArgumentConfig, { payload, log }: RouterContext) {
    const { source, identifier, regex } = config;
    this.#config = config;
    this.#payload = payload;
    this.#query = source === 'JsonPointer' && identifier !== '' ? payload.query(identifier) : undefined;
    this.#pattern = regex === '' ? undefined : new Pattern(regex, 'search', log);
  }

  value(request: Request, random: Random): Octets {
    const whole = this.#source(request, random);
    const value = this.#pattern === undefined ? whole : (this.#pattern.match(whole) ?? '');
    const { start, length } = this.#config;
    if (start < 0 || start >= value.length) return value;
    if (length >= 0) return value.slice(start, start + length);
    return start === 0 ? value : value.slice(start);
  }

  #source(request: Request, random: Random): Octets {
    switch (this.#config.source) {
      case 'Header':
        return fieldValue(request.fields, this.#config.identifier) ?? '';
      case 'JsonPointer':
        return this.#query === undefined ? '' : this.#payload.text(request, this.#query);
      case 'RawPayload':
        return request.body;
      case 'RandomHex':
        return '0123456789abcdef'[random.below(16)];
      case 'Pseudo-UUID':
        return random.uuid();
      case 'TimeStamp':
        return httpDate();
    }
  }
}
