import type { RuleConfig } from '../config/config.js';
import type { MatchType } from '../config/mock-config.js';
import type { Request } from '../http/message.js';
import type { Query } from '../text/json/reader.js';
import { interned, type Octets } from '../text/octets.js';
import { Pattern } from '../text/regex/pattern.js';
import type { RouterContext } from './context.js';
import type { Payload } from './payload.js';

/** One test of a header or of the body. */
export class Rule {
  readonly config: RuleConfig;
  readonly #subject: 'path' | 'header' | 'json' | 'body';
  readonly #name: Octets;
  readonly #matchType: MatchType;
  readonly #input: Octets;
  readonly #pattern: Pattern | undefined;
  readonly #payload: Payload;
  readonly #query: Query | undefined;

  constructor(config: RuleConfig, { payload, log }: RouterContext) {
    this.config = config;
    if (config.on === 'header') this.#subject = config.subject === ':path' ? 'path' : 'header';
    else this.#subject = config.subject === '' ? 'body' : 'json';
    this.#name = interned(config.subject);
    this.#matchType = interned(config.matchType) as MatchType;
    this.#input = config.input;
    this.#pattern = config.matchType === 'RegexMatch' ? new Pattern(config.input, 'whole', log) : undefined;
    this.#payload = payload;
    this.#query = this.#subject === 'json' ? payload.query(config.subject) : undefined;
  }

  /** Bytes that every value it accepts starts with. */
  get prefix(): Octets {
    if (this.#matchType === 'EqualsTo' || this.#matchType === 'StartsWith') return this.#input;
    return this.#pattern?.prefix ?? '';
  }

  holds(request: Request): boolean {
    if (this.#subject === 'path') return this.#accepts(request.path);
    if (this.#subject !== 'header') return this.#accepts(this.#payloadValue(request));
    const { fields } = request;
    for (let index = 0; index < fields.length; index += 2) {
      if (fields[index] === this.#name && this.#accepts(fields[index + 1])) return true;
    }
    return false;
  }

  /** The values that it tests: none for an absent header, and several for a repeated one. */
  values(request: Request): Octets[] {
    if (this.config.on === 'payload') return [this.#payloadValue(request)];
    return request.fields.filter((_, index, fields) => index % 2 === 1 && fields[index - 1] === this.#name);
  }

  #payloadValue(request: Request): Octets {
    return this.#query === undefined ? request.body : this.#payload.text(request, this.#query);
  }

  #accepts(value: Octets): boolean {
    switch (this.#matchType) {
      case 'EqualsTo':
        return value === this.#input;
      case 'StartsWith':
        return value.startsWith(this.#input);
      case 'EndsWith':
        return value.endsWith(this.#input);
      case 'Contains':
        return value.includes(this.#input);
      default:
        return this.#pattern?.match(value) !== undefined;
    }
  }
}
