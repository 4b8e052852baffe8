// How a document's paths hang together: which are collections, and which are their items.
import type { Operation, OperationConfig, Parameter, Schema } from '../config/openapi.js';
import { UserError } from '../text/user-error.js';
import { isJsonType } from './media-types.js';
import type { Entry } from './read/api.js';

/** After an item's path. 5G deletes so where the request needs a body, as a PCF's does. */
export const DELETE_BY_POST = '/delete';
const ITEM_PATH = /^(.*)\/\{[^{}/]*\}$/;

export class ResourcePaths {
  /** By path. */
  readonly methods = new Map<string, string[]>();
  /** By the shape of a path, since two paths may give one parameter different names. */
  readonly #operations = new Map<string, Operation[]>();
  readonly #children = new Map<string, Parameter>();

  constructor(entries: readonly Entry[]) {
    for (const { method, path, operation } of entries) {
      this.methods.set(path, [...(this.methods.get(path) ?? []), method]);
      if (operation instanceof UserError) continue;
      this.#operations.set(shapeOf(path), [...this.#at(path), operation]);
      for (const parameter of operation.parameters.filter((each) => each.in === 'path')) {
        const [parent, rest] = path.split(`/{${parameter.name}}`);
        if (/^(\/|$)/.test(rest ?? '-')) this.#children.set(shapeOf(parent), parameter);
      }
    }
  }

  childOf(path: string): Parameter | undefined {
    return this.#children.get(shapeOf(path));
  }

  /**
   * An item is what a PUT of JSON to its path creates, or a POST of JSON to the path above. If it has no id of its own,
   * as with `/{ueId}/settings`, a PUT and a GET must both be there.
   */
  resourceOf({ method, path }: Operation): OperationConfig['resource'] {
    const itemPath = this.#itemPathOf(method, path);
    if (itemPath === undefined) return undefined;
    const item = this.#itemAt(itemPath);
    return item && { path: itemPath, item, isPosted: this.#posterOf(itemPath) !== undefined };
  }

  #itemPathOf(method: string, path: string): string | undefined {
    const child = this.childOf(path);
    const isCollection = child !== undefined && (method === 'POST' || method === 'GET') && !this.#itemAt(path);
    if (isCollection) return `${path}/{${child.name}}`;
    if (method === 'POST')
      return path.endsWith(`}${DELETE_BY_POST}`) ? path.slice(0, -DELETE_BY_POST.length) : undefined;
    return ['GET', 'HEAD', 'PUT', 'PATCH', 'DELETE'].includes(method) ? path : undefined;
  }

  #posterOf(itemPath: string): Operation | undefined {
    const parent = ITEM_PATH.exec(itemPath)?.[1];
    return parent === undefined ? undefined : takingJson(this.#at(parent), 'POST');
  }

  #itemAt(path: string): Schema | undefined {
    const own = this.#at(path);
    const reader = own.find(({ method }) => method === 'GET');
    const creator = takingJson(own, 'PUT') ?? this.#posterOf(path);
    if (creator === undefined || own.length === 0 || (!ITEM_PATH.test(path) && reader === undefined)) return undefined;
    const successes = [reader, creator].flatMap((each) => each?.answers.filter(({ code }) => code[0] === '2') ?? []);
    return jsonOf([...successes.flatMap(({ contents }) => contents), ...creator.contents]);
  }

  #at(path: string): Operation[] {
    return this.#operations.get(shapeOf(path)) ?? [];
  }
}

export function shapeOf(path: string): string {
  return path.replace(/\{[^{}]*\}/g, '{}');
}

function takingJson(operations: readonly Operation[], wanted: string): Operation | undefined {
  return operations.find(({ method, contents }) => method === wanted && jsonOf(contents));
}

function jsonOf(contents: Operation['contents']): Schema | undefined {
  return contents.find(({ type }) => isJsonType(type))?.schema;
}
