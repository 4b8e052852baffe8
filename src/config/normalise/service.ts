import { toOctets } from '../../text/octets.js';
import { compareRules } from '../best-fit.js';
import type { ReplyConfig, ServiceConfig } from '../config.js';
import type { HeaderConfig } from '../matching.js';
import { plainValue, type RuleConfig } from '../matching.js';
import type { MockHeaderRule, MockPayloadRule, MockRequest, MockResponse, MockService } from '../mock-config.js';
import type { Place } from '../place.js';
import type { Filled } from '../schema-check.js';
import { checkStatus, generatedBody, normaliseDelivery, reconcileReplies } from './faults.js';
import { normaliseScript } from './script.js';
import { atMostOne } from './step-values.js';
import { checkedPointer, checkedRegex, checkedRequestHeader } from './syntax.js';
import { normaliseBody, normaliseHeader } from './template.js';

/** `json` is the same service before the schema filled in its defaults. */
export function normaliseMaockService(service: MockService, json: MockService, place: Place): ServiceConfig {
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
  checkStatus(response, 'status-code', place);
  return {
    name: response.name,
    status: response['status-code'],
    weight: response.weight,
    throttlePercent: response['throttle-ratio'],
    headers: [...fieldsAt('additonalHeaders'), ...fieldsAt('additionalHeaders')],
    body: generated
      ? generatedBody(generated, place.at('generated-payload'))
      : normaliseBody(response.payload, place.at('payload')),
    trailers: fieldsAt('trailers'),
    script: normaliseScript(response.luaScript, response['lua-offload'], place.at('luaScript')),
    delivery: normaliseDelivery(response, place),
  };
}
