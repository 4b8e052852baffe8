// Delays, faults and steps as users write them. docs/faults.md is their manual.
import type { TYPE_CODES } from '../h2/frames/serialize.js';
import type { ERROR_CODE_NAMES } from '../h2/protocol.js';
import type { Annotated, MockHeader } from './mock-config.js';
import type { FLAG_NAMES, SETTING_NAMES, STREAM_NAMES, WAIT_EVENTS } from './step-names.js';

/** The keys of a response that change how or when it is sent. */
export interface MockResponseFaults {
  delay?: MockDuration;
  'bytes-per-second'?: number;
  trailers?: readonly MockHeader[];
  informational?: readonly MockInformational[];
  /** Paths, which the mock's own services answer. */
  push?: readonly string[];
  /** Compress the body if the client accepts that. */
  gzip?: boolean;
  /** In place of `payload`. */
  'generated-payload'?: MockGeneratedPayload;
  /** Make the body one gRPC message. */
  'grpc-prefix'?: boolean;
  /** Take the first so many requests of the service, and then no more. */
  times?: number;
  'times-per'?: 'mock' | 'connection';
  /** Count `times` afresh after this long without a request. */
  'times-reset-ms'?: number;
  /** Answer when the request's headers arrive. */
  'answer-early'?: boolean;
  /** Replaces the normal way of sending the response. */
  wire?: readonly MockStep[];
}

/** Fixed (`ms`), uniform (`min-ms`, `max-ms`) or log-normal (`median-ms`, `p99-ms`). */
export interface MockDuration extends Annotated {
  ms?: number;
  'min-ms'?: number;
  'max-ms'?: number;
  'median-ms'?: number;
  'p99-ms'?: number;
}

export interface MockInformational extends Annotated {
  'status-code': number;
  /** Each is `name: value`. */
  fields?: readonly string[];
}

export interface MockGeneratedPayload extends Annotated {
  bytes: number;
  /** Repeated to make the bytes. Zeros by default. */
  fill?: string;
  'prefix-hex'?: string;
}

export interface MockConnection extends Annotated {
  settings?: MockSettings;
  'settings-ack'?: MockDuration | 'never';
  'ping-ack'?: MockDuration | 'never';
  'window-update'?: MockDuration | 'never';
  goaway?: MockGoAway & { 'after-requests'?: number; 'after-ms'?: number };
  /** Replaces the server's opening. */
  wire?: readonly MockStep[];
  /** Applies to the first so many connections only. */
  times?: number;
}

export type MockStream = number | (typeof STREAM_NAMES)[number];
export type MockErrorCode = number | (typeof ERROR_CODE_NAMES)[number];
export type MockSettings = { [name in (typeof SETTING_NAMES)[number] | `${number}`]?: number } & Annotated;

export interface MockGoAway extends Annotated {
  code?: MockErrorCode;
  'last-stream'?: MockStream;
  'debug-text'?: string;
}

export interface MockBytes {
  text?: string;
  hex?: string;
}

export interface MockFraming {
  stream?: MockStream;
  'frame-bytes'?: number;
  'padding-bytes'?: number;
}

export interface MockBlock extends MockFraming {
  /** Each is `name: value`, and is sent as it stands. */
  fields?: readonly string[];
  remove?: readonly string[];
  add?: readonly string[];
  hex?: string;
  'end-headers'?: boolean;
}

/** The keys of each kind of step. */
interface StepKeys {
  respond: unknown;
  headers: MockBlock & { 'status-code'?: number; 'end-stream'?: boolean };
  data: MockFraming &
    MockBytes & { bytes?: number; percent?: number; 'ignore-window'?: boolean; 'end-stream'?: boolean };
  trailers: MockBlock & { 'end-stream'?: boolean };
  'push-promise': MockBlock & { path?: string; 'promised-stream'?: MockStream; answer?: boolean };
  'rst-stream': { code?: MockErrorCode; stream?: MockStream };
  goaway: MockGoAway;
  ping: MockBytes & { ack?: boolean };
  settings: { values?: MockSettings; ack?: boolean };
  'window-update': { increment: number; stream?: MockStream };
  'table-size': { bytes: number };
  frame: MockBytes & {
    type: number | keyof typeof TYPE_CODES;
    flags?: number | readonly (keyof typeof FLAG_NAMES)[];
    stream?: MockStream;
    bytes?: number;
    length?: number;
  };
  raw: MockBytes;
  wait: MockDuration & { for?: (typeof WAIT_EVENTS)[number]; count?: number; 'timeout-ms'?: number };
  repeat: { times: number; steps: readonly MockStep[] };
  close: unknown;
  'tcp-reset': unknown;
  preface: unknown;
}

/** A step of the given kind, or of any. */
export type MockStep<Action extends keyof StepKeys = keyof StepKeys> = {
  [Name in Action]: { do: Name } & StepKeys[Name] & Annotated;
}[Action];
