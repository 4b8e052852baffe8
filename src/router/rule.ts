import { type RuleConfig, readsBody } from '../config/matching.js';
import type { RouterContext } from './context.js';
import type { RequestValues, ValueReader } from './request-values.js';
import { compileValue } from './sources.js';
import { compileTest, type Test } from './tests.js';

/** A value of a request, and a test of it. */
export class Rule {
  readonly config: RuleConfig;
  readonly read: ValueReader;
  readonly test: Test;
  /** The one to try after it. A list would be two more objects for the processor to fetch. */
  next: Rule | undefined = undefined;
  readonly context: RouterContext;

  constructor(config: RuleConfig, context: RouterContext) {
    this.config = config;
    this.context = context;
    this.read = compileValue(config.value, context);
    this.test = compileTest(config.test, context);
  }

  get readsBody(): boolean {
    return readsBody(this.config.value);
  }

  get about(): 'method' | 'path' | 'other' {
    const { source, name, steps } = this.config.value;
    const named = source === 'header' ? name : `:${source}`;
    if (steps.length > 0) return 'other';
    return named === ':method' ? 'method' : named === ':path' || named === ':url' ? 'path' : 'other';
  }

  holds(values: RequestValues): boolean {
    return this.test.passes(this.read(values), values);
  }
}

/** Links rules in this order, and gives the first. */
export function chain(rules: readonly Rule[]): Rule | undefined {
  for (const [index, rule] of rules.entries()) rule.next = rules[index + 1];
  return rules[0];
}

export function allHold(first: Rule | undefined, values: RequestValues): boolean {
  for (let rule = first; rule !== undefined; rule = rule.next) if (!rule.holds(values)) return false;
  return true;
}
