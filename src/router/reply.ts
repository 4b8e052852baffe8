import type { HeaderConfig, ReplyConfig } from '../config/config.js';
import type { TemplateConfig } from '../config/matching.js';
import { httpDate } from '../http/date.js';
import { fieldValue, type Response } from '../http/message.js';
import { buildResponse, textResponse } from '../http/response.js';
import { interned, type Octets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import type { RouterContext } from './context.js';
import type { Random } from './random.js';
import type { RequestValues } from './request-values.js';
import { Template } from './template.js';

/** A header value that is filled in for each request. */
interface Gap {
  /** Its place among the fields of the model. */
  readonly index: number;
  readonly template: Template;
}

const NO_GAPS: readonly Gap[] = [];

/** One of a service's responses. */
export class Reply {
  readonly name: string;
  /** Its place among its service's replies. */
  readonly index: number;
  readonly config: ReplyConfig;
  /** Whether an argument needs the request's body. */
  readonly readsBody: boolean;
  /** Name, value, name, value. */
  readonly #fields: readonly Template[];
  readonly #body: Template | Buffer;
  /** Like the fields. Undefined for none. */
  readonly #trailers: readonly Template[] | undefined;
  /** The header values that vary. Undefined if more does, so that each response must be built afresh. */
  readonly #gaps: readonly Gap[] | undefined;
  readonly #silentPercent: number;
  /** The `content-length` given to a reply without a body, which is true only as an answer to HEAD. */
  readonly #headLength: Octets | undefined;
  #model: Response | undefined;
  #modelDate: Octets = '';

  constructor(config: ReplyConfig, index: number, context: RouterContext) {
    const body = new Template(config.body, context);
    const trailers = fieldTemplates(config.trailers, context);
    this.name = config.name;
    this.index = index;
    this.config = config;
    this.#fields = fieldTemplates(config.headers, context);
    this.#trailers = trailers.length > 0 ? trailers : undefined;
    this.#body = typeof body.constant === 'string' ? Buffer.from(body.constant, 'latin1') : (body.constant ?? body);
    this.#gaps = [body, ...trailers].some(({ constant }) => constant === undefined)
      ? undefined
      : findGaps(this.#fields);
    this.#silentPercent = config.status === 0 ? 100 : config.throttlePercent;
    this.#headLength = declaredLength(config);
    this.readsBody = [body, ...this.#fields, ...trailers].some((part) => part.readsBody);
  }

  /** Decides whether this pick goes unanswered. Ask before `render`. */
  silent(random: Random): boolean {
    return this.#silentPercent > 0 && (this.#silentPercent >= 100 || random.fraction() * 100 < this.#silentPercent);
  }

  /** The response before any script. A constant reply gives the same object for as long as its date is right. */
  render(values: RequestValues): Response {
    const response = this.#gaps === undefined ? this.#build(values) : this.#fill(this.#gaps, values);
    if (values.refusal !== undefined) return values.refusal;
    if (this.#headLength !== undefined && values.request.method === 'HEAD')
      return withLength(response, this.#headLength);
    return response;
  }

  /** Copies a model response, which is built once a second. */
  #fill(gaps: readonly Gap[], values: RequestValues): Response {
    const date = httpDate();
    if (this.#model === undefined || date !== this.#modelDate) {
      this.#model = buildResponse(
        this.config.status,
        markGaps(this.#fields),
        this.#body as Buffer,
        this.#trailers && markGaps(this.#trailers),
      );
      this.#modelDate = date;
      if (gaps.length === 0) Object.freeze(this.#model.fields);
    }
    if (gaps.length === 0) return this.#model;
    const { status, body, trailers, http1 } = this.#model;
    const fields = this.#model.fields.slice();
    for (const { index, template } of gaps) fields[index] = template.renderFieldValue(values);
    return { status, fields, body, trailers, http1 };
  }

  #build(values: RequestValues): Response {
    const templates = this.#fields;
    const fields = new Array<Octets>(templates.length);
    for (let index = 0; index < templates.length; index++) fields[index] = templates[index].render(values);
    const body = this.#body instanceof Template ? this.#body.render(values) : this.#body;
    try {
      return buildResponse(
        this.config.status,
        fields,
        body,
        this.#trailers?.map((template) => template.render(values)),
      );
    } catch (error) {
      // A header's name may come from the request.
      if (error instanceof UserError) return textResponse(500, error.message);
      throw error;
    }
  }
}

function fieldTemplates(fields: readonly HeaderConfig[], context: RouterContext): Template[] {
  return fields.flatMap(({ name, value }) =>
    [name, value].map((part) => new Template(withInternedText(part), context)),
  );
}

/** Many replies have the same headers, which an HPACK encoder can then tell by their address. */
function withInternedText(template: TemplateConfig): TemplateConfig {
  return { ...template, literals: template.literals.map((literal) => interned(literal as Octets)) };
}

/** Undefined if a name varies, or a value that does not go out as it is, such as that of `connection`. */
function findGaps(templates: readonly Template[]): readonly Gap[] | undefined {
  if (templates.some(({ constant }, place) => place % 2 === 0 && constant === undefined)) return undefined;
  const { fields } = buildResponse(200, markGaps(templates), '');
  const gaps = templates.flatMap((template, place) =>
    template.constant === undefined ? [{ index: fields.indexOf(mark(place)), template }] : [],
  );
  if (gaps.length === 0) return NO_GAPS;
  return gaps.every(({ index }) => index >= 0) ? gaps : undefined;
}

function markGaps(templates: readonly Template[]): Octets[] {
  return templates.map(({ constant }, place) => (constant as Octets | undefined) ?? mark(place));
}

/** No real value can equal it, since UTF-8 has no such byte. */
function mark(place: number): Octets {
  return `\xff${place}`;
}

function declaredLength({ headers, body }: ReplyConfig): Octets | undefined {
  if (body.arguments.length > 0 || body.literals[0].length > 0) return undefined;
  const constants = headers.filter(({ name, value }) => name.arguments.length + value.arguments.length === 0);
  const fields = constants.flatMap(({ name, value }) => [
    `${name.literals[0]}`.toLowerCase(),
    `${value.literals[0]}`.trim(),
  ]);
  return fieldValue(fields, 'content-length')?.match(/^\d+$/)?.[0];
}

/** RFC 9110 §8.6: the answer to HEAD may give the length that GET would have. */
function withLength(response: Response, length: Octets): Response {
  const fields = response.fields.map((item, index, all) =>
    index % 2 && all[index - 1] === 'content-length' ? length : item,
  );
  return { ...response, fields };
}
