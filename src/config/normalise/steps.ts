import { TYPE_CODES } from '../../h2/frames/serialize.js';
import { toOctets } from '../../text/octets.js';
import type { BlockStep, Framed, Step } from '../faults.js';
import type { MockStep } from '../mock-config.js';
import type { Place } from '../place.js';
import { FLAG_NAMES } from '../step-names.js';
import {
  atMostOne,
  bytesOf,
  checkName,
  DURATION_KEYS,
  durationOf,
  errorCodeOf,
  fieldsOf,
  hexOf,
  pathOf,
  settingsOf,
  streamOf,
} from './step-values.js';

const PING_BYTES = 8;
const WAIT_TIMEOUT_MS = 10_000;

/** Whose steps they are. */
type StepOwner = 'response' | 'connection';
type MockFraming = Pick<MockStep<'data'>, 'stream' | 'frame-bytes' | 'padding-bytes'>;

export function normaliseSteps(steps: readonly MockStep[], owner: StepOwner, place: Place): Step[] {
  return steps.map((step, index) => {
    const here = place.at(index);
    if (!here.at('do').isStandIn) checkOwner(step, owner, here);
    const previous = steps[index - 1]?.do;
    if (previous === 'close' || previous === 'tcp-reset') here.warn(`no step runs after "${previous}". Remove this.`);
    return normaliseStep(step, owner, here);
  });
}

/** A response's whole `wire`, whose last part ends the stream unless it says otherwise. */
export function normaliseWire(written: readonly MockStep[], place: Place): Step[] {
  const steps = normaliseSteps(written, 'response', place);
  const index = steps.findLastIndex(sendsPart);
  const last = steps[index];
  if (last !== undefined && 'end' in last && !('end-stream' in written[index])) {
    steps[index] = { ...last, end: 'if-complete' };
  }
  return steps;
}

function sendsPart(step: Step): boolean {
  if (step.do === 'repeat') return step.steps.some(sendsPart);
  return step.do === 'respond' || ('end' in step && step.stream === 'this');
}

function checkOwner(step: MockStep, owner: StepOwner, place: Place): void {
  if (owner === 'response') {
    if (step.do === 'preface') place.at('do').error('this step opens a connection. Move it to "connection.wire".');
  } else if (step.do === 'respond' || (step.do === 'wait' && (step.for === 'request-end' || step.for === 'reset'))) {
    place.error('this step needs a request, and a new connection has none. Move it to the "wire" of a response.');
  }
}

function normaliseStep(step: MockStep, owner: StepOwner, place: Place): Step {
  switch (step.do) {
    case 'headers':
      atMostOne(step, ['hex', 'fields', 'status-code'], place);
      return { do: step.do, ...blockOf(step, place), status: step['status-code'], end: step['end-stream'] ?? false };
    case 'trailers':
      atMostOne(step, ['hex', 'fields'], place);
      return { do: step.do, ...blockOf(step, place), end: step['end-stream'] ?? false };
    case 'data':
      return dataOf(step, place);
    case 'push-promise':
      return promiseOf(step, place);
    case 'rst-stream':
      return { do: step.do, code: errorCodeOf(step.code ?? 'CANCEL', place.at('code')), ...targetOf(step, place) };
    case 'goaway':
      return goAwayOf(step, place);
    case 'ping':
      return pingOf(step, place);
    case 'settings':
      return { do: step.do, entries: settingsOf(step.values ?? {}, place.at('values')), ack: step.ack ?? false };
    case 'window-update':
      return { do: step.do, increment: step.increment, ...targetOf(step, place) };
    case 'table-size':
      return { do: step.do, bytes: step.bytes };
    case 'frame':
      return frameOf(step, place);
    case 'raw':
      return rawOf(step, place);
    case 'wait':
      return waitOf(step, place);
    case 'repeat':
      return { do: step.do, times: step.times, steps: normaliseSteps(step.steps, owner, place.at('steps')) };
    default:
      return { do: step.do };
  }
}

function targetOf({ stream = 'this' }: Pick<MockFraming, 'stream'>, place: Place): Framed {
  return { stream: streamOf(stream, place.at('stream')) };
}

function framingOf(step: MockFraming, place: Place): Framed {
  return { ...targetOf(step, place), frameBytes: step['frame-bytes'], paddingBytes: step['padding-bytes'] };
}

