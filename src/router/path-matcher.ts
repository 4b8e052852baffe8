// Compares a request's path with a template, segment by segment. A segment is decoded after it is cut, so `%2F`
// divides nothing.
import type { PathTemplate } from '../config/matching.js';
import { Value } from '../text/json/value.js';
import { type Octets, percentDecoded } from '../text/octets.js';
import { Span, seek } from '../text/span.js';
import type { RequestValues } from './request-values.js';

const SLASH = 0x2f;
const QUESTION_MARK = 0x3f;

/** Which segment a parameter is in, and which of that segment's it is. */
interface ParameterPlace {
  readonly segment: number;
  readonly index: number;
}

export class PathMatcher {
  readonly #template: PathTemplate;
  /** The literals of each segment. */
  readonly #segments: readonly (readonly Span[])[];
  readonly #hasEncodedSlash: boolean;
  /** The parameter that `#fits` was asked for. */
  #captured: Value | undefined;

  constructor(template: PathTemplate) {
    this.#template = template;
    this.#hasEncodedSlash = /%2f/i.test(template.text);
    this.#segments = template.segments.map(({ literals }) => literals.map(Span.constant));
  }

  placeOf(name: Octets): ParameterPlace {
    const { segments } = this.#template;
    const segment = segments.findIndex(({ names }) => names.includes(name));
    return { segment, index: segments[segment].names.indexOf(name) };
  }

  matches(values: RequestValues): boolean {
    return this.#walk(values, 0, this.#segments.length - 1, -1);
  }

  /** It looks at no other segment, so the path should be one that matches. */
  parameter(values: RequestValues, { segment, index }: ParameterPlace): Value[] | undefined {
    const found = this.#walk(values, segment, segment, index) ? [this.#captured as Value] : undefined;
    this.#captured = undefined;
    return found;
  }

  /** Whether the segments from `first` to `last` fit. */
  #walk({ url, path }: RequestValues, first: number, last: number, capture: number): boolean {
    const { bytes } = url;
    const encoded = path.bytes !== bytes || path.start !== url.start;
    const end = encoded ? seek(bytes, QUESTION_MARK, url.start, url.end) : path.end;
    const final = this.#segments.length - 1;
    for (let segment = 0, start = url.start; segment <= last; segment++) {
      const open = segment === final && this.#template.open;
      const literals = this.#segments[segment];
      // A literal says where its segment must stop, and can be compared in place.
      const inPlace = literals.length === 1 && !encoded && !this.#hasEncodedSlash;
      const stop = inPlace ? start + literals[0].length : open ? end : seek(bytes, SLASH, start, end);
      if (segment === final ? stop !== end : stop >= end || bytes[stop] !== SLASH) return false;
      if (segment >= first && inPlace) {
        if (!literals[0].liesAt(bytes, start)) return false;
      } else if (segment >= first) {
        const text = encoded
          ? Span.of(percentDecoded(bytes.toString('latin1', start, stop)))
          : new Span(bytes, start, stop);
        if (!this.#fits(literals, text, open, capture)) return false;
      }
      start = stop + 1;
    }
    return true;
  }

  /** Each parameter takes as little as it can, but at least a byte, unless it is the open end of the path. */
  #fits(literals: readonly Span[], text: Span, open: boolean, capture: number): boolean {
    const last = literals.length - 1;
    if (last === 0) return text.equals(literals[0]);
    if (!text.startsWith(literals[0]) || !text.endsWith(literals[last])) return false;
    const end = text.end - literals[last].length;
    for (let index = 0, start = text.start + literals[0].length; index < last; index++) {
      const isLast = index === last - 1;
      const stop = isLast ? end : literals[index + 1].findIn(text.bytes, start + 1, end);
      if (stop < start + (isLast && open ? 0 : 1)) return false;
      if (index === capture) this.#captured = new Value('text', text.bytes, start, stop);
      start = stop + literals[index + 1].length;
    }
    return true;
  }
}
