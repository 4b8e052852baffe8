// What particular scenarios ask of a client's frames.
import { ErrorCode, type Role } from '../../../h2/index.js';
import { escapeOctets } from '../../../text/octets.js';
import { describeComplaint } from '../error-rules.js';
import { type Entry, framesFrom } from '../recording.js';
import type { RuleName } from '../scenarios/scenario.js';
import { rfc9113 } from '../verdict.js';
import { type Attempt, attemptsOn } from './attempts.js';
import { checkError } from './errors.js';
import { type Check, connectionErrors, type Evidence, type Finding } from './finding.js';
import { OUTCOMES } from './outcomes.js';
import { blocksAfterEmptyTable, followWindows, withBindingSettings } from './settings.js';

/** RFC 9110 §9.2.2 */
const IDEMPOTENT = new Set(['GET', 'HEAD', 'OPTIONS', 'TRACE', 'PUT', 'DELETE']);
/** RFC 7541 §6.3 */
const TABLE_SIZE_0 = 0x20;

const NO_MORE_STREAMS = { duty: 'open no more streams after a GOAWAY', section: rfc9113('6.8') };
const NO_REPLAY = { duty: 'not repeat a request that may have had an effect', section: 'RFC 9110 §9.2.2' };

export const RULES: Readonly<Record<RuleName, Check>> = {
  'acknowledges-pings': onEachConnection(acknowledgesPings),
  'acknowledges-settings': onEachConnection(acknowledgesSettings),
  'bears-or-names-overrun': bearsOrNamesOverrun,
  'gives-up-calmly': givesUpCalmly,
  'keeps-connection': keepsConnection,
  'no-replay': noReplay,
  'no-stream-after-goaway': onEachConnection(noStreamAfterGoAway, { level: 'MUST', rule: NO_MORE_STREAMS }),
  'no-unasked-ping-ack': onEachConnection(noUnaskedPingAck),
  reconnects,
  'resends-whole-body': resendsWholeBody,
  'respects-stream-limit': onEachConnection(respectsStreamLimit),
  'respects-windows': onEachConnection(respectsWindows),
  'signals-table-size': onEachConnection(signalsTableSize),
};

/** A spare connection does not count: a client may drop one that it has no request for, without reading it. */
function onEachConnection(
  findFault: (entries: readonly Entry[]) => string | undefined,
  broken: Omit<Finding, 'reason'> = {},
): Check {
  return ({ run }) => {
    const used = run.connections.filter((entries) => framesFrom('client', 'HEADERS', entries).length > 0);
    const reason = used.map(findFault).find((fault) => fault !== undefined);
    return reason === undefined ? undefined : { reason, ...broken };
  };
}

function pingData(sender: Role, isAck: boolean, entries: readonly Entry[]): string[] {
  const pings = framesFrom(sender, 'PING', entries).filter(({ ack = false }) => ack === isAck);
  return pings.map(({ data }) => data.toString('hex'));
}

// RFC 9113 §6.7
function acknowledgesPings(entries: readonly Entry[]): string | undefined {
  const sent = pingData('server', false, entries).length;
  const unanswered = sent - pingData('client', true, entries).length;
  return unanswered > 0 ? `it left ${unanswered} of ${sent} PINGs unanswered` : undefined;
}

// RFC 9113 §6.7
function noUnaskedPingAck(entries: readonly Entry[]): string | undefined {
  const sent = new Set(pingData('server', false, entries));
  const unasked = pingData('client', true, entries).find((data) => !sent.has(data));
  return unasked && `it acknowledged a PING that it was not sent (${unasked})`;
}

// RFC 9113 §6.5.3
function acknowledgesSettings(entries: readonly Entry[]): string | undefined {
  const sent = framesFrom('server', 'SETTINGS', entries).filter(({ ack }) => !ack).length;
  const acknowledged = framesFrom('client', 'SETTINGS', entries).filter(({ ack }) => ack).length;
  return acknowledged === sent ? undefined : `it acknowledged ${acknowledged} of ${sent} SETTINGS`;
}

// RFC 9113 §6.9: a receiver may refuse DATA that it has no room for, and need not.
function bearsOrNamesOverrun(evidence: Evidence): Finding | undefined {
  if (evidence.succeeded) return OUTCOMES.delivers(evidence);
  return checkError({ scope: 'stream', code: ErrorCode.FlowControl }, evidence);
}