function blockOf(step: MockStep<'headers' | 'trailers' | 'push-promise'>, place: Place): BlockStep {
  const { fields, remove, add, hex } = step;
  atMostOne(step, ['hex', 'add'], place);
  atMostOne(step, ['hex', 'remove'], place);
  return {
    ...framingOf(step, place),
    fields: fields && fieldsOf(fields, place.at('fields')),
    remove: remove?.map((name) => toOctets(name.toLowerCase())),
    add: add && fieldsOf(add, place.at('add')),
    block: hex === undefined ? undefined : hexOf(hex, place.at('hex')),
    unfinished: step['end-headers'] === false,
  };
}

function dataOf(step: MockStep<'data'>, place: Place): Step {
  atMostOne(step, ['bytes', 'percent', 'text', 'hex'], place);
  return {
    do: 'data',
    ...framingOf(step, place),
    literal: bytesOf(step, place),
    bytes: step.bytes,
    percent: step.percent,
    ignoreWindow: step['ignore-window'],
    end: step['end-stream'] ?? false,
  };
}

function promiseOf(step: MockStep<'push-promise'>, place: Place): Step {
  const { path, fields, hex, 'promised-stream': promised, answer = true } = step;
  atMostOne(step, ['hex', 'fields', 'path'], place);
  if ((path ?? fields ?? hex) === undefined) place.error('this promises nothing. Add a "path", such as "/style.css".');
  return {
    do: 'push-promise',
    ...blockOf(step, place),
    path: pathOf(path ?? '/', place.at('path')),
    promised: promised === undefined ? undefined : streamOf(promised, place.at('promised-stream')),
    answer,
  };
}

export function goAwayOf(step: Omit<MockStep<'goaway'>, 'do'>, place: Place): Step<'goaway'> {
  return {
    do: 'goaway',
    code: errorCodeOf(step.code ?? 'NO_ERROR', place.at('code')),
    lastStream: streamOf(step['last-stream'] ?? 'highest', place.at('last-stream')),
    debugText: step['debug-text'] ?? '',
  };
}

function pingOf(step: MockStep<'ping'>, place: Place): Step {
  atMostOne(step, ['text', 'hex'], place);
  const data = bytesOf(step, place) ?? '';
  if (data.length > PING_BYTES) {
    place.error(`a PING carries ${PING_BYTES} bytes, not ${data.length}. Use a "frame" step to send a longer one.`);
  }
  return { do: 'ping', data: data.padEnd(PING_BYTES, '\0'), ack: step.ack ?? false };
}

function frameOf(step: MockStep<'frame'>, place: Place): Step {
  const { type, flags = 0 } = step;
  atMostOne(step, ['text', 'hex', 'bytes'], place);
  if (typeof type === 'string') checkName(type, Object.keys(TYPE_CODES), 'a frame type', place.at('type'));
  const payload = bytesOf(step, place) ?? '\0'.repeat(step.bytes ?? 0);
  return {
    do: 'frame',
    type: typeof type === 'string' ? TYPE_CODES[type] : type,
    flags: typeof flags === 'number' ? flags : flags.reduce((bits, name) => bits | FLAG_NAMES[name], 0),
    ...targetOf(step, place),
    payload,
    length: step.length ?? payload.length,
  };
}

function rawOf(step: MockStep<'raw'>, place: Place): Step {
  atMostOne(step, ['text', 'hex'], place);
  const bytes = bytesOf(step, place);
  if (bytes === undefined) place.error('this sends nothing. Add "text" or "hex".');
  return { do: 'raw', bytes: bytes ?? '' };
}

function waitOf(step: MockStep<'wait'>, place: Place): Step {
  const { for: event, count, 'timeout-ms': timeoutMs = WAIT_TIMEOUT_MS } = step;
  const timed = DURATION_KEYS.find((key) => step[key] !== undefined);
  if (event === undefined) {
    for (const key of ['count', 'timeout-ms'] as const) {
      if (step[key] !== undefined) place.at(key).error('this needs "for". Add that, or remove this.');
    }
    if (timed === undefined) place.error('this waits for nothing. Add "ms", or name an event with "for".');
    return { do: 'sleep', duration: durationOf(timed === undefined ? { ms: 0 } : step, place) };
  }
  if (timed !== undefined) place.at(timed).error('this cannot go with "for". Bound that wait with "timeout-ms".');
  if (event === 'streams' && count === undefined) place.error('"count" is missing. Add how many streams must be open.');
  return { do: 'expect', event, count: count ?? 0, timeoutMs, location: place.describe() };
}
