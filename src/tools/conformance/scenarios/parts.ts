// The pieces that scenarios' configs are made of.
import type { MockConfig, MockResponse, MockService, MockStep } from '../../../config/mock-config.js';

export const BODY = 'This is the whole response body.\n';

/** The data of a PING that follows a fault. A client that answers it has read past the fault. */
export const PROBE = 'go on?';
export const PING_PROBE: MockStep = { do: 'ping', text: PROBE };

export const HEADERS: MockStep = { do: 'headers' };
export const RESPOND: MockStep = { do: 'respond' };
export const HALF_THE_BODY: MockStep = { do: 'data', percent: 50 };
/** Goes on once the client has read all that was sent. */
export const ROUND_TRIP: readonly MockStep[] = [{ do: 'ping' }, { do: 'wait', for: 'ping-ack' }];
/** A client's RST_STREAM may queue behind its answer to one PING, but not to the next. */
export const AWAIT_OBJECTION: readonly MockStep[] = [PING_PROBE, { do: 'wait', for: 'ping-ack' }, ...ROUND_TRIP];

/** For the first request only. A pause arms it again, so that one server can be tried many times. */
export const ONCE = { name: 'first', times: 1, 'times-reset-ms': 2000 } as const;
export const ONCE_PER_CONNECTION = { name: 'first', times: 1, 'times-per': 'connection' } as const;

export type ResponseKeys = Partial<MockResponse>;

/** A 200 with `BODY`, unless the keys say otherwise. */
export function text(keys: ResponseKeys = {}): MockResponse {
  const payload = keys['generated-payload'] === undefined ? { payload: { 'msg-payload': BODY } } : {};
  return { name: 'answer', 'status-code': 200, ...payload, ...keys };
}

/** Answers any method and path. */
export function serving(...responses: MockResponse[]): MockConfig {
  return { Service: [{ Request: { name: 'any' }, Responses: responses }] };
}

export function wired(...wire: MockStep[]): MockConfig {
  return serving(text({ wire }));
}

/** Answers at the request's headers, while a large upload is held up by its window. */
export function stallingUploads(keys: ResponseKeys = {}): MockConfig {
  const connection = { settings: { INITIAL_WINDOW_SIZE: 16_384 }, 'window-update': 'never' } as const;
  return { connection, ...serving(text({ 'answer-early': true, ...keys })) };
}

/** Adds a service for the requests whose header starts so. */
export function alsoServing(config: MockConfig, header: string, input: string, response: MockResponse): MockConfig {
  const service: MockService = {
    Request: { name: input, headers: [{ 'header-name': header, matchType: 'StartsWith', input }] },
    Responses: [response],
  };
  return { ...config, Service: [service, ...config.Service] };
}

/** For a server with one client: what is meant to happen once must not come again because that client backs off. */
export function neverRearming(config: MockConfig): MockConfig {
  const Service = config.Service.map((service) => ({
    ...service,
    Responses: service.Responses.map(({ 'times-reset-ms': _, ...response }) => response),
  }));
  return { ...config, Service };
}
