// An object has many spellings, and so gives the index no clue. The scalars inside it do.
import type { RuleConfig, TestConfig } from '../../config/matching.js';
import { entriesOf } from '../../text/json/members.js';
import type { JsonStep } from '../../text/json/pointer.js';
import { Value } from '../../text/json/value.js';
import { toJson } from '../../text/json/write.js';

const MAX_LEAVES = 64;

/** Equalities that hold whenever the rule does: `body: { includes: { id: 7 } }` gives `body.id: 7`. */
export function leafRules(rule: RuleConfig, test: TestConfig = rule.test): RuleConfig[] {
  if (test.kind === 'all') return test.argument.flatMap((each) => leafRules(rule, each));
  if ((test.kind !== 'equals' && test.kind !== 'includes') || !/^[[{]/.test(test.argument)) return [];
  const leaves: RuleConfig[] = [];
  const visit = (container: Value, steps: readonly JsonStep[]): void => {
    let index = 0;
    for (const [name, value] of entriesOf(container)) {
      if (leaves.length === MAX_LEAVES) return;
      const inward = [...steps, name?.octets ?? (test.kind === 'equals' ? `${index++}` : { every: true as const })];
      if (value.isContainer) visit(value, inward);
      else {
        const argument = toJson(value).octets;
        leaves.push({ ...rule, value: { ...rule.value, steps: inward }, test: { kind: 'equals', argument } });
      }
    }
  };
  visit(Value.fromJson(test.argument), rule.value.steps);
  return leaves;
}
