import type { ArgumentConfig, TemplateConfig } from '../config/config.js';
import { httpDate } from '../http/date.js';
import { cleanFieldValue, hasControls, isTrimmed } from '../http/field-syntax.js';
import { fieldValue, type Request } from '../http/message.js';
import type { Query } from '../text/json/reader.js';
import { interned, type Octets } from '../text/octets.js';
import { Pattern } from '../text/regex/pattern.js';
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
  /** Whether its own text is fit for a header value as it stands. */
  readonly #tidy: boolean;

  constructor(config: TemplateConfig, context: RouterContext) {
    this.constant = config.arguments.length === 0 ? config.literals[0] : undefined;
    this.#literals = config.literals;
    this.#arguments = config.arguments.map((argument) => new Argument(argument, context));
    this.readsBody = this.#arguments.some(({ readsBody }) => readsBody);
    const outline = config.literals.join('x');
    this.#tidy = isTrimmed(outline) && !hasControls(outline);
  }

  render(request: Request, random: Random): Octets {
    let text = this.#literals[0];
    for (let index = 0; index < this.#arguments.length; index++) {
      text += this.#arguments[index].value(request, random) + this.#literals[index + 1];
    }
    return text;
  }

  /** Renders a legal header value. It looks at the pieces, since looking at their join would copy it. */
  renderFieldValue(request: Request, random: Random): Octets {
    let text = this.#literals[0];
    let tidy = this.#tidy;
    for (let index = 0; index < this.#arguments.length; index++) {
      const argument = this.#arguments[index];
      const value = argument.value(request, random);
      // Only the body can bring control characters: both protocols refuse them in headers.
      tidy &&= isTrimmed(value) && !(argument.readsBody && hasControls(value));
      text += value + this.#literals[index + 1];
    }
    return tidy ? text : cleanFieldValue(text);
  }
}

class Argument {
  readonly readsBody: boolean;
  readonly #config: ArgumentConfig;
  readonly #payload: Payload;
  readonly #query: Query | undefined;
  readonly #pattern: Pattern | undefined;

  constructor(config: ArgumentConfig, { payload, log }: RouterContext) {
    const { source, identifier, regex } = config;
    this.readsBody = source === 'JsonPointer' || source === 'RawPayload';
    this.#config = { ...config, source: interned(source) as typeof source, identifier: interned(identifier) };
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
