// What one request says, worked out on demand and at most once.
import { type Request, type Response, requestField } from '../http/message.js';
import { textResponse } from '../http/response.js';
import { Value } from '../text/json/value.js';
import { type Octets, percentDecoded } from '../text/octets.js';
import { seek } from '../text/span.js';
import type { Change } from './changes.js';
import type { Random } from './random.js';

/** Gives nothing for a missing value, and several for one that repeats. */
export type ValueReader = (values: RequestValues) => readonly Value[];

export const NO_VALUES: readonly Value[] = [];

const DEFAULT_MAX_BODY_BYTES = 1024 * 1024;
const PERCENT = 0x25;
const QUESTION_MARK = 0x3f;

const RECENT_SLOTS = 64;
const MAX_RECENT_BYTES = 256;

/** The last header values that were strings, by their lengths. */
const recent = new Array<Value>(RECENT_SLOTS).fill(Value.from(''));
let serials = 0;

export class RequestValues {
  readonly request: Request;
  readonly random: Random;
  /** No two have the same. */
  serial = ++serials;
  /** Set if a value could not be worked out. The request then matches nothing, and this is its answer. */
  refusal: Response | undefined = undefined;
  /** For the router: its last change before the request began. */
  begunAfter: Change | undefined = undefined;
  /** What its body may inflate to. The router sets it. */
  maxBodyBytes = DEFAULT_MAX_BODY_BYTES;
  /** The memory that its decoded body holds, besides the body as sent. */
  decodedBytes = 0;
  /** For a gRPC call. It gives a JSON list, or nothing if there were too many to keep. */
  call: { messages(): Octets | undefined } | undefined = undefined;
  /** Stands in for the decoded body. */
  readonly givenBody: Value | undefined;
  /** Where `bodyOf` keeps its result. */
  decodedBody: Value | undefined = undefined;
  #url: Value | undefined = undefined;
  #path: Value | undefined = undefined;
  #rawBody: Value | undefined = undefined;
  /** Function, result, function, result. */
  #results: unknown[] | undefined = undefined;

  constructor(request: Request, random: Random, givenBody?: Value) {
    this.request = request;
    this.random = random;
    this.givenBody = givenBody;
  }

  /** The same request with another decoded body, such as one message of a call. Text is read as JSON if it is that. */
  withBody(body: Value): RequestValues {
    const values = new RequestValues(this.request, this.random, body);
    values.begunAfter = this.begunAfter;
    values.maxBodyBytes = this.maxBodyBytes;
    return values;
  }

  /** `:path` as sent. */
  get url(): Value {
    this.#url ??= headerValue(this.request.rawPath ?? this.request.path);
    return this.#url;
  }

  /** Decoded, and without the query. It starts where `url` does only if there was nothing to decode. */
  get path(): Value {
    if (this.#path === undefined) {
      const { bytes, start, end } = this.url;
      const path = new Value('text', bytes, start, seek(bytes, QUESTION_MARK, start, end));
      this.#path = seek(bytes, PERCENT, start, path.end) < path.end ? Value.from(percentDecoded(path.octets)) : path;
    }
    return this.#path;
  }

  /** The request must be complete. */
  get rawBody(): Value {
    if (this.#rawBody === undefined) {
      const body = this.request.rawBody ?? this.request.body;
      this.#rawBody = typeof body === 'string' ? Value.from(body) : body;
    }
    return this.#rawBody;
  }

  /** Takes a name in lower case, and is quickest if that is `interned`. */
  header(name: Octets): readonly Value[] {
    const fields = this.request.rawFields ?? this.request.fields;
    let found: Value[] | undefined;
    for (let index = 0; index < fields.length; index += 2) {
      if (fields[index] !== name) continue;
      if (found === undefined) found = [headerValue(fields[index + 1])];
      else found.push(headerValue(fields[index + 1]));
    }
    return found ?? NO_VALUES;
  }

  /** The first value of a header. */
  headerText(name: Octets): Octets | undefined {
    return requestField(this.request, name);
  }

  /** Calls a function the first time that it is given, and keeps the result. It is for the few that all services share. */
  once<Result>(workOut: (values: RequestValues) => Result): Result {
    this.#results ??= [];
    const results = this.#results;
    for (let index = 0; index < results.length; index += 2) {
      if (results[index] === workOut) return results[index + 1] as Result;
    }
    const result = workOut(this);
    results.push(workOut, result);
    return result;
  }

  /** Keeps a result for a caller that remembers the slot, and this request's `serial`. */
  keep(result: unknown): number {
    this.#results ??= [];
    return this.#results.push(undefined, result) - 1;
  }

  kept(slot: number): unknown {
    return this.#results?.[slot];
  }

  /** Lets go of the slabs that its values are in. What was drawn is copied, and the rest can be worked out again. */
  releaseSlabs(): void {
    this.serial = ++serials;
    this.#url = this.#path = this.#rawBody = this.decodedBody = undefined;
    this.#results = this.#results?.flatMap((workOut, index, results) => {
      const result = results[index + 1];
      const drawn = typeof workOut === 'function' && Array.isArray(result) && result[0] instanceof Value;
      return drawn ? [workOut, (result as Value[]).map(ownCopy)] : [];
    });
  }

  refuse(status: number, reason: Octets): void {
    this.refusal ??= textResponse(status, reason);
  }
}

/** A header that is a string came from HPACK's table, and so is likely to come again. */
export function headerValue(raw: Octets | Value): Value {
  if (typeof raw !== 'string') return raw;
  const slot = raw.length & (RECENT_SLOTS - 1);
  if (recent[slot].known === raw) return recent[slot];
  const value = Value.from(raw);
  if (raw.length <= MAX_RECENT_BYTES) recent[slot] = value;
  return value;
}

function ownCopy(value: Value): Value {
  const bytes = Buffer.allocUnsafeSlow(value.length);
  return new Value(value.kind, bytes, 0, value.copyTo(bytes, 0));
}
