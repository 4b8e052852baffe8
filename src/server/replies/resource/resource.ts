// `resource`: the requests of a collection that remembers.
import type { JsonText } from '../../../config/matching.js';
import { RESOURCE_METHODS, type ResourceConfig } from '../../../config/serving.js';
import { parseMediaType } from '../../../http/media-type.js';
import type { Fields, Response } from '../../../http/message.js';
import { buildResponse } from '../../../http/response.js';
import { originOf } from '../../../router/origin.js';
import type { RequestValues } from '../../../router/request-values.js';
import type { Store } from '../../../store/store.js';
import { jsonPatch, mergePatch, PatchConflict } from '../../../text/json/patch.js';
import { quoteJson } from '../../../text/json/tree.js';
import { type Octets, percentDecoded, percentEncodedByte, toOctets } from '../../../text/octets.js';
import { UserError } from '../../../text/user-error.js';
import type { Exchange, Responder } from '../../exchange/exchange.js';
import { HttpProblem } from '../http-problem.js';
import { storeFailure } from '../store-failure.js';
import { Collection, type Item } from './collection.js';
import { bodyJson, filterOf, identify } from './items.js';

export class Resource implements Responder {
  readonly intake = 'gather';
  readonly #config: ResourceConfig;
  readonly #store: Store;
  readonly #initial: ReadonlyMap<Octets, Item>;

  constructor(config: ResourceConfig, store: Store) {
    const { initial } = config;
    this.#config = config;
    this.#store = store;
    this.#initial = new Map(initial.map(([id, json], index) => [id, { order: index - initial.length, json }]));
  }

  answer(exchange: Exchange): void {
    exchange.respond(this.handle(exchange.values));
  }

  /** Takes a complete request, whose path is that of the config's target. */
  handle(values: RequestValues): Response {
    const { target } = this.#config;
    const { method, path: url } = values.request;
    const path = url.split('?', 1)[0];
    const allowed: readonly Octets[] = RESOURCE_METHODS[target];
    try {
      if (!allowed.includes(method))
        throw new HttpProblem(405, `this path does not take ${method}`, ['allow', allowed.join(', ')]);
      return target === 'item' ? this.#item(values, path) : this.#collection(values, path.replace(/\/$/, ''));
    } catch (error) {
      return (error instanceof HttpProblem ? error : new HttpProblem(...storeFailure(error))).response;
    }
  }

  #collection(values: RequestValues, path: Octets): Response {
    const collection = new Collection(this.#store, path, this.#initial);
    if (values.request.method !== 'POST') {
      const items = collection.list().map(([, json]) => json);
      return answer(200, `[${items.filter(filterOf(values)).join()}]`);
    }
    const [id, json] = identify(bodyJson(values), this.#config.idField, values.random);
    collection.update(id, (before) => {
      if (before !== undefined) throw new HttpProblem(409, `there is an item ${quoteJson(id)} already`);
      return json;
    });
    return answer(201, json, location(values, `${path}/${id.replace(/[^\w.~:@-]/g, percentEncodedByte)}`));
  }

  #item(values: RequestValues, path: Octets): Response {
    const slash = path.lastIndexOf('/');
    const id = percentDecoded(path.slice(slash + 1));
    const collection = new Collection(this.#store, path.slice(0, slash), this.#initial);
    const existing = (json: JsonText | undefined): JsonText => {
      if (json === undefined) throw new HttpProblem(404, `there is no item ${quoteJson(id)}`);
      return json;
    };
    switch (values.request.method) {
      case 'PUT': {
        const json = bodyJson(values);
        const { before } = collection.update(id, () => json);
        return before === undefined ? answer(201, json, location(values, path)) : answer(200, json);
      }
      case 'PATCH': {
        const apply = patcherOf(values);
        return answer(200, existing(collection.update(id, (before) => apply(existing(before))).after));
      }
      case 'DELETE':
        existing(collection.update(id, () => undefined).before);
        return buildResponse(204, [], '');
      default:
        return answer(200, existing(collection.get(id)));
    }
  }
}

export function patcherOf(values: RequestValues): (item: JsonText) => JsonText {
  const patch = bodyJson(values);
  const isJsonPatch = parseMediaType(values.headerText('content-type')).type === 'application/json-patch+json';
  return (item) => {
    try {
      return isJsonPatch ? jsonPatch(item, patch) : mergePatch(item, patch);
    } catch (error) {
      if (error instanceof UserError)
        throw new HttpProblem(error instanceof PatchConflict ? 409 : 400, toOctets(error.message));
      throw error;
    }
  };
}

function answer(status: number, json: JsonText, fields: Fields = []): Response {
  return buildResponse(status, ['content-type', 'application/json', ...fields], json);
}

/** Absolute, unless the request names no host. */
function location(values: RequestValues, path: Octets): Fields {
  return ['location', originOf(values) + path];
}
