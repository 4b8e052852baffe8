// An operation's answers, from a collection in the store. The document still chooses their status, headers and shape.
import type { Answer, OperationConfig } from '../../config/openapi.js';
import type { Response } from '../../http/message.js';
import { HttpProblem } from '../../server/replies/http-problem.js';
import { Collection } from '../../server/replies/resource/collection.js';
import { patcherOf } from '../../server/replies/resource/resource.js';
import type { Store } from '../../store/store.js';
import { Value } from '../../text/json/value.js';
import { type Octets, percentDecoded, toOctets, toText } from '../../text/octets.js';
import { DELETE_BY_POST } from '../resource-paths.js';
import type { Schemas } from '../schemas.js';
import { type Answers, identifiersOf, locationOf } from './answers.js';
import { textOf } from './bodies.js';
import { chooseStatus } from './choice.js';
import { ItemMaker, parse } from './item-maker.js';
import { listing, selected } from './listing.js';
import type { PreparedAnswer } from './prepared-answer.js';
import type { Identifier, Received } from './received.js';
import { wholeBody } from './received-body.js';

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
  readonly #items: ItemMaker;

  constructor(config: OperationConfig, resource: Resource, answers: Answers, schemas: Schemas, store: Store) {
    this.#config = config;
    this.#resource = resource;
    this.#answers = answers;
    this.#schemas = schemas;
    this.#store = store;
    this.#items = new ItemMaker(config, resource.item, schemas);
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
    if (template === this.#resource.path) return this.#actOnItem(method, path, received);
    if (template === this.#resource.path + DELETE_BY_POST)
      return this.#actOnItem('DELETE', path.slice(0, path.lastIndexOf('/')), received);
    const collection = new Collection(this.#store, path, NO_INITIAL_ITEMS);
    return method === 'POST' ? this.#create(collection, received) : this.#list(collection, received);
  }

  #actOnItem(method: string, path: Octets, received: Received): Response {
    const slash = path.lastIndexOf('/');
    const id = percentDecoded(path.slice(slash + 1));
    const collection = new Collection(this.#store, path.slice(0, slash), NO_INITIAL_ITEMS);
    const existing = (json: Octets | undefined): Octets => {
      if (json === undefined) throw new HttpProblem(404, `there is nothing at ${path}`);
      return json;
    };
    if (method === 'GET' || method === 'HEAD') return this.#show(existing(collection.get(id)), [200], received);
    if (method === 'DELETE')
      return this.#show(existing(collection.update(id, () => undefined).before), [204], received);
    if (method === 'PUT') {
      const item = this.#items.made(received);
      const onlyReplaces = this.#resource.isPosted && this.#declared(404) && !this.#declared(201);
      const { before } = collection.update(id, (old) => {
        if (onlyReplaces) existing(old);
        return item;
      });
      return this.#show(item, before === undefined ? [201] : [200, 204], received);
    }
    const patch = patcherOf(received.values);
    const { after } = collection.update(id, (before) => this.#items.patched(existing(before), patch(existing(before))));
    // A 200 that is not the item reports the changes that failed.
    return this.#show(existing(after), this.#isItem(this.#answerWith([200], received)) ? [200] : [204], received);
  }

  #create(collection: Collection, received: Received): Response {
    const name = this.#config.child?.name ?? 'id';
    const { echo } = this.#items;
    const member = echo?.memberFor(name, true);
    const given = member && echo?.maySet(member) ? this.#answers.givenId(received.body?.root, member) : undefined;
    const created = [name, given ?? this.#freeId(collection, received, member)] as const;
    const item = this.#items.made(received, created);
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
    const { values } = received;
    const answer = this.#answerWith([200], received);
    const { plan } = answer;
    if (plan?.around === undefined) return answer.response(undefined, undefined);
    const all = collection.list().map(([id, json]) => ({ id, json, url: locationOf(values, toText(id)) }));
    const found = selected(all, this.#schemas.outline(this.#resource.item), values);
    // A search may answer with the one item that it finds, as a BSF's does.
    const findsOne = this.#isItem(answer);
    const json = findsOne ? found.at(0)?.json : listing(found, plan, this.#resource.item, values, this.#schemas);
    const cannotBeEmpty = (): boolean =>
      findsOne || (json !== undefined && !this.#schemas.accepts(plan.rootSchema, parse(json)));
    if (found.length === 0 && cannotBeEmpty()) {
      if (this.#declared(204)) return this.#answerWith([204], received).response(undefined, undefined);
      if (findsOne || this.#declared(404)) throw new HttpProblem(404, 'no item fits the request');
    }
    return answer.response(json, undefined);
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
