// `where`: a map from values to their tests.
import { stringifyJson } from '../../text/json/exact.js';
import { toOctets } from '../../text/octets.js';
import type { JsonText, RuleConfig, TestConfig } from '../matching.js';
import type { ShortTest, ShortTests, ShortWhere } from '../mock-config.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import { checkedRegex } from './filters.js';
import { schemaFiles } from './schema-files.js';
import { bracketAdvice, parseValue, type Scope } from './value.js';

type TestName = Exclude<keyof ShortTests, `_${string}`>;
type Normalise<Written> = (written: Written, place: Place) => TestConfig;

const FOR_TEMPLATES = ['uuid', 'now', 'random'];

const TESTS: { [Name in TestName]: Normalise<Required<ShortTests>[Name]> } = {
  equals: (value) => ({ kind: 'equals', argument: jsonOf(value) }),
  includes: (value) => ({ kind: 'includes', argument: jsonOf(value) }),
  contains: (text) => ({ kind: 'contains', argument: toOctets(`${text}`) }),
  'starts-with': (text) => ({ kind: 'starts-with', argument: toOctets(`${text}`) }),
  'ends-with': (text) => ({ kind: 'ends-with', argument: toOctets(`${text}`) }),
  matches: (regex, place) => ({ kind: 'matches', argument: place.attempt(() => checkedRegex(regex)) ?? '' }),
  'one-of': (list) => ({ kind: 'one-of', argument: list.map(jsonOf) }),
  min: (bound, place) => ({ kind: 'min', argument: boundOf(bound, place) }),
  max: (bound, place) => ({ kind: 'max', argument: boundOf(bound, place) }),
  schema: (schema, place) => ({ kind: 'schema', argument: schemaFiles(schema, place) }),
  present: (argument) => ({ kind: 'present', argument }),
  not: (test, place) => ({ kind: 'not', argument: normaliseTest(test, place) }),
};

export function normaliseWhere(where: ShortWhere, scope: Scope, place: Place): RuleConfig[] {
  return Object.entries(where).flatMap(([name, written]) => {
    if (name.startsWith('_')) return [];
    const here = place.at(name);
    const value = here.attempt(() => parseValue(name, scope), '', 'key');
    const advice = bracketAdvice(name);
    if (advice !== undefined) here.warn(advice, 'key');
    if (FOR_TEMPLATES.includes(name))
      here.error(`${name} is for templates, and says nothing of a request. Remove this.`, 'key');
    const test = normaliseTest(written, here);
    if (value === undefined) return [];
    return [{ subject: toOctets(name), value, test: here.attempt(() => scope.method?.fitTest(test, value)) ?? test }];
  });
}

function normaliseTest(written: ShortTest, place: Place): TestConfig {
  if (typeof written !== 'object' || written === null || Array.isArray(written)) return TESTS.equals(written, place);
  const given = written as ShortTests;
  if (Object.keys(given).length === 0) place.error('this holds no test. For an empty object, write { "equals": {} }.');
  const names = Object.keys(given).filter((name): name is TestName => Object.hasOwn(TESTS, name));
  const tests = joinBounds(
    names.map((name) => (TESTS[name] as Normalise<unknown>)(given[name], place.at(name))),
    place,
  );
  return tests.length === 1 ? tests[0] : { kind: 'all', argument: tests };
}

/** Of several values, the same one must be within both. */
function joinBounds(tests: readonly TestConfig[], place: Place): readonly TestConfig[] {
  const [min, max] = [tests.find((test) => test.kind === 'min'), tests.find((test) => test.kind === 'max')];
  if (min === undefined || max === undefined) return tests;
  if (Number(max.argument) < Number(min.argument))
    place.at('max').error(`this is less than "min". Use ${min.argument} or more.`);
  return [
    ...tests.filter((test) => test !== min && test !== max),
    { kind: 'range', argument: [min.argument, max.argument] },
  ];
}

function boundOf(bound: unknown, place: Place): JsonText {
  if (typeof bound !== 'number' && typeof bound !== 'bigint')
    place.error(`expected a number, not ${quote(bound)}. Write one without quotes.`);
  return jsonOf(bound);
}

function jsonOf(value: unknown): JsonText {
  return toOctets(stringifyJson(value));
}
