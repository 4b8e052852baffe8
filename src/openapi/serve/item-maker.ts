// Makes a resource's items from what requests send.
import { isObject, type Json, memberOf, type OperationConfig, type Schema } from '../../config/openapi.js';
import { HttpProblem } from '../../server/replies/http-problem.js';
import { jsonPatch } from '../../text/json/patch.js';
import { escapeStep } from '../../text/json/pointer.js';
import { compactText } from '../../text/json/text.js';
import { Value } from '../../text/json/value.js';
import { type Octets, toText } from '../../text/octets.js';
import { isJsonType } from '../media-types.js';
import type { Schemas } from '../schemas.js';
import { identifiersOf, locationOf } from './answers.js';
import { jsonOf } from './bodies.js';
import { Echo } from './echo.js';
import type { Identifier, Received } from './received.js';
import { wholeBody } from './received-body.js';
import { invalid } from './request-check.js';

export class ItemMaker {
  /** Undefined if items are not objects. */
  readonly echo: Echo | undefined;
  readonly #item: Schema;
  readonly #schemas: Schemas;
  readonly #validates: boolean;
  /** The member that the whole request becomes, as the `context` of a PCF's policy does. */
  readonly #holder: string | undefined;
  /** Whether an item has its own URL in `self`, as a NEF's does. */
  readonly #hasSelf: boolean;
  /** `readOnly` and `writeOnly` members. */
  readonly #fixed: readonly string[];

  constructor({ operation, validates }: OperationConfig, item: Schema, schemas: Schemas) {
    const sample = schemas.sample(item);
    const { members, required } = schemas.outline(item);
    const sent = schemas.outline(operation.contents.find(({ type }) => isJsonType(type))?.schema ?? {});
    const holds = (name: string): boolean =>
      schemas.outline(members.get(name) ?? {}).names.includes(sent.names[0]) &&
      !schemas.outline(item).names.includes(sent.names[0]);
    this.echo = isObject(sample) ? new Echo(item, sample, schemas, validates ? 'all' : 'verbatim') : undefined;
    this.#item = item;
    this.#schemas = schemas;
    this.#validates = validates;
    this.#holder = [...required].find(holds);
    this.#hasSelf = schemas.outline(members.get('self') ?? {}).types.has('string');
    this.#fixed = [...members.keys()].filter((name) => this.echo?.maySet(name) === false);
  }

  /** From a POST or a PUT. Throws an `HttpProblem`. */
  made(received: Received, created?: Identifier): Octets {
    let { body } = received;
    if (body?.root === undefined || body.rootText === undefined) throw new HttpProblem(400, 'the body must be JSON');
    let text = body.rootText.octets;
    if (this.#holder !== undefined) {
      text = `{${jsonOf(this.#holder)}:${text}}`;
      body = wholeBody(undefined, { [this.#holder]: body.root }, text.length, Value.from(text));
    }
    const self: Identifier[] = this.#hasSelf ? [['self', toText(locationOf(received.values, created?.[1]))]] : [];
    const identifiers = [...self, ...identifiersOf(received, created)];
    const made = isObject(body.root) ? this.echo?.answer(identifiers, body) : undefined;
    return compactText(made ?? text);
  }

  /** What is kept of a patch's result. Throws an `HttpProblem`. */
  patched(before: Octets, after: Octets): Octets {
    const item = this.#fixed.length === 0 ? after : this.#withFixedMembers(parse(before), after);
    const faults = this.#validates ? this.#schemas.faults(this.#item, parse(item), item.length) : [];
    if (faults.length === 0) return item;
    throw invalid(
      faults.map(({ pointer, reason }) => ({ param: pointer || 'body', reason: `${reason}, after the patch` })),
    );
  }

  #withFixedMembers(before: Json, item: Octets): Octets {
    const after = parse(item);
    if (!isObject(before) || !isObject(after)) return item;
    const undoing = this.#fixed.flatMap((name): Json[] => {
      const [path, value] = [`/${escapeStep(name)}`, memberOf(before, name)];
      if (JSON.stringify(value) === JSON.stringify(memberOf(after, name))) return [];
      return [value === undefined ? { op: 'remove', path } : { op: 'add', path, value }];
    });
    return undoing.length === 0 ? item : jsonPatch(item, jsonOf(undoing));
  }
}

export function parse(json: Octets): Json {
  return JSON.parse(toText(json));
}
