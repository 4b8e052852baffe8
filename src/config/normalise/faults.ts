import { ErrorCode } from '../../h2/protocol.js';
import { cleanFieldValue, isFieldName } from '../../http/field-syntax.js';
import { isConnectionSpecific } from '../../http/message.js';
import { checkBodySize } from '../body-limit.js';
import type { ReplyConfig } from '../config.js';
import type { ConnectionFaults, DeliveryConfig, Lateness, Step } from '../faults.js';
import { type RuleConfig, readsBody, type TemplateConfig } from '../matching.js';
import type {
  AnyConfig,
  MockConnection,
  MockDuration,
  MockGeneratedPayload,
  MockInformational,
  MockResponse,
  ShortReply,
} from '../mock-config.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import { literalOf, sharedBytes } from '../shared-bytes.js';
import { durationOf, fieldsOf, hexOf, pathOf, settingsOf } from './step-values.js';
import { goAwayOf, normaliseSteps, normaliseWire } from './steps.js';

/** What the normal way of sending comes to. The reset stops an upload that is still going on (RFC 9113 §8.1). */
const NORMAL_WIRE: readonly Step[] = [
  { do: 'respond' },
  { do: 'rst-stream', code: ErrorCode.NoError, stream: 'this', optional: true },
];

/** `key` is what its form calls the status. */
export function checkStatus(response: MockResponse | ShortReply, key: 'status-code' | 'status', place: Place): void {
  const status = Reflect.get(response, key) as number;
  if (status > 0 && status < 200) {
    const grpcCure = key === 'status' && status < 100 ? ' A gRPC status goes in "grpc-status".' : '';
    place
      .at(key)
      .error(`${status} is not the status of a final response. Use 200 to 999, or 0 for no answer.${grpcCure}`);
  }
  if (status === 0 && response.wire !== undefined && !place.at(key).isStandIn) {
    place.at('wire').error(`a "${key}" of 0 never answers, so these steps would not run. Give it a status.`);
  }
}

/** Undefined for a response that is simply sent. */
export function normaliseDelivery(response: MockResponse | ShortReply, place: Place): DeliveryConfig | undefined {
  const { wire, times, 'times-per': per, 'times-reset-ms': resetMs, 'bytes-per-second': bytesPerSecond } = response;
  const { gzip = false, 'grpc-prefix': grpcPrefix = false, 'answer-early': early = false } = response;
  for (const key of ['times-per', 'times-reset-ms'] as const) {
    if (key in response && times === undefined) place.at(key).error('there is nothing to count. Add "times".');
  }
  const prelude = preludeOf(response, place);
  const paced = bytesPerSecond === undefined ? undefined : NORMAL_WIRE;
  const steps = wire === undefined ? paced : normaliseWire(wire, place.at('wire'));
  const turns = times === undefined ? undefined : { count: times, per: per ?? 'mock', resetMs };
  if (!(prelude.length > 0 || steps || turns || gzip || grpcPrefix || early)) return undefined;
  return { prelude, wire: steps, bytesPerSecond, gzip, grpcPrefix, early, turns };
}

function preludeOf({ informational = [], push = [], delay }: MockResponse | ShortReply, place: Place): Step[] {
  const steps = informational.map((answer, index) => informationalOf(answer, place.at('informational', index)));
  for (const [index, text] of push.entries()) {
    const path = pathOf(text, place.at('push', index));
    steps.push({ do: 'push-promise', stream: 'this', path, answer: true, optional: true });
  }
  if (delay !== undefined) steps.push({ do: 'sleep', duration: durationOf(delay, place.at('delay')) });
  return steps;
}

function informationalOf({ 'status-code': status, fields = [] }: MockInformational, place: Place): Step {
  const cure = 'Use a "headers" step to send it all the same.';
  // RFC 9113 §8.6
  if (status === 101) place.at('status-code').error(`101 would switch protocols. ${cure}`);
  const add = fieldsOf(fields, place.at('fields')).map((item, at) => {
    if (at % 2 === 1) return cleanFieldValue(item);
    const name = item.toLowerCase();
    if (!isFieldName(name) || isConnectionSpecific(name) || name === 'content-length') {
      place.at('fields', at / 2).error(`a 1xx answer cannot have the header ${quote(item)}. ${cure}`);
    }
    return name;
  });
  return { do: 'headers', stream: 'this', status, add, end: false };
}