// RFC 9113 §10.5
function givesUpCalmly(evidence: Evidence): Finding | undefined {
  const leftCalmly = connectionErrors(evidence.run).some(({ code }) => code === ErrorCode.EnhanceYourCalm);
  return leftCalmly ? OUTCOMES.fails(evidence) : OUTCOMES.delivers(evidence);
}

// RFC 9113 §5.1
function keepsConnection({ run }: Evidence): Finding | undefined {
  const [complaint] = connectionErrors(run);
  return complaint && { reason: `it sent ${describeComplaint(complaint)} for frames that it had to expect` };
}

// RFC 9110 §9.2.2
function noReplay({ run, baseline }: Evidence): Finding | undefined {
  const allowance = new Map<string, number>();
  for (const { line } of baseline.requests) allowance.set(line, (allowance.get(line) ?? 0) + 1);
  for (const { line } of run.attempts.filter(mayHaveHadEffect)) {
    const left = allowance.get(line);
    if (left === 0) {
      const reason = `it sent ${escapeOctets(line)} again, though it may have been processed`;
      return { reason, level: 'SHOULD', rule: NO_REPLAY };
    }
    if (left !== undefined) allowance.set(line, left - 1);
  }
  return undefined;
}

function mayHaveHadEffect({ method, turnedAway, responseBegun }: Attempt): boolean {
  return !IDEMPOTENT.has(method) && (responseBegun || !turnedAway);
}

// RFC 9113 §6.8. The PING behind the GOAWAY shows when the client had read it.
function noStreamAfterGoAway(entries: readonly Entry[]): string | undefined {
  const knewAt = entries.findIndex(({ sender, frame }) => sender === 'client' && frame.type === 'PING' && frame.ack);
  const late = knewAt < 0 ? undefined : attemptsOn(entries).at(attemptsOn(entries.slice(0, knewAt)).length);
  return late && `it opened stream ${late.streamId} after it had read the GOAWAY`;
}

/** gRPC asks for this. RFC 9113 §6.8 only allows it. */
function reconnects({ run, baseline, succeeded }: Evidence): Finding | undefined {
  const heldBack = run.attempts.length < baseline.requests.length && run.attempts.every(({ answered }) => answered);
  if (succeeded || !heldBack) return undefined;
  return { reason: 'it failed its next request, where it could have opened a new connection', level: 'SHOULD' };
}

function resendsWholeBody({ run, baseline }: Evidence): Finding | undefined {
  for (const { line, uploaded, uploadBytes, turnedAway } of run.attempts) {
    const sizes = baseline.requests.filter((request) => request.line === line).map((request) => request.uploadBytes);
    if (!uploaded || turnedAway || sizes.length === 0 || sizes.some((size) => size <= uploadBytes)) continue;
    return { reason: `it sent ${escapeOctets(line)} again with ${uploadBytes} of its ${sizes[0]} bytes` };
  }
  return undefined;
}

// RFC 9113 §5.1.2
function respectsStreamLimit(entries: readonly Entry[]): string | undefined {
  const unseen = new Map(attemptsOn(entries).map(({ streamId, concurrency }) => [streamId, concurrency]));
  for (const [{ sender, frame }, { maxConcurrentStreams }] of withBindingSettings(entries)) {
    if (sender !== 'client' || frame.type !== 'HEADERS') continue;
    const open = unseen.get(frame.streamId) ?? 0;
    if (open > maxConcurrentStreams) return `it had ${open} streams open, with a limit of ${maxConcurrentStreams}`;
    unseen.delete(frame.streamId);
  }
  return undefined;
}

// RFC 9113 §6.9.1
function respectsWindows(entries: readonly Entry[]): string | undefined {
  const { overrun } = followWindows(entries);
  return overrun && `it sent ${overrun.length} bytes on stream ${overrun.streamId}, whose window was ${overrun.window}`;
}

// RFC 9113 §4.3.1, RFC 7541 §4.2
function signalsTableSize(entries: readonly Entry[]): string | undefined {
  const [block] = blocksAfterEmptyTable(entries);
  if (block === undefined || block.fragment[0] === TABLE_SIZE_0) return undefined;
  return `its header block on stream ${block.streamId} did not begin with a table size update to 0`;
}
