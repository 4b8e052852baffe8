// What a rule can ask of a value: one entry for each test.
import type { Invocation, JsonText, PathTemplate, TestArguments } from '../config/matching.js';
import { equalTo, including } from '../text/json/equality.js';
import { canonicalNumber, compareNumbers, isNumber } from '../text/json/number.js';
import { jsonIn } from '../text/json/reader.js';
import { Value } from '../text/json/value.js';
import { type Octets, toText } from '../text/octets.js';
import { Pattern } from '../text/regex/pattern.js';
import { Span } from '../text/span.js';
import type { RouterContext } from './context.js';
import { type Clue, cluesOfOutline } from './index/clue.js';
import { PathMatcher } from './path-matcher.js';
import type { RequestValues } from './request-values.js';
import { validBy } from './schema-test.js';

export interface Test {
  /** `found` is empty for a missing value, and has several for one that repeats. */
  passes(found: readonly Value[], values: RequestValues): boolean;
  /** What is true of some value whenever the test passes. The index goes by these. */
  readonly clues: readonly Clue[];
}

type Compile<Argument> = (argument: Argument, context: RouterContext) => Test;

const TESTS: { [Kind in keyof TestArguments]: Compile<TestArguments[Kind]> } = {
  equals: (json) => oneOf([json]),
  'one-of': oneOf,
  includes: (json) => anyValue(asJson(including(Value.fromJson(json)))),
  matches: (source, { options }) => {
    const pattern = new Pattern(source, 'whole', options.log, 'characters');
    return anyValue((value) => pattern.match(toText(value.octets)) !== undefined, cluesOfOutline(pattern.outline));
  },
  min: (least) => inRange(least, undefined),
  max: (greatest) => inRange(undefined, greatest),
  range: ([least, greatest]) => inRange(least, greatest),
  schema: (schema, context) => anyValue(validBy(schema, context)),
  present: (isWanted) => ({ passes: (found) => found.length > 0 === isWanted, clues: [] }),
  not: (config, context) => {
    const test = compileTest(config, context);
    return { passes: (found, values) => !test.passes(found, values), clues: [] };
  },
  unquoted: (config, context) => {
    const test = compileTest(config, context);
    return {
      passes: (found, values) =>
        test.passes(
          found.map((value) => Value.from(value)),
          values,
        ),
      clues: [],
    };
  },
  contains: bytesTest('inside'),
  'starts-with': bytesTest('start'),
  'ends-with': bytesTest('end'),
  fits: (template) => {
    const matcher = new PathMatcher(template);
    return { passes: (_, values) => matcher.matches(values), clues: cluesOfOutline(outlineOf(template)) };
  },
  all: (configs, context) => {
    const tests = configs.map((config) => compileTest(config, context));
    return {
      passes: (found, values) => tests.every((test) => test.passes(found, values)),
      clues: tests.flatMap((test) => test.clues),
    };
  },

  EqualsTo: bytesTest('whole'),
  StartsWith: bytesTest('start'),
  EndsWith: bytesTest('end'),
  Contains: bytesTest('inside'),
  RegexMatch: (source, { options }) => {
    const pattern = new Pattern(source, 'whole', options.log);
    return anyValue((value) => pattern.match(value.octets) !== undefined, cluesOfOutline(pattern.outline));
  },
};

export function compileTest<Kind extends keyof TestArguments>(
  { kind, argument }: Invocation<TestArguments, Kind>,
  context: RouterContext,
): Test {
  return TESTS[kind](argument, context);
}

/** A test that passes if any one of the values does, and so fails a missing one. */
function anyValue(accepts: (value: Value) => boolean, clues: readonly Clue[] = []): Test {
  return { passes: (found) => found.some(accepts), clues };
}

function oneOf(list: readonly JsonText[]): Test {
  const expected = list.map(Value.fromJson);
  const tests = expected.map((value) => (value.isContainer ? asJson(equalTo(value)) : equalTo(value)));
  const accepts = tests.length === 1 ? tests[0] : (value: Value) => tests.some((test) => test(value));
  if (expected.every(({ kind }) => kind === 'number')) {
    const texts = expected.map(({ octets }) => canonicalNumber(octets) ?? octets);
    return anyValue(accepts, [{ place: 'number', texts }]);
  }
  const spelledOneWay = expected.every((value) => value.kind !== 'number' && !value.isContainer);
  return anyValue(accepts, spelledOneWay ? [{ place: 'whole', texts: expected.map(({ octets }) => octets) }] : []);
}

/** Text from a query, a header or the store may hold an object or a list, as it may spell a number. */
function asJson(accepts: (value: Value) => boolean): (value: Value) => boolean {
  return (value) => accepts(value) || (value.kind === 'text' && accepts(jsonIn(value) ?? value));
}

function inRange(least: JsonText | undefined, greatest: JsonText | undefined): Test {
  return anyValue(({ kind, octets }) => {
    if ((kind !== 'number' && kind !== 'text') || !isNumber(octets)) return false;
    return compareNumbers(octets, least ?? octets) >= 0 && compareNumbers(octets, greatest ?? octets) <= 0;
  });
}

function bytesTest(place: BytesTest['place']): Compile<Octets> {
  return (text) => new BytesTest(place, text);
}

/** The commonest test by far, so it is one object, with no closure. */
class BytesTest extends Span implements Test {
  readonly place: Exclude<Clue['place'], 'number'>;

  constructor(place: BytesTest['place'], text: Octets) {
    const { bytes, start, end } = Span.constant(text);
    super(bytes, start, end, text);
    this.place = place;
  }

  get clues(): Clue[] {
    return [{ place: this.place, texts: [this.octets] }];
  }

  passes(found: readonly Value[]): boolean {
    for (let index = 0; index < found.length; index++) if (this.#accepts(found[index])) return true;
    return false;
  }

  #accepts(value: Value): boolean {
    if (this.place === 'whole') return value.equals(this);
    if (this.place === 'start') return value.startsWith(this);
    return this.place === 'end' ? value.endsWith(this) : value.includes(this);
  }
}

/** The literal text of a path, cut at its parameters. */
function outlineOf({ segments }: PathTemplate): Octets[] {
  const outline: Octets[] = [];
  for (const { literals } of segments) {
    outline.push(outline.length === 0 ? literals[0] : `${outline.pop()}/${literals[0]}`, ...literals.slice(1));
  }
  return outline;
}
