// Fits a rule's test to a call: to the type of the field that it is about, or to binary metadata.
import type { Method } from '../../grpc/schema/schema.js';
import { type JsonTree, parseTree, treeJson } from '../../text/json/tree.js';
import type { JsonText, TestConfig, ValueConfig } from '../matching.js';
import { canonical, followSteps, isWideInteger, type Shape } from './shape.js';

/** Throws a `UserError`. */
export function fitTest(test: TestConfig, value: ValueConfig, method: Method): TestConfig {
  if (value.source === 'header' && value.name.endsWith('-bin')) return withAnyPadding(test);
  return fitted(test, followSteps(value, method).shape);
}

function fitted(test: TestConfig, shape: Shape): TestConfig {
  if (shape === undefined) return test;
  const fit = (json: JsonText, isPart = false): JsonText =>
    treeJson(canonical(parseTree(json) as JsonTree, shape, isPart));
  if (test.kind === 'equals') return { ...test, argument: fit(test.argument) };
  if (test.kind === 'includes') return { ...test, argument: fit(test.argument, true) };
  if (test.kind === 'one-of') return { ...test, argument: test.argument.map((json) => fit(json)) };
  if (test.kind === 'all') return { ...test, argument: test.argument.map((each) => fitted(each, shape)) };
  if (test.kind === 'not') return { ...test, argument: fitted(test.argument, shape) };
  const isBound = test.kind === 'min' || test.kind === 'max' || test.kind === 'range';
  return isBound && isWideInteger(shape) ? { kind: 'unquoted', argument: test } : test;
}

/** Clients send base64 with its padding or without. */
function withAnyPadding(test: TestConfig): TestConfig {
  if (test.kind !== 'equals' || !test.argument.startsWith('"')) return test;
  const digits = test.argument.slice(1, -1).replace(/=+$/, '');
  return { kind: 'one-of', argument: [`"${digits}"`, `"${digits}${'='.repeat((4 - (digits.length % 4)) % 4)}"`] };
}
