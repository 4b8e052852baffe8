import type { RequestValues } from '../request-values.js';
import { allHold } from '../rule.js';
import type { Service } from '../service.js';
import { type NearMiss, type RuleReport, reportRule } from './describe.js';

export interface FullNearMiss extends NearMiss {
  /** All of the service's. One on the body is not tried, and has null, unless those on the head have passed. */
  readonly rules?: readonly (RuleReport & { readonly passed: boolean | null })[];
}

export function reportRules(
  { headRules, bodyRules, firstHeadRule }: Service,
  values: RequestValues,
): FullNearMiss['rules'] {
  const hasBody = allHold(firstHeadRule, values);
  return [...headRules, ...bodyRules].map((rule) =>
    rule.readsBody && !hasBody
      ? { ...reportRule(rule, values), actual: null, passed: null }
      : { ...reportRule(rule, values), passed: rule.holds(values) },
  );
}
