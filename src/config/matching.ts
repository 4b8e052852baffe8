// Rules and templates, as both forms of a service compile to them. A rule is a value and a test; a template is
// literals and values with filters. The router has a table for each of the three lists of names here, so a name that
// it does not implement fails to compile.
import type { JsonStep } from '../text/json/pointer.js';
import type { SchemaFiles } from '../text/json/schema.js';
import type { Octets } from '../text/octets.js';

/** Valid JSON text, which keeps every digit of a number. */
export type JsonText = Octets;

/** Where values come from, and the part of a request that must have arrived. */
const SOURCES = {
  method: 'head',
  /** Decoded, and without the query. */
  path: 'head',
  url: 'head',
  /** `name` is one of the parameters of `path`. */
  parameter: 'head',
  /** `name` is in lower case, and may be a pseudo-header's. */
  header: 'head',
  origin: 'head',
  /** These two, and `part`, are objects whose members are text. */
  query: 'head',
  cookie: 'head',
  /** `name` is the key, in which `{id}` stands for that parameter of `path`. */
  store: 'head',
  /** Decoded: JSON if it is that, or else a form, the root part, or text. */
  body: 'body',
  /** Those of a gRPC call, as a list. */
  messages: 'body',
  text: 'body',
  digest: 'body',
  part: 'body',
  /** `name` is its JSON. */
  literal: 'head',
  /** These three are drawn once a request. */
  uuid: 'head',
  now: 'head',
  random: 'head',

  // Maock's: they see the body as it was sent, and draw afresh at each use.
  /** `name` is the pointer. Null and a missing value are empty text. */
  JsonPointer: 'body',
  RawPayload: 'body',
  RandomHex: 'head',
  'Pseudo-UUID': 'head',
  TimeStamp: 'head',
} as const satisfies Record<string, 'head' | 'body'>;

export type SourceName = keyof typeof SOURCES;

/** A path with parameters, such as `/users/{id}`. */
export interface PathTemplate {
  readonly text: Octets;
  /** What lies between the slashes, starting with the nothing before the first. */
  readonly segments: readonly PathSegment[];
  /** Whether the last parameter takes all that is left. A bare `*` has that for its name. */
  readonly open: boolean;
}

/** Decoded text, with a parameter between each two parts. */
export interface PathSegment {
  readonly literals: readonly Octets[];
  readonly names: readonly Octets[];
}

export interface ValueConfig {
  readonly source: SourceName;
  /** Empty for a source that takes none. */
  readonly name: Octets;
  /** Inward from there. Stepping into text reads it as JSON. */
  readonly steps: readonly JsonStep[];
  /** The service's path, for a source that needs its parameters. */
  readonly path?: PathTemplate;
}

/** Each test, by the name that users write, with its argument. */
export interface TestArguments {
  equals: JsonText;
  'one-of': readonly JsonText[];
  includes: JsonText;
  /** Text, not octets. */
  matches: string;
  min: JsonText;
  max: JsonText;
  /** Both of those, of the same value. */
  range: readonly [JsonText, JsonText];
  schema: SchemaFiles;
  present: boolean;
  not: TestConfig;
  /** A string counts as the number that it spells, as a 64-bit integer does in protobuf's JSON. */
  unquoted: TestConfig;
  contains: Octets;
  'starts-with': Octets;
  'ends-with': Octets;
  /** For the `path` value. */
  fits: PathTemplate;
  /** Several tests that count as one rule. */
  all: readonly TestConfig[];

  // Maock's, on bytes.
  EqualsTo: Octets;
  StartsWith: Octets;
  EndsWith: Octets;
  Contains: Octets;
  RegexMatch: Octets;
}

/** Each filter, with its argument. */
export interface FilterArguments {
  default: JsonText;
  /** The least and the greatest integer. */
  between: readonly [number, number];
  /** Text, not octets. */
  match: string;
  /** In milliseconds. */
  plus: number;
  number: undefined;
  string: undefined;
  /** Writes JSON, where `from-json` reads it. */
  json: undefined;
  'from-json': undefined;
  /** Of a list or an object. */
  length: undefined;
  lower: undefined;
  upper: undefined;
  'url-encode': undefined;
  html: undefined;
  base64: undefined;
  'base64-decode': undefined;
  unix: undefined;
  'http-date': undefined;
  /** Makes it fit to be part of a header's value. */
  'field-value': undefined;
  'grpc-message': undefined;

  // Maock's, on bytes.
  /** Keeps the first match. */
  regex: Octets;
  /** A negative length is all the rest. */
  'sub-string': { readonly start: number; readonly length: number };
}

export type Invocation<Arguments, Kind extends keyof Arguments = keyof Arguments> = {
  [Each in Kind]: { readonly kind: Each; readonly argument: Arguments[Each] };
}[Kind];

export type TestConfig = Invocation<TestArguments>;
export type FilterConfig = Invocation<FilterArguments>;

export interface RuleConfig {
  /** The value as the user named it: `:path`, `/event/type`, `query.page`. */
  readonly subject: Octets;
  readonly value: ValueConfig;
  readonly test: TestConfig;
}

/** Literal text with an argument between each two parts. */
export interface TemplateConfig {
  /** A buffer is shared with all that name the same file. */
  readonly literals: readonly (Octets | Buffer)[];
  readonly arguments: readonly ArgumentConfig[];
}

export interface HeaderConfig {
  /** As the user spelled it. */
  readonly name: TemplateConfig;
  readonly value: TemplateConfig;
}

export interface ArgumentConfig {
  readonly value: ValueConfig;
  readonly filters: readonly FilterConfig[];
  /** How it is written: as it is, escaped for the inside of a JSON string, or as a JSON value with its type. */
  readonly as: 'text' | 'json-text' | 'json';
  /**
   * For a `json` value that is a member: the length of the `"name":` that ends the literal before it. If the value is
   * missing, that goes too, and so does a comma. The literals must have no space between tokens. Without this, it is `null`.
   */
  readonly nameBytes?: number;
}

/** What ranks a service among those that match the same request. */
export interface Fit {
  readonly form: 'maock' | 'short';
  /** It stands for part of an OpenAPI or .proto file, and so ranks below all that are written. */
  readonly generated: boolean;
  /** It is one of several that an entry stands for, and loses a tie with one that is written out. */
  readonly implied?: boolean;
  readonly priority: number;
  /** In Maock's form they are distinct, and the strongest is first. */
  readonly rules: readonly RuleConfig[];
}

export function readsBody({ source }: ValueConfig): boolean {
  return SOURCES[source] === 'body';
}

/** A value with no steps. */
export function plainValue(source: SourceName, name: Octets = ''): ValueConfig {
  return { source, name, steps: NO_STEPS };
}

const NO_STEPS: readonly JsonStep[] = [];
