// A request in the terms of its operation: parameters and a body, as the values that their schemas describe.
import type { Json, Operation, Parameter } from '../../config/openapi.js';
import { parsePathTemplate } from '../../config/path-template.js';
import { decodeCookies, decodeQuery } from '../../router/body.js';
import { PathMatcher } from '../../router/path-matcher.js';
import type { RequestValues } from '../../router/request-values.js';
import type { Form } from '../../text/json/members.js';
import { toOctets, toText } from '../../text/octets.js';
import type { Schemas } from '../schemas.js';
import { type Names, type Pairs, StyleReader } from '../styles.js';
import type { MemberPicker } from './member-picker.js';
import { BodyReader, type ReceivedBody } from './received-body.js';

export interface Received {
  readonly values: RequestValues;
  /** The path's parameters. */
  readonly identifiers: readonly Identifier[];
  /** Undefined if there is none. */
  readonly body: ReceivedBody | undefined;
}

/** The name of a path's parameter, and its text. */
export type Identifier = readonly [name: string, text: string];

export class RequestReader {
  readonly #styles: StyleReader;
  readonly #path: PathMatcher;
  readonly #places: readonly (readonly [name: string, place: ReturnType<PathMatcher['placeOf']>])[];
  readonly #bodies: BodyReader;
  readonly #declared: Names;

  constructor(operation: Operation, schemas: Schemas, maxDepth: number) {
    const template = parsePathTemplate(toOctets(operation.path));
    this.#bodies = new BodyReader(operation.contents, schemas, maxDepth);
    this.#styles = new StyleReader(schemas);
    this.#declared = new Set(operation.parameters.filter((each) => each.in !== 'path').map(({ name }) => name));
    this.#path = new PathMatcher(template);
    this.#places = template.segments
      .flatMap(({ names }) => names)
      .map((name) => [toText(name), this.#path.placeOf(name)]);
  }

  /** Throws a `ContentError`. */
  read(values: RequestValues, picker?: MemberPicker): Received {
    const identifiers = this.#places.map(
      ([name, place]): Identifier => [name, toText(this.#path.parameter(values, place)?.[0].octets ?? '')],
    );
    return { values, identifiers, body: this.#bodies.read(values, picker) };
  }

  /** Undefined if it is absent. */
  parameter(parameter: Parameter, received: Received): Json | undefined {
    const pairs = this.#pairs(parameter, received);
    if (pairs.length === 0) return undefined;
    return this.#styles.read(parameter.name, parameter, parameter.schema, pairs, this.#declared);
  }

  #pairs({ name, in: place }: Parameter, { values, identifiers }: Received): Pairs {
    if (place === 'query') return values.once(queryPairs);
    if (place === 'cookie') return values.once(cookiePairs);
    if (place === 'path') return identifiers.filter(([each]) => each === name);
    const field = name.toLowerCase();
    // HTTP/2 has no `host`, and either protocol has `:authority`.
    return values.header(field === 'host' ? ':authority' : field).map(({ octets }) => [name, toText(octets)]);
  }
}

function queryPairs(values: RequestValues): Pairs {
  return values.url.length === values.path.length ? [] : pairsOf(values.once(decodeQuery));
}

function cookiePairs(values: RequestValues): Pairs {
  return pairsOf(values.once(decodeCookies));
}

function pairsOf({ fields }: Form): Pairs {
  return [...fields].flatMap(([name, values]) => values.map(({ octets }) => [toText(name), toText(octets)] as const));
}
