import { type ArgumentConfig, readsBody, type TemplateConfig } from '../config/matching.js';
import { cleanFieldValue, isCleanFieldValue } from '../http/field-syntax.js';
import { COMMA } from '../text/json/tokens.js';
import type { Value } from '../text/json/value.js';
import { escapedForJson, toJson } from '../text/json/write.js';
import type { Octets } from '../text/octets.js';
import { Span } from '../text/span.js';
import type { RouterContext } from './context.js';
import { compileFilter, type Filter } from './filters.js';
import type { RequestValues, ValueReader } from './request-values.js';
import { compileValue } from './sources.js';

const NOTHING = Span.of('');
const NULL = Span.of('null');

/** Text whose gaps are filled for each request. */
export class Template {
  /** The text, if it has no gaps. */
  readonly constant: Octets | Buffer | undefined;
  readonly readsBody: boolean;
  readonly #literals: readonly Span[];
  readonly #arguments: readonly Argument[];
  readonly #literalBytes: number;

  constructor(config: TemplateConfig, context: RouterContext) {
    this.constant = config.arguments.length === 0 ? config.literals[0] : undefined;
    this.#literals = this.constant === undefined ? config.literals.map(Span.constant) : [];
    this.#arguments = config.arguments.map((argument) => new Argument(argument, context));
    this.#literalBytes = this.#literals.reduce((sum, { length }) => sum + length, 0);
    this.readsBody = config.arguments.some(({ value }) => readsBody(value));
  }

  render(values: RequestValues): Octets {
    return typeof this.constant === 'string' ? this.constant : this.renderBytes(values).octets;
  }

  /** Renders a legal header value. */
  renderFieldValue(values: RequestValues): Span {
    const value = this.renderBytes(values);
    return isCleanFieldValue(value) ? value : Span.of(cleanFieldValue(value.octets));
  }

  renderBytes(values: RequestValues): Span {
    if (this.constant !== undefined) return Span.of(this.constant);
    const gaps = this.#arguments;
    if (this.#literalBytes === 0 && gaps.length === 1) return gaps[0].render(values) as Span;
    const pieces = new Array<Span | undefined>(gaps.length);
    let length = this.#literalBytes;
    for (let index = 0; index < gaps.length; index++) {
      pieces[index] = gaps[index].render(values);
      length += pieces[index]?.length ?? 0;
    }
    return this.#join(pieces, Span.allocate(length));
  }

  #join(pieces: readonly (Span | undefined)[], { bytes, start }: Span): Span {
    let at = this.#literals[0].copyTo(bytes, start);
    for (let index = 0; index < pieces.length; index++) {
      const piece = pieces[index];
      let literal = this.#literals[index + 1];
      if (piece !== undefined) {
        at = piece.copyTo(bytes, at);
      } else {
        // A member is left out, with the comma before it, or else the one after.
        at -= this.#arguments[index].nameBytes;
        if (bytes[at - 1] === COMMA) at--;
        else if (literal.bytes[literal.start] === COMMA)
          literal = new Span(literal.bytes, literal.start + 1, literal.end);
      }
      at = literal.copyTo(bytes, at);
    }
    return new Span(bytes, start, at);
  }
}

/** A value and its filters. */
export class Argument {
  readonly nameBytes: number;
  readonly #read: ValueReader;
  readonly #filters: readonly Filter[];
  readonly #as: ArgumentConfig['as'];

  constructor({ value, filters, as, nameBytes = 0 }: ArgumentConfig, context: RouterContext) {
    this.nameBytes = nameBytes;
    this.#read = compileValue(value, context);
    this.#filters = filters.map((filter) => compileFilter(filter, context));
    this.#as = as;
  }

  /** Undefined if it is missing. */
  value(values: RequestValues): Value | undefined {
    const found = this.#read(values);
    let value = found.length > 0 ? found[0] : undefined;
    for (let index = 0; index < this.#filters.length; index++) value = this.#filters[index](value);
    return value;
  }

  /** Undefined for a member that is to be left out. */
  render(values: RequestValues): Span | undefined {
    const value = this.value(values);
    if (this.#as === 'text') return value ?? NOTHING;
    if (this.#as === 'json-text') return value === undefined ? NOTHING : escapedForJson(value);
    if (value !== undefined) return toJson(value);
    return this.nameBytes === 0 ? NULL : undefined;
  }
}
