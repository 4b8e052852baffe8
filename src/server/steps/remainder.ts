import type { BlockStep, Ending, Step } from '../../config/faults.js';
import { type Body, type Fields, fieldValue, type Request, type Response, sliceBody } from '../../http/message.js';

/** What the steps have yet to send of a response. */
export class Remainder {
  /** The final headers have gone. */
  headSent = false;
  /** The stream has been ended or reset. */
  ended = false;
  trailers: Fields | undefined;
  readonly #fields: Fields;
  readonly #body: Body;
  #offset = 0;
  /** Summed before it is rounded, so that shares that make 100 leave no byte behind. */
  #percentTaken = 0;

  constructor({ fields, body, trailers }: Response, answersHead: boolean) {
    this.#fields = fields;
    this.#body = answersHead ? '' : body;
    this.trailers = answersHead ? undefined : trailers;
  }

  get hasBody(): boolean {
    return this.#offset < this.#body.length;
  }

  takeHeaders(step: Step<'headers'>): Fields {
    const { status } = step;
    let own = this.#fields;
    if (status !== undefined) own = [':status', String(status), ...(status < 200 ? [] : own.slice(2))];
    const fields = edited(own, step);
    if (step.stream === 'this' && !isInterim(fields)) this.headSent = true;
    return fields;
  }

  takeData({ literal, bytes = Infinity, percent }: Step<'data'>): Body {
    if (literal !== undefined) return literal;
    const start = this.#offset;
    this.#offset = Math.min(start + (percent === undefined ? bytes : this.#takeShare(percent)), this.#body.length);
    return sliceBody(this.#body, start, this.#offset);
  }

  takeTrailers(step: Step<'trailers'>): Fields {
    const fields = edited(this.trailers ?? [], step);
    if (step.stream === 'this') this.trailers = undefined;
    return fields;
  }

  /** Whether the part that was just taken carries END_STREAM. */
  ends({ end, stream }: { readonly end: Ending; readonly stream: BlockStep['stream'] }): boolean {
    const ends = end === 'if-complete' ? !this.hasBody && this.trailers === undefined : end;
    if (ends && stream === 'this') this.ended = true;
    return ends;
  }

  #takeShare(percent: number): number {
    const bytesAt = (share: number): number => Math.round((this.#body.length * share) / 100);
    const before = bytesAt(this.#percentTaken);
    this.#percentTaken += percent;
    return bytesAt(this.#percentTaken) - before;
  }
}

export function isInterim(fields: Fields): boolean {
  return /^1\d\d$/.test(fieldValue(fields, ':status') ?? '');
}

/** RFC 9113 §8.4.1 */
export function promisedFields({ fields }: Request, step: Step<'push-promise'>): Fields {
  const scheme = fieldValue(fields, ':scheme') ?? 'http';
  const authority = fieldValue(fields, ':authority') ?? 'localhost';
  return edited([':method', 'GET', ':scheme', scheme, ':authority', authority, ':path', step.path], step);
}

function edited(own: Fields, { fields = own, remove, add }: BlockStep): Fields {
  const kept = remove ? fields.filter((_, at) => !remove.includes(fields[at - (at % 2)].toLowerCase())) : fields;
  return add ? [...kept, ...add] : kept;
}
