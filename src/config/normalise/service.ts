import { toOctets } from '../../text/octets.js';
import { compareRules, compareServices } from '../best-fit.js';
import type { HeaderConfig, ReplyConfig, ServiceConfig } from '../config.js';
import { plainValue, type RuleConfig } from '../matching.js';
import type { MockHeaderRule, MockPayloadRule, MockRequest, MockResponse, MockService } from '../mock-config.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import type { Filled } from '../schema-check.js';
import { generatedBody, normaliseReplyFaults, reconcileReplies } from './faults.js';
import { normaliseScript } from './script.js';
import { atMostOne } from './step-values.js';
import { checkedPointer, checkedRegex, checkedRequestHeader } from './syntax.js';
import { normaliseBody, normaliseHeader } from './template.js';

/** `json` is the same list before the schema filled in its defaults. */
export function normaliseServices(
  list: readonly MockService[],
  json: readonly MockService[],
  place: Place,
): ServiceConfig[] {
  const services = list.map((service, index) => normaliseService(service, json[index], place.at(index)));
  // Stand-ins all look alike.
  if (place.report.standIns.size === 0) warnOfTwins(services, place);
  return services;
}

/** `json` is the same service before the schema filled in its defaults. */
export function normaliseService(service: MockService, json: MockService, place: Place): ServiceConfig {
  const rules = normaliseRules(service.Request as Filled<MockRequest>, place.at('Request'));
  const replies = service.Responses.map((response, index) => normaliseReply(response, place.at('Responses', index)));
  return {
    name: service.Request.name,
    form: 'maock',
    generated: false,
    priority: 0,
    rules,
    replies: reconcileReplies(replies, rules, place.at('Responses')),
    json,
  };
}

/** Warns of each service that an earlier one hides. */
function warnOfTwins(services: readonly ServiceConfig[], place: Place): void {
  const order = [...services.keys()].sort((a, b) => compareServices(services[a], services[b]));
  let first = order[0];
  for (const index of order.slice(1)) {
    if (compareServices(services[first], services[index]) !== 0) first = index;
    else {
      const twin = `${place.at(first).key} (${quote(services[first].name)})`;
      place.at(index, 'Request').warn(`${twin} has the same rules and always wins. Change or remove one of them.`);
    }
  }
}

function normaliseRules({ headers, payload }: Filled<MockRequest>, place: Place): RuleConfig[] {
  const rules = [
    ...headers.map((rule, index) => normaliseRule('header', rule, place.at('headers', index))),
    ...payload.map((rule, index) => normaliseRule('payload', rule, place.at('payload', index))),
  ].sort(compareRules);
  return rules.filter((rule, index) => index === 0 || compareRules(rules[index - 1], rule) !== 0);
}

function normaliseRule(on: 'header' | 'payload', rule: MockHeaderRule | MockPayloadRule, place: Place): RuleConfig {
  const { matchType: kind, input } = rule;
  const subject =
    on === 'header'
      ? checkedRequestHeader((rule as MockHeaderRule)['header-name'], place.at('header-name'))
      : checkedPointer((rule as MockPayloadRule).JsonPointer, place.at('JsonPointer'));
  return {
    subject,
    value: plainValue(on === 'header' ? 'header' : subject === '' ? 'RawPayload' : 'JsonPointer', subject),
    test: { kind, argument: kind === 'RegexMatch' ? checkedRegex(input, place.at('input')) : toOctets(input) },
  };
}

function normaliseReply(written: MockResponse, place: Place): ReplyConfig {
  const response = written as Filled<MockResponse, 'payload' | 'generated-payload'>;
  const generated = response['generated-payload'];
  const fieldsAt = (key: 'additonalHeaders' | 'additionalHeaders' | 'trailers'): HeaderConfig[] =>
    response[key].flatMap((header, index) => normaliseHeader(header, place.at(key, index)) ?? []);
  atMostOne(response, ['payload', 'generated-payload'], place);
  const status = response['status-code'];
  if (status > 0 && status < 200) {
    place
      .at('status-code')
      .error(`${status} is not the status of a final response. Use 200 to 999, or 0 for no answer.`);
  }
  return {
    name: response.name,
    status,
    weight: response.weight,
    throttlePercent: response['throttle-ratio'],
    headers: [...fieldsAt('additonalHeaders'), ...fieldsAt('additionalHeaders')],
    body: generated
      ? generatedBody(generated, place.at('generated-payload'))
      : normaliseBody(response.payload, place.at('payload')),
    trailers: fieldsAt('trailers'),
    script: normaliseScript(response.luaScript, response['lua-offload'], place.at('luaScript')),
    faults: normaliseReplyFaults(response, place),
  };
}
