// Says why a request did not match a service.
import type { TestConfig } from '../../config/matching.js';
import { JsonReader } from '../../text/json/reader.js';
import { toJson } from '../../text/json/write.js';
import { escapeOctets, type Octets, toOctets, toText } from '../../text/octets.js';
import { bodyOf } from '../body.js';
import type { RequestValues } from '../request-values.js';
import type { Rule } from '../rule.js';
import type { Service } from '../service.js';
import { failedRules, failsByQuery } from './closest.js';

/** One rule beside what a request had. Plain data, as text. */
export interface RuleReport {
  readonly on: 'header' | 'payload';
  /** The value, as the rule names it. In Maock's form, a header's name or a JSON pointer, which is empty for the raw body. */
  readonly subject: string;
  /** The test, as the rule names it. */
  readonly matchType: string;
  readonly expected: string;
  /** Cut short if long; null for a missing value. */
  readonly actual: string | null;
}

export interface NearMiss extends RuleReport {
  readonly service: string;
  /** All of the above on one line that is safe to print. */
  readonly message: string;
}

const MAX_SHOWN_BYTES = 200;

export function reportRule(rule: Rule, values: RequestValues): RuleReport {
  const { subject, test } = rule.config;
  const actual = actualOf(rule, values);
  return {
    on: rule.readsBody ? 'payload' : 'header',
    subject: toText(subject),
    matchType: test.kind,
    expected: toText(argumentOf(test)),
    actual: actual === undefined ? null : toText(actual),
  };
}

/** Takes a service that the request does not match. */
export function describeNearMiss(service: Service, values: RequestValues): NearMiss | undefined {
  const [rule] = failedRules(service, values);
  if (rule === undefined) return undefined;
  const { wanted, found } = explainFailure(rule, values, service.isShortForm);
  const cause = failsByQuery(rule, values) ? `. Only the query is in the way: ${rule.config.subject} includes it` : '';
  return {
    service: service.name,
    ...reportRule(rule, values),
    message: `closest service "${escapeOctets(toOctets(service.name))}": expected ${escapeOctets(wanted)}, but ${escapeOctets(found)}${cause}`,
  };
}

/** The two halves of "expected …, but …", for a rule that does not hold. They are not yet safe to print. */
export function explainFailure(
  rule: Rule,
  values: RequestValues,
  isShortForm: boolean,
): Record<'wanted' | 'found', Octets> {
  return {
    wanted: expectation(rule, isShortForm),
    found: bodyFault(rule, values) ?? finding(rule, values, isShortForm),
  };
}

function expectation({ config: { subject, test }, readsBody }: Rule, isShortForm: boolean): Octets {
  if (isShortForm) return `${subject} ${shorten(testText(test))}`;
  const place = !readsBody ? `header ${subject}` : subject === '' ? 'the body' : `JSON ${subject}`;
  return `${place} ${test.kind} "${shorten(argumentOf(test))}"`;
}

function testText(test: TestConfig): Octets {
  if (test.kind === 'unquoted') return testText(test.argument);
  return test.kind === 'all' ? argumentOf(test) : `${test.kind} ${argumentOf(test)}`;
}

function argumentOf(test: TestConfig): Octets {
  if (test.kind === 'fits') return test.argument.text;
  if (test.kind === 'all') return test.argument.map(testText).join(' and ');
  const argument: unknown = test.argument;
  if (Array.isArray(argument)) return `[${argument.join(', ')}]`;
  if (typeof argument !== 'object' || argument === null) return `${argument}`;
  return 'kind' in argument ? testText(argument as TestConfig) : toOctets(JSON.stringify(argument));
}

function finding(rule: Rule, values: RequestValues, isShortForm: boolean): Octets {
  const found = rule.read(values);
  if (found.length === 0) return 'it is absent';
  // The short form tells a string from the number that it spells.
  const typed = isShortForm && found.length === 1 && !found[0].isText;
  return typed ? `got ${shorten(toJson(found[0]).octets)}` : `got "${actualOf(rule, values)}"`;
}

/** Why a rule that looks inside the body found nothing there, if the body as a whole is the cause. */
function bodyFault({ config: { value } }: Rule, values: RequestValues): Octets | undefined {
  const isRaw = value.source === 'JsonPointer' || value.source === 'RawPayload';
  const encoding = values.headerText('content-encoding')?.toLowerCase() ?? 'identity';
  if (isRaw && encoding !== 'identity')
    return `the body is compressed (${shorten(encoding)}), and this rule sees it as sent`;
  if (value.source !== 'JsonPointer' && !(value.source === 'body' && value.steps.length > 0)) return undefined;
  const body = isRaw ? values.rawBody : bodyOf(values);
  if (body.length === 0) return 'the body is empty';
  const isBroken = body.isText && new JsonReader(Infinity).read(body) === 'invalid';
  return isBroken ? `the body is not JSON: "${shorten(body.octets)}"` : undefined;
}

function actualOf(rule: Rule, values: RequestValues): Octets | undefined {
  const found = rule.read(values).slice(0, MAX_SHOWN_BYTES);
  return found.length === 0 ? undefined : shorten(found.map(({ octets }) => shorten(octets)).join(', '));
}

function shorten(value: Octets): Octets {
  return value.length > MAX_SHOWN_BYTES ? `${value.slice(0, MAX_SHOWN_BYTES)}...` : value;
}
