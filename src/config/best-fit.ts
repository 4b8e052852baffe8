// The order of rules and of services, which decides between services that match the same request.
import type { RuleConfig, ServiceConfig } from './config.js';
import type { MatchType } from './mock-config.js';

const STRONGEST_FIRST: readonly MatchType[] = ['EqualsTo', 'RegexMatch', 'Contains', 'EndsWith', 'StartsWith'];

/** Sorts the stronger rule first, and gives 0 only for the same rule. */
export function compareRules(a: RuleConfig, b: RuleConfig): number {
  return (
    Number(a.on === 'payload') - Number(b.on === 'payload') ||
    STRONGEST_FIRST.indexOf(a.matchType) - STRONGEST_FIRST.indexOf(b.matchType) ||
    greaterFirst(a.subject + a.input, b.subject + b.input) ||
    greaterFirst(a.subject, b.subject)
  );
}

/** Sorts the better fit first, and gives 0 only for services with the same rules. */
export function compareServices(a: ServiceConfig, b: ServiceConfig): number {
  let order = b.rules.length - a.rules.length;
  for (let index = 0; order === 0 && index < a.rules.length; index++)
    order = compareRules(a.rules[index], b.rules[index]);
  return order;
}

function greaterFirst(a: string, b: string): number {
  return a === b ? 0 : a > b ? -1 : 1;
}
