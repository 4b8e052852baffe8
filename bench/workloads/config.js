// The mock that most workloads serve. Every key that Maock requires is spelled out, so the same file runs on both.
import { fileURLToPath } from 'node:url';

export const SMALL_BODY = JSON.stringify({
  state: 'REGISTERED',
  instance: '7b1e0c52-93aa-4f07-8d26-5e41c8f9a3d0',
  services: ['sdm', 'ee'],
  load: 12,
});

export const REQUEST_BODY = JSON.stringify({
  notifyUri: 'http://smf.example/events/subscriber/7',
  report: { reason: 'UE_REACHABILITY_FOR_DATA', periodic: true },
  expiry: 600,
});

export const LARGE_BYTES = 1024 * 1024;

const EVENTS_PREFIX = '/nudm-ee/v1/';
const SESSIONS_PREFIX = '/nsmf-pdusession/v1/sm-contexts/';
const IMSI_LENGTH = 20;
const JSON_TYPE = header('content-type:application/json');

export const workloadFile = (name) => fileURLToPath(new URL(name, import.meta.url));

export const imsi = (number) => `imsi-00101${String(number * 7919).padStart(10, '0')}`;
export const eventsPath = (number) => `${EVENTS_PREFIX}${imsi(number)}/ee-subscriptions`;
export const scriptedPath = (number) => `/nudm-sdm/v2/${imsi(number)}/am-data?plmn-id=00101`;
export const numberedPath = (number) => `/nudm-sdm/v2/${imsi(number)}/am-data`;
export const sessionPath = (number) => `${SESSIONS_PREFIX}${imsi(number)}/modify`;

function rule(name, matchType, input) {
  return { 'header-name': name, matchType, input };
}

function pointerRule(pointer, input) {
  return { JsonPointer: pointer, matchType: 'EqualsTo', input };
}

function argument(type, identifier = '', start = 0, length = -1) {
  return {
    'type-of-value': type,
    'value-identifier': identifier,
    regex: '',
    'sub-string-start': start,
    'sub-string-length': length,
  };
}

function header(line, ...args) {
  return { header: line, placeholder: args.length > 0 ? '{}' : '', arguments: args };
}

function service(name, request, response = {}, body = SMALL_BODY) {
  const payload = { 'msg-payload': body, placeholder: '', arguments: [] };
  const defaults = { name, 'status-code': 200, weight: 100, 'throttle-ratio': 0, additonalHeaders: [JSON_TYPE] };
  return { Request: { name, ...request }, Responses: [{ ...defaults, payload, ...response }] };
}

const atPath = (matchType, input) => ({ headers: [rule(':path', matchType, input)] });

export const staticService = service('static', atPath('EqualsTo', '/'));

/** Two header rules, a JSON rule, three headers and four arguments. */
export const typicalService = service(
  'typical',
  {
    headers: [rule(':path', 'StartsWith', EVENTS_PREFIX), rule('user-agent', 'Contains', 'SMF')],
    payload: [pointerRule('/report/reason', 'UE_REACHABILITY_FOR_DATA')],
  },
  {
    'status-code': 201,
    additonalHeaders: [
      header(
        `location:${EVENTS_PREFIX}{}/ee-subscriptions/{}`,
        argument('Header', ':path', EVENTS_PREFIX.length, IMSI_LENGTH),
        argument('RandomHex'),
      ),
      header('x-notify:{}', argument('JsonPointer', '/notifyUri')),
      header('x-consumer:{}', argument('Header', 'user-agent')),
    ],
  },
);

/** The same two in the short form. */
export const shortServices = [
  { when: 'GET /', reply: { json: JSON.parse(SMALL_BODY) } },
  {
    when: `POST ${EVENTS_PREFIX}{imsi}/ee-subscriptions`,
    where: { 'header.user-agent': { contains: 'SMF' }, 'body.report.reason': 'UE_REACHABILITY_FOR_DATA' },
    reply: {
      status: 201,
      headers: {
        location: `${EVENTS_PREFIX}{{ path.imsi }}/ee-subscriptions/{{ random | between: 0, 15 }}`,
        'x-notify': '{{ body.notifyUri }}',
        'x-consumer': '{{ header.user-agent }}',
      },
      json: JSON.parse(SMALL_BODY),
    },
  },
];

const SESSION_ANSWER = JSON.stringify({
  supi: '{}',
  pduSessionId: '{}',
  upCnxState: 'ACTIVATING',
  servingCell: '{}',
  sNssai: { sst: 1, sd: '00a1b2' },
  n2SmInfoType: 'PDU_RES_SETUP_REQ',
  recoveryTime: '2026-01-12T08:00:00Z',
});

/** Three header rules, two JSON rules, and an answer whose headers and body both come from the request. */
export const sessionService = service(
  'session',
  {
    headers: [
      rule(':method', 'EqualsTo', 'POST'),
      rule(':path', 'StartsWith', SESSIONS_PREFIX),
      rule('authorization', 'StartsWith', 'Bearer '),
    ],
    payload: [pointerRule('/dnn', 'internet'), pointerRule('/servingNetwork/mcc', '001')],
  },
  {
    additonalHeaders: [
      JSON_TYPE,
      header(`location:${SESSIONS_PREFIX}{}`, argument('Header', ':path', SESSIONS_PREFIX.length, IMSI_LENGTH)),
      header('3gpp-sbi-correlation-info:{}', argument('Header', '3gpp-sbi-correlation-info')),
    ],
    payload: {
      'msg-payload': SESSION_ANSWER,
      placeholder: '{}',
      arguments: ['/supi', '/pduSessionId', '/ueLocation/nrLocation/ncgi/nrCellId'].map((at) =>
        argument('JsonPointer', at),
      ),
    },
  },
);

export const scriptedService = service('lua', atPath('StartsWith', '/nudm-sdm/v2/'), {
  luaScript: workloadFile('customize.lua'),
});

/** It answers 500 itself, so that only the script's handler can make a request succeed. */
export const gatewayService = service('gateway', atPath('StartsWith', '/'), { 'status-code': 500 });

export const largeService = (file) => service('large', atPath('EqualsTo', '/large'), {}, file);

/** The rules of a subscriber's service, by what tells it from the others. */
const SUBSCRIBER_RULES = {
  path: (number) => atPath('EqualsTo', numberedPath(number)),
  header: (number) => ({ headers: [rule(':path', 'EqualsTo', '/'), rule('x-supi', 'EqualsTo', imsi(number))] }),
  body: (number) => ({ ...atPath('EqualsTo', '/'), payload: [pointerRule('/supi', imsi(number))] }),
};

/** The same in the short form. */
const SHORT_SUBSCRIBER_RULES = {
  template: (number) => ({ when: `GET /nudm-sdm/{version}/${imsi(number)}/am-data` }),
  query: (number) => ({ when: 'GET /', where: { 'query.supi': imsi(number) } }),
};

const subscriberService = (number, by) =>
  by in SUBSCRIBER_RULES
    ? service(`subscriber-${number}`, SUBSCRIBER_RULES[by](number))
    : { name: `subscriber-${number}`, ...SHORT_SUBSCRIBER_RULES[by](number), reply: { json: JSON.parse(SMALL_BODY) } };

export const numberedServices = (count, by = 'path') =>
  Array.from({ length: count }, (_, number) => subscriberService(number, by));

export function mockConfig(port, services, more = {}) {
  return { address: '127.0.0.1', port, threads: 1, 'statistics-interval': 3600, ...more, Service: services };
}
