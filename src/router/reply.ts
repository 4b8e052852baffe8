import type { ReplyConfig } from '../config/config.js';
import { httpDate } from '../http/date.js';
import { fieldValue, type Request, type Response } from '../http/message.js';
import type { Octets } from '../http/octets.js';
import { buildResponse, textResponse } from '../http/response.js';
import { UserError } from '../text/user-error.js';
import type { RouterContext } from './context.js';
import type { Payload } from './payload.js';
import type { Random } from './random.js';
import { Template } from './template.js';

/** One of a service's responses. */
export class Reply {
  readonly name: string;
  /** Its place in `Router.replies`. */
  readonly index: number;
  readonly config: ReplyConfig;
  /** Whether an argument or a script needs the request's body. */
  readonly readsBody: boolean;
  /** Name, value, name, value. */
  readonly #fields: readonly Template[];
  readonly #body: Template | Buffer;
  readonly #isConstant: boolean;
  readonly #payload: Payload;
  /** The `content-length` given to a reply without a body, which is true only as an answer to HEAD. */
  readonly #headLength: Octets | undefined;
  #cached: Response | undefined;
  #cachedDate: Octets = '';

  constructor(config: ReplyConfig, index: number, context: RouterContext) {
    const body = new Template(config.body, context);
    this.name = config.name;
    this.index = index;
    this.config = config;
    this.#fields = config.headers.flatMap(({ name, value }) =>
      [name, value].map((part) => new Template(part, context)),
    );
    this.#body = body.isConstant ? Buffer.from(config.body.literals[0], 'latin1') : body;
    this.#isConstant = body.isConstant && this.#fields.every((part) => part.isConstant);
    this.#payload = context.payload;
    this.#headLength = declaredLength(config);
    this.readsBody = config.script !== undefined || body.readsBody || this.#fields.some((part) => part.readsBody);
  }

  /** Decides whether this pick goes unanswered. Ask before `render`. */
  silent(random: Random): boolean {
    const { status, throttlePercent } = this.config;
    return status === 0 || (throttlePercent > 0 && random.fraction() * 100 < throttlePercent);
  }

  /** The response before any script. A constant reply gives the same object for as long as its date is right. */
  render(request: Request, random: Random): Response {
    const response = this.#isConstant ? this.#constant(request, random) : this.#build(request, random);
    return this.#headLength !== undefined && request.method === 'HEAD'
      ? withLength(response, this.#headLength)
      : response;
  }

  #constant(request: Request, random: Random): Response {
    const date = httpDate();
    if (this.#cached === undefined || date !== this.#cachedDate) {
      this.#cached = this.#build(request, random);
      this.#cachedDate = date;
      Object.freeze(this.#cached.fields);
    }
    return this.#cached;
  }

  #build(request: Request, random: Random): Response {
    const templates = this.#fields;
    const fields = new Array<Octets>(templates.length);
    for (let index = 0; index < templates.length; index++) fields[index] = templates[index].render(request, random);
    const body = this.#body instanceof Template ? this.#body.render(request, random) : this.#body;
    if (!this.#isConstant && this.#payload.isTooDeep(request)) return this.#payload.refusal();
    try {
      return buildResponse(this.config.status, fields, body);
    } catch (error) {
      // A header's name may come from the request.
      if (error instanceof UserError) return textResponse(500, error.message);
      throw error;
    }
  }
}

function declaredLength({ headers, body }: ReplyConfig): Octets | undefined {
  if (body.arguments.length > 0 || body.literals[0] !== '') return undefined;
  const constants = headers.filter(({ name, value }) => name.arguments.length + value.arguments.length === 0);
  const fields = constants.flatMap(({ name, value }) => [name.literals[0].toLowerCase(), value.literals[0].trim()]);
  return fieldValue(fields, 'content-length')?.match(/^\d+$/)?.[0];
}

/** RFC 9110 §8.6: the answer to HEAD may give the length that GET would have. */
function withLength(response: Response, length: Octets): Response {
  const fields = response.fields.map((item, index, all) =>
    index % 2 && all[index - 1] === 'content-length' ? length : item,
  );
  return { ...response, fields };
}
