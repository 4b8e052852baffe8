// Whether a client could exercise a scenario. Each test gives the reason why not.
import { DEFAULT_FRAME_SIZE } from '../h2/protocol.js';
import type { Expectation, Need } from '../scenarios/scenario.js';
import type { Baseline } from './baseline.js';
import { type Entry, framesFrom } from './recording.js';
import type { Run } from './run.js';
import { blocksAfterEmptyTable, clientSettings, followWindows } from './settings.js';

interface Test {
  /** What the baseline shows, so that no run is needed. */
  readonly could?: (baseline: Baseline) => boolean;
  readonly did?: (run: Run) => boolean;
  readonly otherwise: string;
}

const uploads = ({ requests }: Baseline): boolean => requests.some(({ uploadBytes }) => uploadBytes > 0);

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
    could: ({ entries }) => clientSettings(entries).maxFrameSize === DEFAULT_FRAME_SIZE,
    otherwise: 'the client allows larger frames',
  },
  'later-request': {
    did: ({ connections }) => connections.some((entries) => blocksAfterEmptyTable(entries).length > 0),
    otherwise: 'the command makes no later request on the connection',
  },
  'negative-window': {
    could: uploads,
    did: ({ connections }) => connections.map(followWindows).some((use) => use.wentNegative || use.overrun),
    otherwise: 'the command uploads no body of more than 64 KiB',
  },
  push: {
    could: ({ entries }) => clientSettings(entries).enablePush === 1,
    otherwise: 'the client disables push',
  },
  'push-disabled': {
    could: ({ entries }) => clientSettings(entries).enablePush === 0,
    otherwise: 'the client allows push',
  },
  'unfinished-upload': {
    could: uploads,
    did: ({ attempts }) => attempts.some(({ answered, uploaded }) => answered && !uploaded),
    otherwise: 'the command uploads no body of more than 64 KiB',
  },
  upload: { could: uploads, otherwise: 'the command uploads no body' },
};

export function whyNotRun({ needs, grpc }: Expectation, baseline: Baseline): string | undefined {
  if (baseline.speaksGrpc && !grpc) return 'the command speaks gRPC, and this answer is plain HTTP';
  return needs !== undefined && TESTS[needs].could?.(baseline) === false ? TESTS[needs].otherwise : undefined;
}

export function whyNotJudged({ needs }: Expectation, run: Run): string | undefined {
  return needs !== undefined && TESTS[needs].did?.(run) === false ? TESTS[needs].otherwise : undefined;
}

/** It reset a stream, and still had something to say after the DATA that followed. */
function staysAfterCancelling(entries: readonly Entry[]): boolean {
  const resetAt = entries.findIndex(({ sender, frame }) => sender === 'client' && frame.type === 'RST_STREAM');
  if (resetAt < 0) return false;
  const { streamId } = entries[resetAt].frame;
  const later = entries.slice(resetAt);
  const gotData = framesFrom('server', 'DATA', later).some((frame) => frame.streamId === streamId);
  const objected = framesFrom('client', 'GOAWAY', later).some(({ code }) => code !== 0);
  return gotData && (objected || framesFrom('client', 'PING', later).length > 0);
}
