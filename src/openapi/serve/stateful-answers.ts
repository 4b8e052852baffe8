// An operation's answers, from a collection in the store. The document still chooses their status, headers and shape.
import { type Answer, isObject, type Json, type OperationConfig } from '../../config/openapi.js';
import type { Response } from '../../http/message.js';
import { HttpProblem } from '../../server/replies/http-problem.js';
import { Collection } from '../../server/replies/resource/collection.js';
import { patcherOf } from '../../server/replies/resource/resource.js';
import type { Store } from '../../store/store.js';
import { compactText } from '../../text/json/text.js';
import { Value } from '../../text/json/value.js';
import { type Octets, percentDecoded, toOctets, toText } from '../../text/octets.js';
import type { Schemas } from '../schemas.js';
import { type Answers, identifiersOf, locationOf } from './answers.js';
import { textOf } from './bodies.js';
import { chooseStatus } from './choice.js';
import { Echo } from './echo.js';
import { listing } from './listing.js';
import type { PreparedAnswer } from './prepared-answer.js';
import type { Identifier, Received } from './received.js';
import { wholeBody } from './received-body.js';
import { invalid } from './request-check.js';

const NO_INITIAL_ITEMS = new Map<Octets, never>();
/** Followed by the document's path for the items. */
const ID_COUNTER_PREFIX = 'resource:id:';

type Resource = NonNullable<OperationConfig['resource']>;

export class StatefulAnswers {
  readonly #config: OperationConfig;
  readonly #resource: Resource;
  readonly #answers: Answers;
  readonly #schemas: Schemas;
  readonly #store: Store;
  /** Makes an item of what a request sends. Undefined if items are not objects. */
  readonly #itemMaker: Echo | undefined;

  constructor(config: OperationConfig, resource: Resource, answers: Answers, schemas: Schemas, store: Store) {
    const sample = schemas.sample(resource.item);
    this.#config = config;
    this.#resource = resource;
    this.#answers = answers;
    this.#schemas = schemas;
    this.#store = store;
    this.#itemMaker = isObject(sample)
      ? new Echo(resource.item, sample, schemas, config.validates ? 'all' : 'verbatim')
      : undefined;
  }

