// The order of rules and of services, which decides between services that match the same request.
import type { Octets } from '../text/octets.js';
import { type Fit, type RuleConfig, readsBody } from './matching.js';

const STRONGEST_FIRST: readonly string[] = ['EqualsTo', 'RegexMatch', 'Contains', 'EndsWith', 'StartsWith'];

/** How much a segment of a path leaves open, as letters that sort the most specific first. */
const OPENNESS = { literal: 'a', mixed: 'b', parameter: 'c', rest: 'd' } as const;

/** For Maock's form. Sorts the stronger rule first, and gives 0 only for the same rule. */
export function compareRules(a: RuleConfig, b: RuleConfig): number {
  return (
    Number(readsBody(a.value)) - Number(readsBody(b.value)) ||
    STRONGEST_FIRST.indexOf(a.test.kind) - STRONGEST_FIRST.indexOf(b.test.kind) ||
    inOrder(b.subject + b.test.argument, a.subject + a.test.argument) ||
    inOrder(b.subject, a.subject)
  );
}

/** Sorts the better fit first. It is a total order within each form; at 0, the earlier in the list wins. */
export function compareServices(a: Fit, b: Fit): number {
  let order = Number(a.generated) - Number(b.generated) || b.priority - a.priority || b.rules.length - a.rules.length;
  if (a.form === 'short' || b.form === 'short') {
    return order || inOrder(opennessOf(a), opennessOf(b)) || Number(a.implied ?? false) - Number(b.implied ?? false);
  }
  for (let index = 0; order === 0 && index < a.rules.length; index++) {
    order = compareRules(a.rules[index], b.rules[index]);
  }
  return order;
}

/** A letter for each segment of its path. Maock's rules count as the templates that say the same. */
function opennessOf({ rules }: Fit): string {
  for (const { subject, test } of rules) {
    if (test.kind === 'fits') {
      const { segments, open } = test.argument;
      return segments
        .map(({ literals }, index) => segmentOpenness(literals, open && index === segments.length - 1))
        .join('');
    }
    if (subject === ':path' && (test.kind === 'EqualsTo' || test.kind === 'StartsWith')) {
      const whole = OPENNESS.literal.repeat(test.argument.split('?', 1)[0].split('/').length - 1);
      return whole + (test.kind === 'EqualsTo' ? OPENNESS.literal : OPENNESS.rest);
    }
  }
  return OPENNESS.rest;
}

function segmentOpenness(literals: readonly Octets[], open: boolean): string {
  if (literals.length === 1) return OPENNESS.literal;
  const bare = literals.join('') === '';
  if (open) return bare ? OPENNESS.rest : OPENNESS.parameter + OPENNESS.rest;
  return bare ? OPENNESS.parameter : OPENNESS.mixed;
}

function inOrder(a: string, b: string): number {
  return a === b ? 0 : a < b ? -1 : 1;
}
