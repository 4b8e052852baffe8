import type { Octets } from '../octets.js';
import { childrenOf, entriesOf } from './members.js';
import { canonicalNumber } from './number.js';
import type { Value } from './value.js';

const EVERY = { every: true } as const;

/** Compiles a test for the same JSON, in any order of members. Text also equals the number or boolean that it spells. */
export function equalTo(expected: Value): (actual: Value) => boolean {
  const { kind } = expected;
  if (kind === 'object') return hasMembers(expected);
  if (kind === 'array') return hasItems(expected);
  if (kind === 'null') return (actual) => actual.kind === kind;
  if (kind !== 'number') return (actual) => (actual.kind === kind || actual.kind === 'text') && actual.equals(expected);
  const digits = canonicalNumber(expected.octets) ?? expected.octets;
  return (actual) =>
    (actual.kind === kind || actual.kind === 'text') &&
    (actual.equals(expected) || canonicalNumber(actual.octets) === digits);
}

/** Compiles a test for an object with at least these members, or a list with an item for each of these, at every depth. */
export function including(expected: Value): (actual: Value) => boolean {
  if (!expected.isContainer) return equalTo(expected);
  const wanted = Array.from(entriesOf(expected), ([name, value]) => ({
    step: name?.octets ?? EVERY,
    test: including(value),
  }));
  return (actual) =>
    actual.kind === expected.kind &&
    wanted.every(({ step, test }) => {
      for (const child of childrenOf(actual, step)) if (test(child)) return true;
      return false;
    });
}

function hasMembers(expected: Value): (actual: Value) => boolean {
  const tests = new Map(Array.from(entriesOf(expected), ([name, value]) => [(name as Value).octets, equalTo(value)]));
  return (actual) => {
    if (actual.kind !== 'object') return false;
    const seen = new Set<Octets>();
    for (const [name, value] of entriesOf(actual)) {
      const { octets } = name as Value;
      if (!seen.has(octets) && !tests.get(octets)?.(value)) return false;
      seen.add(octets);
    }
    return seen.size === tests.size;
  };
}

function hasItems(expected: Value): (actual: Value) => boolean {
  const tests = Array.from(entriesOf(expected), ([, item]) => equalTo(item));
  return (actual) => {
    if (actual.kind !== 'array') return false;
    let count = 0;
    for (const [, item] of entriesOf(actual)) if (!tests[count++]?.(item)) return false;
    return count === tests.length;
  };
}
