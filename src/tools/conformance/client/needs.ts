// Whether a client could exercise a scenario. Each test gives the reason why not.
import { ErrorCode } from '../../../h2/index.js';
import { DEFAULT_FRAME_SIZE, DEFAULT_WINDOW } from '../../../h2/protocol.js';
import { type Entry, framesFrom, settingsFrom } from '../recording.js';
import type { Expectation, Need } from '../scenarios/scenario.js';
import type { Baseline } from './baseline.js';
import { answeredProbe, connectionErrors, declinedPush } from './finding.js';
import type { ClientRun } from './run.js';
import { blocksAfterEmptyTable, followWindows } from './settings.js';

interface Test {
  /** What the baseline shows, so that no run is needed. */
  readonly could?: (baseline: Baseline) => boolean;
  readonly did?: (run: ClientRun) => boolean;
  readonly otherwise: string;
}

function uploadsOver(bytes: number): Test['could'] {
  return ({ requests }) => requests.some(({ uploadBytes }) => uploadBytes > bytes);
}

const allowsPush = ({ entries }: Baseline): boolean => settingsFrom('client', entries).enablePush !== 0;

const TESTS: Readonly<Record<Need, Test>> = {
  cancellation: {
    did: ({ connections }) => connections.some(staysAfterCancelling),
    otherwise: 'the command does not cancel a 503 and go on with the connection',
  },
  concurrency: {
    could: ({ requests }) => requests.some(({ concurrency }) => concurrency > 1),
    otherwise: 'the command makes no concurrent requests on a connection',
  },
  'default-frame-size': {
    could: ({ entries }) => settingsFrom('client', entries).maxFrameSize === DEFAULT_FRAME_SIZE,
    otherwise: 'the client allows larger frames',
  },
  'default-window': {
    could: ({ entries }) => settingsFrom('client', entries).initialWindowSize <= DEFAULT_WINDOW,
    otherwise: 'the client has a larger window',
  },
  'later-request': {
    did: ({ connections }) => connections.some((entries) => blocksAfterEmptyTable(entries).length > 0),
    otherwise: 'the command makes no later request on the connection',
  },
  'negative-window': {
    could: uploadsOver(DEFAULT_WINDOW),
    did: ({ connections }) => connections.map(followWindows).some((use) => use.wentNegative || use.overrun),
    otherwise: 'the command uploads no body of 64 KiB or more',
  },
  push: {
    could: allowsPush,
    otherwise: 'the client disables push',
  },
  'push-disabled': {
    could: (baseline) => !allowsPush(baseline),
    otherwise: 'the client allows push',
  },
  'push-taken': {
    could: allowsPush,
    did: (run) => !declinedPush(run),
    otherwise: 'the client disables or declines push',
  },
  'unfinished-upload': {
    could: uploadsOver(DEFAULT_WINDOW),
    otherwise: 'the command uploads no body of 64 KiB or more',
  },
  upload: { could: uploadsOver(0), otherwise: 'the command uploads no body' },
  'upload-after-response': {
    could: uploadsOver(DEFAULT_WINDOW),
    did: readsOnAfterResponse,
    otherwise: 'the command keeps no upload of 64 KiB or more open after its response',
  },
};

export function whyNotRun({ needs, grpc }: Expectation, baseline: Baseline): string | undefined {
  if (baseline.speaksGrpc && !grpc) return 'the command speaks gRPC, and this answer is plain HTTP';
  return needs !== undefined && TESTS[needs].could?.(baseline) === false ? TESTS[needs].otherwise : undefined;
}

export function whyNotJudged({ needs }: Expectation, run: ClientRun): string | undefined {
  return needs !== undefined && TESTS[needs].did?.(run) === false ? TESTS[needs].otherwise : undefined;
}

/** It reset a stream, and then objected to the DATA, or answered the PING behind it. */
function staysAfterCancelling(entries: readonly Entry[]): boolean {
  const resetAt = entries.findIndex(({ sender, frame }) => sender === 'client' && frame.type === 'RST_STREAM');
  if (resetAt < 0) return false;
  const later = entries.slice(resetAt);
  const objected = framesFrom('client', 'GOAWAY', later).some(({ code }) => code !== ErrorCode.NoError);
  return objected || framesFrom('client', 'PING', later).length > 0;
}

/** It objected to what followed the response, or read past that with no upload given up. */
function readsOnAfterResponse(run: ClientRun): boolean {
  const resets = framesFrom('client', 'RST_STREAM', run.connections.flat());
  const objected = resets.some(({ code }) => code !== ErrorCode.NoError && code !== ErrorCode.Cancel);
  return objected || connectionErrors(run).length > 0 || (resets.length === 0 && answeredProbe(run));
}
