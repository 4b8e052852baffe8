// A filter as a list of conditions, each of which can say how a request fails it.
import type { PathTemplate, RuleConfig, ValueConfig } from '../../config/matching.js';
import { quote } from '../../config/problem.js';
import type { Method } from '../../grpc/schema/schema.js';
import type { Fields } from '../../http/message.js';
import { RouterContext, type RouterOptions } from '../../router/context.js';
import { reportRule } from '../../router/near-miss/describe.js';
import { Random } from '../../router/random.js';
import { RequestValues } from '../../router/request-values.js';
import { Rule } from '../../router/rule.js';
import { similarity } from '../../text/nearest.js';
import { escapeControls, type Octets, percentDecoded, toOctets, toText } from '../../text/octets.js';
import { TooLargeError } from '../../text/too-large.js';
import type { RecordedCalls } from './calls.js';
import type { RequestFilter } from './entry.js';
import type { StoredExchange } from './record.js';

export interface LoadedFilter extends Omit<RequestFilter, 'where'> {
  readonly rules?: readonly RuleConfig[];
  /** By service name, if a rule reads a parameter of the path. */
  readonly paths?: ReadonlyMap<string, PathTemplate>;
}

export interface Condition {
  holds(exchange: StoredExchange): boolean;
  /** For one that fails it. */
  explain(exchange: StoredExchange): string;
  /** How much that failure counts, if not 1. */
  distance?(exchange: StoredExchange): number;
}

const MAX_COMPARED_BYTES = 80;

export function compileFilter(
  filter: LoadedFilter,
  options: () => RouterOptions,
  calls: RecordedCalls | undefined,
): Condition[] {
  const { method, path, pathPrefix, service, matched, status, bodyContains, headers = {}, rules = [] } = filter;
  const conditions = [
    method !== undefined && equal('method', method.toUpperCase(), ({ head }) => head.method.toUpperCase()),
    path !== undefined && pathCondition('path', path, (sent) => [sent, sent.split('?', 1)[0]]),
    pathPrefix !== undefined && pathCondition('a path that starts with', pathPrefix, (sent) => [sent], true),
    service !== undefined && equal('service', service, ({ head }) => head.service),
    matched !== undefined && equal('matched', matched, ({ head }) => head.service !== undefined),
    status !== undefined && equal('status', status, ({ head }) => head.response?.status),
    bodyContains !== undefined && {
      holds: ({ body }: StoredExchange) => body.includes(bodyContains),
      explain: ({ body }: StoredExchange) => mismatch('a body that contains', bodyContains, `${body}`),
    },
    ...Object.entries(headers).map(([name, value]) => headerCondition(name.toLowerCase(), value)),
  ].filter((condition) => condition !== false);
  return rules.length === 0
    ? conditions
    : [...conditions, ...ruleConditions(filter, new RouterContext(options()), calls)];
}

function mismatch(what: string, expected: unknown, actual: unknown): string {
  return `expected ${what} ${quote(expected)}, but ${finding(actual)}`;
}

function finding(actual: unknown): string {
  return actual === undefined ? 'it has none' : `got ${quote(actual)}`;
}

function equal<Value>(what: string, expected: Value, read: (exchange: StoredExchange) => Value | undefined): Condition {
  return {
    holds: (exchange) => read(exchange) === expected,
    explain: (exchange) => mismatch(what, expected, read(exchange)),
  };
}

/** A path counts as sent, and percent-decoded: that is how it arrives once it has been pasted into the admin API's query. */
function pathCondition(what: string, text: string, parts: (sent: Octets) => Octets[], isPrefix = false): Condition {
  const wanted = toOctets(text);
  const spellings = ({ head }: StoredExchange): Octets[] =>
    parts(head.path)
      .flatMap((part) => [part, percentDecoded(part)])
      .map((each) => (isPrefix ? each.slice(0, wanted.length) : each));
  const likeness = (each: Octets): number =>
    similarity(wanted.slice(-MAX_COMPARED_BYTES), each.slice(-MAX_COMPARED_BYTES));
  return {
    holds: (exchange) => spellings(exchange).includes(wanted),
    explain: ({ head }) => mismatch(what, text, toText(head.path)),
    // The path says most about which request was meant.
    distance: (exchange) => 0.5 + 4 * (1 - Math.max(...spellings(exchange).map(likeness))),
  };
}

function headerCondition(name: string, text: string): Condition {
  const wanted = toOctets(text);
  const values = (fields: Fields): Octets[] =>
    fields.filter((_, index) => index % 2 === 1 && fields[index - 1] === name);
  return {
    holds: ({ head }) => values(head.fields).includes(wanted),
    explain: ({ head }) => mismatch(`header ${quote(name)} to be`, text, values(head.fields).map(toText).at(0)),
  };
}

function ruleConditions(
  { rules = [], paths }: LoadedFilter,
  context: RouterContext,
  calls: RecordedCalls | undefined,
): Condition[] {
  const random = new Random();
  let last: { exchange: StoredExchange; values: RequestValues } | undefined;
  function valuesOf(exchange: StoredExchange): RequestValues {
    if (last?.exchange !== exchange) {
      last = { exchange, values: new RequestValues(exchange.keptRequest, random) };
      last.values.maxBodyBytes = context.options.maxBodyBytes ?? last.values.maxBodyBytes;
      last.values = calls?.values(last.values) ?? last.values;
    }
    return last.values;
  }
  return rules.map((config) => {
    const compiled = new Map<PathTemplate | Method | undefined, Rule>();
    // A parameter is the one of the service that the request matched. Failing that, the rule's own path fits nothing.
    function ruleFor({ head }: StoredExchange): Rule {
      const method = calls?.methodOf(head);
      if (calls !== undefined && method !== undefined) {
        if (!compiled.has(method)) compiled.set(method, new Rule(calls.fitRule(config, method), context));
        return compiled.get(method) as Rule;
      }
      const own = config.value.path && head.service !== undefined ? paths?.get(head.service) : undefined;
      if (!compiled.has(own)) {
        const value =
          own !== undefined && hasParameters(own, config.value) ? { ...config.value, path: own } : config.value;
        compiled.set(own, new Rule({ ...config, value }, context));
      }
      return compiled.get(own) as Rule;
    }
    return {
      holds(exchange) {
        try {
          return ruleFor(exchange).holds(valuesOf(exchange));
        } catch (error) {
          if (error instanceof TooLargeError) return false;
          throw error;
        }
      },
      explain(exchange) {
        const { subject, matchType, expected, actual } = reportRule(ruleFor(exchange), valuesOf(exchange));
        return `expected ${escapeControls(`${subject} ${matchType} ${expected}`)}, but ${finding(actual ?? undefined)}`;
      },
    };
  });
}

function hasParameters({ segments }: PathTemplate, { source, name }: ValueConfig): boolean {
  const wanted = source === 'parameter' ? [name] : (name.match(/(?<=\{)[^{}]+(?=\})/g) ?? []);
  return wanted.every((parameter) => segments.some(({ names }) => names.includes(parameter)));
}