  /** Throws an `HttpProblem`, or what the store throws. */
  respond(received: Received): Response {
    try {
      return this.#act(received);
    } catch (error) {
      const isMissing = error instanceof HttpProblem && error.response.status === 404;
      // The document's own kind of error, if it has one, is what its clients can read.
      if (!isMissing || !this.#declared(404)?.contents.some(({ type }) => !type.includes('problem+'))) throw error;
      return this.#answers.respond(this.#answerWith([404], received), received);
    }
  }

  #act(received: Received): Response {
    const { method, path: template } = this.#config.operation;
    const path = received.values.url.octets.split('?', 1)[0].replace(/\/$/, '');
    if (template !== this.#resource.path) {
      const collection = new Collection(this.#store, path, NO_INITIAL_ITEMS);
      return method === 'POST' ? this.#create(collection, received) : this.#list(collection, received);
    }
    const slash = path.lastIndexOf('/');
    const id = percentDecoded(path.slice(slash + 1));
    const collection = new Collection(this.#store, path.slice(0, slash), NO_INITIAL_ITEMS);
    const existing = (json: Octets | undefined): Octets => {
      if (json === undefined) throw new HttpProblem(404, `there is nothing at ${path}`);
      return json;
    };
    if (method === 'GET') return this.#show(existing(collection.get(id)), [200], received);
    if (method === 'DELETE')
      return this.#show(existing(collection.update(id, () => undefined).before), [204], received);
    if (method === 'PUT') {
      const item = this.#itemOf(received);
      const onlyReplaces = this.#resource.isPosted && this.#declared(404) && !this.#declared(201);
      const { before } = collection.update(id, (old) => {
        if (onlyReplaces) existing(old);
        return item;
      });
      return this.#show(item, before === undefined ? [201] : [200, 204], received);
    }
    const patch = patcherOf(received.values);
    const { after } = collection.update(id, (before) => this.#checked(patch(existing(before))));
    // A 200 that is not the item reports the changes that failed.
    return this.#show(existing(after), this.#isItem(this.#answerWith([200], received)) ? [200] : [204], received);
  }

  #create(collection: Collection, received: Received): Response {
    const name = this.#config.child?.name ?? 'id';
    const member = this.#itemMaker?.memberFor(name, true);
    const given =
      member !== undefined && this.#itemMaker?.maySet(member)
        ? this.#answers.givenId(received.body?.root, member)
        : undefined;
    const created = [name, given ?? this.#freeId(collection, received, member)] as const;
    const item = this.#itemOf(received, created);
    collection.update(toOctets(created[1]), (before) => {
      if (before !== undefined)
        throw new HttpProblem(409, toOctets(`there is an item ${JSON.stringify(created[1])} already`));
      return item;
    });
    return this.#show(item, [201], received, created);
  }

  /** A client may have chosen the next numbers itself. A schema that allows few ids repeats them. */
  #freeId(collection: Collection, received: Received, member: string | undefined): string {
    const tried = new Set<string>();
    for (;;) {
      const id = this.#newId(received, member);
      if (tried.has(id) || collection.get(toOctets(id)) === undefined) return id;
      tried.add(id);
    }
  }

  /** One that both the path and the item can hold. The NRF's subscription ids, for one, may have no hyphen. */
  #newId({ values }: Received, member: string | undefined): string {
    const inPath = this.#config.child?.schema ?? {};
    const inItem = member === undefined ? {} : this.#schemas.outline(this.#resource.item).member(member);
    const uuid = values.random.uuid();
    const count = Number(this.#store.increment(ID_COUNTER_PREFIX + toOctets(this.#resource.path), 1));
    const fits = (id: string): boolean =>
      [inPath, inItem].every((schema) => [id, Number(id) || id].some((each) => this.#schemas.accepts(schema, each)));
    return [uuid, uuid.replaceAll('-', ''), `${count}`].find(fits) ?? textOf(this.#schemas.sample(inPath, '', count));
  }

  #list(collection: Collection, received: Received): Response {
    const answer = this.#answerWith([200], received);
    const items = collection.list().map(([id, json]) => ({ json, url: locationOf(received.values, toText(id)) }));
    const json = answer.plan && listing(items, answer.plan, this.#resource.item, received.values, this.#schemas);
    return answer.response(json, undefined);
  }

  #itemOf(received: Received, created?: Identifier): Octets {
    const { body } = received;
    if (body?.root === undefined || body.rootText === undefined) throw new HttpProblem(400, 'the body must be JSON');
    const made = isObject(body.root) ? this.#itemMaker?.answer(identifiersOf(received, created), body) : undefined;
    return compactText(made ?? body.rootText.octets);
  }

  #checked(item: Octets): Octets {
    const faults = this.#config.validates ? this.#schemas.faults(this.#resource.item, parse(item), item.length) : [];
    if (faults.length === 0) return item;
    throw invalid(
      faults.map(({ pointer, reason }) => ({ param: pointer || 'body', reason: `${reason}, after the patch` })),
    );
  }

  #show(item: Octets, statuses: readonly number[], received: Received, created?: Identifier): Response {
    const answer = this.#answerWith(statuses, received);
    const json = this.#isItem(answer)
      ? item
      : answer.echo?.answer(
          identifiersOf(received, created),
          wholeBody(undefined, parse(item), item.length, Value.from(item)),
        );
    const hasLocation = answer.hasLocation || created !== undefined;
    return answer.response(json, hasLocation ? locationOf(received.values, created?.[1]) : undefined);
  }

  /** The first of these that the operation has, or else its usual answer. */
  #answerWith(statuses: readonly number[], { values }: Received): PreparedAnswer {
    for (const status of statuses) {
      const answer = this.#declared(status);
      if (answer !== undefined) return this.#answers.prepare(chooseStatus(status, answer, values.headerText('accept')));
    }
    return this.#answers.chosenFor(values);
  }

  #declared(status: number): Answer | undefined {
    return this.#config.operation.answers.find(({ code }) => code === `${status}`);
  }

  #isItem({ plan }: PreparedAnswer): boolean {
    return plan !== undefined && JSON.stringify(plan.rootSchema) === JSON.stringify(this.#resource.item);
  }
}

function parse(json: Octets): Json {
  return JSON.parse(toText(json));
}
