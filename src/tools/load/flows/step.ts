// One step of a scenario, compiled once for a thread: how its response is judged, and what is picked from it.
import type { PickerConfig, StepConfig } from '../../../config/load-test/model.js';
import { readsBody } from '../../../config/matching.js';
import type { Fields } from '../../../http/message.js';
import type { RouterContext } from '../../../router/context.js';
import { explainFailure } from '../../../router/near-miss/describe.js';
import type { RequestValues } from '../../../router/request-values.js';
import { Rule } from '../../../router/rule.js';
import { Argument } from '../../../router/template.js';
import { escapeOctets } from '../../../text/octets.js';
import { type HeaderModel, headerModel } from './header-model.js';

/** A value such as an id differs each time, and would give each failure a reason of its own. */
const MAX_FINDINGS = 5;

export class FlowStep {
  readonly config: StepConfig;
  /** Among the steps of its scenario. */
  readonly index: number;
  /** Its place in a tally's `parts`. */
  readonly part: number;
  readonly headers: HeaderModel;
  /** Reads its URI from the response before, if that is where it is. */
  readonly uri: Argument | undefined;
  readonly pickers: readonly (Omit<PickerConfig, 'value'> & { readonly value: Argument })[];
  /** Otherwise the body of its response is only counted. */
  readonly keepsBody: boolean;
  readonly #rules: readonly { readonly rule: Rule; readonly findings: Set<string> }[];

  constructor(steps: readonly StepConfig[], index: number, part: number, context: RouterContext, commandLine: Fields) {
    const config = steps[index];
    const next: StepConfig | undefined = steps[index + 1];
    this.config = config;
    this.index = index;
    this.part = part;
    this.headers = headerModel(config, commandLine);
    this.uri = config.uri.from === 'last-response' ? new Argument(config.uri.value, context) : undefined;
    this.pickers = config.pickers.map((picker) => ({ ...picker, value: new Argument(picker.value, context) }));
    this.#rules = config.rules.map((rule) => ({ rule: new Rule(rule, context), findings: new Set() }));
    const values = [
      ...config.rules,
      ...config.pickers.filter(({ from }) => from === 'response').map(({ value }) => value),
      ...(next?.uri.from === 'last-response' ? [next.uri.value] : []),
    ];
    this.keepsBody = (config.script ?? next?.script) !== undefined || values.some(({ value }) => readsBody(value));
  }

  /** Why a complete response is not as expected, if so. */
  objection(status: number, response: () => RequestValues): string | undefined {
    const { expectedStatus } = this.config;
    if (this.#rules.length === 0) {
      if (expectedStatus === 0 ? status < 400 : status === expectedStatus) return undefined;
      return `expected ${expectedStatus === 0 ? 'a status below 400' : `status ${expectedStatus}`}, but got ${status}`;
    }
    const failed = this.#rules.find(({ rule }) => !rule.holds(response()));
    if (failed === undefined) return undefined;
    const { wanted, found } = explainFailure(failed.rule, response(), false);
    if (failed.findings.size < MAX_FINDINGS) failed.findings.add(found);
    return escapeOctets(`expected ${wanted}, but ${failed.findings.has(found) ? found : 'got other values'}`);
  }
}
