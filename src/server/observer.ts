import type { Fields, Request, Response } from '../http/message.js';
import type { Value } from '../text/json/value.js';
import type { Octets } from '../text/octets.js';

export type ProtocolName = 'HTTP/2' | 'HTTP/1.1' | 'HTTP/1.0';

/** What became of one request. */
export interface ExchangeRecord {
  /** `aborted` is a request that lost its stream or its connection before it had an answer. */
  readonly outcome: 'answered' | 'ignored' | 'aborted';
  /** It has no fields, method or path if its HTTP/2 headers were too large. */
  readonly request: Request;
  readonly protocol: ProtocolName;
  /** The client's IP address. */
  readonly peerAddress: string;
  /** When the headers had arrived, in milliseconds since 1970, with a fraction. */
  readonly startMs: number;
  /** The same moment by a clock that all processes share, and that never steps back. */
  readonly machineStartMs: number;
  readonly durationMs: number;
  /** How much of the request body had arrived. */
  readonly bodyBytes: number;
  /** The first `keepBodyBytes` of that. */
  readonly bodyStart: Octets | Value;
  readonly requestTrailers: Fields | undefined;
  /** Whether the request was tried against the services. If so, and it has no `service`, none matched. */
  readonly routed: boolean;
  readonly service: string | undefined;
  /** Absent where a script's handler answers in place of the service's responses. */
  readonly reply: string | undefined;
  /** A streamed one has the first `keepBodyBytes` of its body. */
  readonly response: Response | undefined;
  /** The size of the whole body that was sent. */
  readonly responseBytes: number;
}

/** What became of a request that a reply's `then` sent. */
export interface RecordedCallback {
  /** When it was sent, in ISO 8601. */
  readonly time: string;
  readonly durationMs: number;
  readonly method: string;
  readonly url: string;
  /** One of these two is null. */
  readonly status: number | null;
  readonly error: string | null;
}

export type CallbackObserver = (callback: RecordedCallback) => void;

/** Hears once of each request whose headers arrived while it was the server's observer. */
export interface Observer {
  /** How much of every request body to keep for the record, even if nothing else reads it. */
  readonly keepBodyBytes: number;
  /** If present, the server keeps in it each exchange whose answer is being streamed, until that is observed. */
  readonly streaming?: Set<{ now(): ExchangeRecord }>;
  observe(record: ExchangeRecord): void;
  /** The number is the `machineStartMs` of the request that it followed. */
  observeCallback?(machineStartMs: number, callback: RecordedCallback): void;
}