export function generatedBody(
  { bytes, fill, 'prefix-hex': hex = '' }: MockGeneratedPayload,
  place: Place,
): TemplateConfig {
  const prefix = hexOf(hex, place.at('prefix-hex'));
  const make = (): Buffer => {
    checkBodySize(bytes, 'this body');
    const whole = Buffer.alloc(prefix.length + bytes).fill(fill || '\0', prefix.length);
    whole.write(prefix, 'latin1');
    return whole;
  };
  const body = place.at('bytes').attempt(() => literalOf(sharedBytes(JSON.stringify([bytes, fill, prefix]), make)));
  return { literals: [body ?? ''], arguments: [] };
}

/** Checks what a service's responses ask of each other, and keeps those with `times` out of the draw by weight. */
export function reconcileReplies(
  replies: ReplyConfig[],
  rules: readonly RuleConfig[],
  place: Place,
  placeOf = (index: number) => place.at(index),
): ReplyConfig[] {
  const early = replies.findIndex(({ delivery }) => delivery?.early);
  if (early >= 0 && rules.some(({ value }) => readsBody(value))) {
    placeOf(early).at('answer-early').error("the service's payload rules need the whole body. Remove them, or this.");
  }
  const lasting = replies.filter(({ delivery }) => delivery?.turns === undefined);
  if (lasting.length === replies.length) return replies;
  if (lasting.length === 0)
    place.error('every response has "times". Add one without it, for the requests that follow.');
  const fallback = lasting.every(({ weight }) => weight === 0) ? lasting[0] : undefined;
  return replies.map((reply) => {
    if (reply === fallback) return { ...reply, weight: 1 };
    return lasting.includes(reply) ? reply : { ...reply, weight: 0 };
  });
}

export function normaliseConnection(connection: MockConnection, place: Place): ConnectionFaults {
  const { settings = {}, goaway, wire = [{ do: 'preface' }], times } = connection;
  const { 'after-requests': afterRequests, 'after-ms': afterMs } = goaway ?? {};
  if (goaway !== undefined && (afterRequests ?? afterMs) === undefined) {
    place.at('goaway').error('this does not say when. Add "after-requests" or "after-ms".');
  }
  return {
    settings: settingsOf(settings, place.at('settings')),
    settingsAck: latenessOf(connection['settings-ack'], place.at('settings-ack')),
    pingAck: latenessOf(connection['ping-ack'], place.at('ping-ack')),
    windowUpdate: latenessOf(connection['window-update'], place.at('window-update')),
    goAway: goaway && { step: goAwayOf(goaway, place.at('goaway')), afterRequests, afterMs },
    wire: normaliseSteps(wire, 'connection', place.at('wire')),
    times,
  };
}

/** For a config with several workers. */
export function warnOfSplitCounts(config: AnyConfig, listKey: 'Service' | 'services', place: Place): void {
  const message = 'each worker counts for itself. Set "threads" to 1 for an exact number.';
  if (config.connection?.times !== undefined) place.at('connection', 'times').warn(message);
  for (const [index, service] of (config[listKey] ?? []).entries()) {
    const key = 'Responses' in service ? 'Responses' : 'reply';
    const written = Reflect.get(service, key) as ShortReply | ShortReply[] | undefined;
    for (const [at, reply] of [written].flat().entries()) {
      if (reply?.times === undefined || reply['times-per'] === 'connection') continue;
      place.at(listKey, index, key, ...(Array.isArray(written) ? [at] : []), 'times').warn(message);
    }
  }
}

function latenessOf(value: MockDuration | 'never' | undefined, place: Place): Lateness {
  if (value === undefined || value === 'never') return value;
  if (typeof value === 'object') return durationOf(value, place);
  place.error(`${quote(value)} does not say how late. Use "never", or a duration such as { "ms": 500 }.`);
  return undefined;
}
