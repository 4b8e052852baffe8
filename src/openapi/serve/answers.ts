// An operation's answers, without state.
import type { Json, OperationConfig } from '../../config/openapi.js';
import type { Response } from '../../http/message.js';
import { originOf } from '../../router/origin.js';
import type { RequestValues } from '../../router/request-values.js';
import { HttpProblem } from '../../server/replies/http-problem.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import type { Schemas } from '../schemas.js';
import { textOf } from './bodies.js';
import { type Choice, choose } from './choice.js';
import { PreparedAnswer } from './prepared-answer.js';
import type { Identifier, Received } from './received.js';

export class Answers {
  readonly #config: OperationConfig;
  readonly #schemas: Schemas;
  /** There are only so many choices, whatever clients send. */
  readonly #prepared = new Map<string, PreparedAnswer>();
  #last: { prefer: string | undefined; accept: string | undefined; answer: PreparedAnswer } | undefined;
  #sampleId: string | undefined;

  constructor(config: OperationConfig, schemas: Schemas) {
    this.#config = config;
    this.#schemas = schemas;
  }

  /** Throws an `HttpProblem` if the client prefers an answer that is not there. */
  chosenFor(values: RequestValues): PreparedAnswer {
    const prefer = values.headerText('prefer') && values.header('prefer').join();
    const accept = values.headerText('accept');
    if (this.#last === undefined || this.#last.prefer !== prefer || this.#last.accept !== accept) {
      this.#last = { prefer, accept, answer: this.prepare(this.#choose(prefer ?? '', accept)) };
    }
    return this.#last.answer;
  }

  prepare(choice: Choice): PreparedAnswer {
    const { status, content, example, isPreferred } = choice;
    const key = JSON.stringify([status, content?.type, example, isPreferred]);
    const prepared = this.#prepared.get(key) ?? new PreparedAnswer(choice, this.#schemas);
    this.#prepared.set(key, prepared);
    return prepared;
  }

  respond(answer: PreparedAnswer, received: Received): Response {
    const { operation } = this.#config;
    const creates = operation.method === 'POST' && answer.status < 300 && answer.hasLocation;
    const created = creates ? this.#idOfCreated(answer, received) : undefined;
    const json = answer.echo?.answer(identifiersOf(received, created), received.body);
    return answer.response(json, answer.hasLocation ? locationOf(received.values, created?.[1]) : undefined);
  }

  /** The one that an object has in this member, if that is fit for a path. */
  givenId(root: Json | undefined, member: string | undefined): string | undefined {
    const { child } = this.#config;
    const given = member === undefined ? undefined : Object(root)[member];
    const isFit = (typeof given === 'string' && given !== '') || Number.isSafeInteger(given);
    return isFit && (!child || [given, `${given}`].some((id) => this.#schemas.accepts(child.schema, id)))
      ? `${given}`
      : undefined;
  }

  #idOfCreated(answer: PreparedAnswer, received: Received): Identifier {
    const { name, schema } = this.#config.child ?? { name: 'id', schema: {} };
    const member = answer.echo?.memberFor(name, true);
    this.#sampleId ??= this.givenId(answer.plan?.root, member) ?? textOf(this.#schemas.sample(schema, name));
    return [name, this.givenId(received.body?.root, member) ?? this.#sampleId];
  }

  #choose(prefer: Octets, accept: Octets | undefined): Choice {
    try {
      return choose(this.#config.operation.answers, toText(prefer), accept);
    } catch (error) {
      if (error instanceof UserError) throw new HttpProblem(400, toOctets(error.message));
      throw error;
    }
  }
}

export function identifiersOf({ identifiers }: Received, created: Identifier | undefined): readonly Identifier[] {
  return created === undefined ? identifiers : [...identifiers, created];
}

/** The request's own URL, or that of an item below it. It is absolute unless the request names no host. */
export function locationOf(values: RequestValues, id?: string): Octets {
  const origin = originOf(values);
  const path = values.url.octets.split('?', 1)[0];
  return id === undefined
    ? origin + path
    : `${origin}${path.replace(/\/$/, '')}/${encodeURIComponent(toText(toOctets(id)))}`;
}
