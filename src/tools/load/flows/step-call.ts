// The request of one step of one flow, and its response.
import type { Message } from '../../../config/load-test/model.js';
import type { Fields } from '../../../http/message.js';
import type { Random } from '../../../router/random.js';
import { RequestValues } from '../../../router/request-values.js';
import { escapeOctets, type Octets } from '../../../text/octets.js';
import { METHOD, PATH } from '../../../upstream/request-fields.js';
import { LoadCall } from '../call.js';
import type { Tally } from '../tally.js';

const MAX_KEPT_BYTES = 64 * 1024 * 1024;
const MAX_LOGGED_BYTES = 4096;
const NO_FIELDS: Fields = [];

export class StepCall extends LoadCall {
  /** With the trailers at their end, where h2loadrunner's rules and scripts look for them too. */
  responseFields = NO_FIELDS;
  responseBody: Octets = '';
  readonly #keptBytes: number;
  readonly #onEnd: (call: StepCall) => boolean;
  #values: RequestValues | undefined;

  /** `onEnd` gives whether it succeeded. The body is kept whole, in part for the log, or not at all. */
  constructor(
    { fields, body }: Message,
    dueAt: number,
    tally: Tally,
    keep: 'all' | 'start' | 'none',
    onEnd: (call: StepCall) => boolean,
  ) {
    super(fields, body, dueAt, tally);
    this.#keptBytes = keep === 'all' ? Infinity : keep === 'start' ? MAX_LOGGED_BYTES : 0;
    this.#onEnd = onEnd;
  }

  /** The router reads a response as it does a request. */
  valuesOf(message: 'request' | 'response', random: Random): RequestValues {
    const { [METHOD]: method, [PATH]: path } = this.fields;
    if (message === 'request')
      return new RequestValues({ fields: this.fields, method, path, body: this.body as Octets }, random);
    this.#values ??= new RequestValues({ fields: this.responseFields, method, path, body: this.responseBody }, random);
    return this.#values;
  }

  /** Both messages, for the log of failed requests. */
  describe(): string {
    return (
      describeMessage('>', this.fields, this.body as Octets) +
      describeMessage('<', this.responseFields, this.responseBody)
    );
  }

  override onHead(fields: Fields): void {
    super.onHead(fields);
    this.responseFields = fields;
  }

  override onBody(input: Buffer, start: number, end: number): void {
    super.onBody(input, start, end);
    if (this.responseBody.length >= this.#keptBytes) return;
    this.responseBody += input.toString('latin1', start, end);
    if (this.responseBody.length > MAX_KEPT_BYTES)
      this.abort(`the response is over the limit of ${MAX_KEPT_BYTES} bytes`);
  }

  override conclude(): boolean {
    if (this.trailers !== undefined) this.responseFields = [...this.responseFields, ...this.trailers];
    return this.#onEnd(this);
  }
}

function describeMessage(mark: string, fields: Fields, body: Octets): string {
  const lines = fields.flatMap((name, at) => (at % 2 === 0 ? [`${name}: ${fields[at + 1]}`] : []));
  if (body !== '') lines.push('', body.length > MAX_LOGGED_BYTES ? `${body.slice(0, MAX_LOGGED_BYTES)}...` : body);
  return lines.map((line) => `${mark} ${escapeOctets(line)}\n`).join('');
}
