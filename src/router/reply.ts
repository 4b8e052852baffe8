import type { ReplyConfig } from '../config/config.js';
import type { HeaderConfig } from '../config/matching.js';
import { FilledResponse } from '../http/filled-response.js';
import { fieldValue, hasNoContent, type Response } from '../http/message.js';
import { buildResponse, textResponse } from '../http/response.js';
import type { Octets } from '../text/octets.js';
import { Span } from '../text/span.js';
import { UserError } from '../text/user-error.js';
import type { RouterContext } from './context.js';
import { HeadModel, type HeadShape } from './head-model.js';
import type { Random } from './random.js';
import type { RequestValues } from './request-values.js';
import { Template } from './template.js';

const NO_GAPS: readonly Template[] = [];
const NO_BODY = Buffer.alloc(0);

/** One of a service's responses. */
export class Reply {
  readonly name: string;
  /** Its place among its service's replies. */
  readonly index: number;
  readonly config: ReplyConfig;
  /** Whether an argument needs the request's body. */
  readonly readsBody: boolean;
  readonly #body: Template | Buffer;
  /** Undefined if more varies than header values and the body, so that each response must be built afresh. */
  readonly #head: HeadModel | undefined;
  /** For when a body that varies turns out empty. */
  readonly #emptyHead: HeadModel | undefined;
  /** With a head, the header values that vary. Without, all the names and values, and then those of the trailers. */
  readonly #templates: readonly Template[];
  readonly #silentPercent: number;
  /** The `content-length` given to a reply without a body, which is true only as an answer to HEAD. */
  readonly #headLength: Octets | undefined;
  /** The last answer of a reply in which nothing varies, and the model that it was made from. */
  #constant: Response | undefined = undefined;
  #constantModel: Response | undefined = undefined;

  constructor(config: ReplyConfig, index: number, context: RouterContext) {
    const body = new Template(config.body, context);
    const fields = fieldTemplates(config.headers, context);
    const trailers = fieldTemplates(config.trailers, context);
    const gaps = fields.filter(({ constant }) => constant === undefined);
    const text = hasNoContent(config.status) ? NO_BODY : body.constant;
    this.name = config.name;
    this.index = index;
    this.config = config;
    this.#body = typeof text === 'string' ? Buffer.from(text, 'latin1') : (text ?? body);
    const shape = config.status === 0 ? undefined : shapeOf(config.status, fields, trailers, text?.length ?? null);
    const head = shape && HeadModel.of(shape);
    this.#head = head?.fillable ? head : undefined;
    this.#emptyHead = shape && text === undefined ? HeadModel.of({ ...shape, bodyBytes: 0 }) : undefined;
    this.#templates = this.#head === undefined ? [...fields, ...trailers] : gaps.length > 0 ? gaps : NO_GAPS;
    this.#silentPercent = config.status === 0 ? 100 : config.throttlePercent;
    this.#headLength = declaredLength(config);
    this.readsBody = [body, ...fields, ...trailers].some((part) => part.readsBody);
  }

  /** Decides whether this pick goes unanswered. Ask before `render`. */
  silent(random: Random): boolean {
    return this.#silentPercent > 0 && (this.#silentPercent >= 100 || random.fraction() * 100 < this.#silentPercent);
  }

  /** The response before any script. A constant reply gives the same object for as long as its date is right. */
  render(values: RequestValues): Response {
    const response = this.#head === undefined ? this.#build(values) : this.#fill(this.#head, values);
    if (values.refusal !== undefined) return values.refusal;
    if (this.#headLength !== undefined && values.request.method === 'HEAD')
      return withLength(response, this.#headLength);
    return response;
  }

  #fill(head: HeadModel, values: RequestValues): Response {
    const gaps = this.#templates;
    const body = this.#body;
    const varies = this.#emptyHead !== undefined;
    let model = head.current();
    if (gaps === NO_GAPS && !varies) return this.#constantFrom(model);
    const filled = new Array<Span>(model.places.length);
    for (let index = 0; index < gaps.length; index++) filled[index] = gaps[index].renderFieldValue(values);
    if (!varies) return new FilledResponse(model, filled, body as Buffer);
    const bytes = (body as Template).renderBytes(values);
    if (bytes.length === 0) model = (this.#emptyHead as HeadModel).current();
    if (model.places.length > gaps.length) filled[gaps.length] = Span.of(`${bytes.length}`);
    else filled.length = gaps.length;
    return new FilledResponse(model, filled, bytes);
  }

  #constantFrom(model: Response): Response {
    if (model !== this.#constantModel) {
      const { status, fields, trailers, http1 } = model;
      this.#constantModel = model;
      this.#constant = { status, fields, body: this.#body as Buffer, trailers, http1 };
    }
    return this.#constant as Response;
  }

  #build(values: RequestValues): Response {
    const render = (template: Template): Octets => template.render(values);
    const count = this.config.headers.length * 2;
    const fields = this.#templates.slice(0, count).map(render);
    const body = this.#body instanceof Template ? this.#body.render(values) : this.#body;
    try {
      return buildResponse(this.config.status, fields, body, this.#templates.slice(count).map(render));
    } catch (error) {
      // A header's name may come from the request.
      if (error instanceof UserError) return textResponse(500, error.message);
      throw error;
    }
  }
}

function fieldTemplates(fields: readonly HeaderConfig[], context: RouterContext): Template[] {
  return fields.flatMap(({ name, value }) => [new Template(name, context), new Template(value, context)]);
}

/** Undefined if a name or a trailer varies. */
function shapeOf(
  status: number,
  fieldParts: readonly Template[],
  trailerParts: readonly Template[],
  bodyBytes: number | null,
): HeadShape | undefined {
  const [fields, trailers] = [fieldParts, trailerParts].map((parts) =>
    parts.map(({ constant }) => constant?.toString('latin1') ?? null),
  );
  if (trailers.includes(null) || fields.some((part, place) => place % 2 === 0 && part === null)) return undefined;
  return { status, fields, trailers: trailers as Octets[], bodyBytes };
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
  return { ...response, fields, body: '' };
}
