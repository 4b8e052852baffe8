// Delays, faults and steps once loaded: plain data, with names turned into numbers and text into octets.
import type { SettingEntry } from '../h2/index.js';
import type { Fields } from '../http/message.js';
import type { Octets } from '../text/octets.js';
import type { MockStream } from './mock-config.js';
import type { WAIT_EVENTS } from './step-names.js';

/** How a response differs from one that is simply sent. */
export interface DeliveryConfig {
  /** What comes before the answer proper: 1xx answers, pushes and the delay. */
  readonly prelude: readonly Step[];
  /** Undefined to send it in the normal way. */
  readonly wire: readonly Step[] | undefined;
  readonly bytesPerSecond: number | undefined;
  readonly gzip: boolean;
  readonly grpcPrefix: boolean;
  readonly early: boolean;
  readonly turns:
    | { readonly count: number; readonly per: 'mock' | 'connection'; readonly resetMs?: number }
    | undefined;
}

export interface ConnectionFaults {
  readonly settings: readonly SettingEntry[];
  readonly settingsAck: Lateness;
  readonly pingAck: Lateness;
  readonly windowUpdate: Lateness;
  readonly goAway:
    | { readonly step: Step<'goaway'>; readonly afterRequests?: number; readonly afterMs?: number }
    | undefined;
  readonly wire: readonly Step[];
  readonly times: number | undefined;
}

/** Undefined is on time. */
export type Lateness = Duration | 'never' | undefined;

/** Uniform between its bounds, unless it is log-normal and cut off at them. */
export interface Duration {
  readonly minMs: number;
  readonly maxMs: number;
  readonly logNormal?: { readonly medianMs: number; readonly sigma: number };
}

type WaitEvent = (typeof WAIT_EVENTS)[number];

/** Whether a step carries END_STREAM. `if-complete` is so when nothing of the response is left after it. */
export type Ending = boolean | 'if-complete';

export interface Framed {
  readonly stream: MockStream;
  readonly frameBytes?: number;
  readonly paddingBytes?: number;
}

export interface BlockStep extends Framed {
  readonly fields?: Fields;
  /** In lower case. */
  readonly remove?: readonly Octets[];
  readonly add?: Fields;
  /** Sent in place of any fields. */
  readonly block?: Octets;
  /** It goes without END_HEADERS. */
  readonly unfinished?: boolean;
}

interface Optional {
  /** It is skipped where it would break a rule. */
  readonly optional?: boolean;
}

interface StepData {
  respond: unknown;
  headers: BlockStep & { readonly status?: number; readonly end: Ending };
  data: Framed & {
    /** Sent in place of a part of the body. */
    readonly literal?: Octets;
    readonly bytes?: number;
    readonly percent?: number;
    readonly ignoreWindow?: boolean;
    readonly end: Ending;
  };
  trailers: BlockStep & { readonly end: Ending };
  'push-promise': BlockStep &
    Optional & { readonly path: Octets; readonly promised?: MockStream; readonly answer: boolean };
  'rst-stream': Optional & { readonly code: number; readonly stream: MockStream };
  goaway: { readonly code: number; readonly lastStream: MockStream; readonly debugText: string };
  ping: { readonly data: Octets; readonly ack: boolean };
  settings: { readonly entries: readonly SettingEntry[]; readonly ack: boolean };
  'window-update': { readonly increment: number; readonly stream: MockStream };
  'table-size': { readonly bytes: number };
  frame: {
    readonly type: number;
    readonly flags: number;
    readonly stream: MockStream;
    readonly payload: Octets;
    readonly length: number;
  };
  raw: { readonly bytes: Octets };
  sleep: { readonly duration: Duration };
  expect: {
    readonly event: WaitEvent;
    readonly count: number;
    readonly timeoutMs: number;
    /** Names the step in the warning of a timeout. */
    readonly location: string;
  };
  repeat: { readonly times: number; readonly steps: readonly Step[] };
  close: unknown;
  'tcp-reset': unknown;
  preface: unknown;
}

/** A step of the given kind, or of any. */
export type Step<Action extends keyof StepData = keyof StepData> = {
  [Name in Action]: { readonly do: Name } & StepData[Name];
}[Action];
