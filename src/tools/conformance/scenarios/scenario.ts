// A scenario is data: a config as a user would write it, and what a correct client does when it meets that server.
import type { MockConfig } from '../../../config/mock-config.js';
import type { TestCase } from '../verdict.js';

export interface Scenario extends TestCase {
  /** The bug report or the test suite that it comes from. */
  readonly origin?: string;
  readonly config: MockConfig;
  readonly expectation: Expectation;
}

export interface Expectation {
  /**
   * `delivers`: hands over every response, and fails only a request that the server turned away.
   * `fails`: reports a failure. `finishes`: ends, with either result.
   */
  readonly outcome: 'delivers' | 'fails' | 'finishes';
  readonly error?: ExpectedError;
  readonly rules?: readonly RuleName[];
  /** Without this, the scenario does not apply to a client. */
  readonly needs?: Need;
  /** The server turns every attempt away, so a silent client may be backing off. */
  readonly refusesAll?: boolean;
  /** Whether a gRPC client can read the answers. */
  readonly grpc?: boolean;
}

/** The error that a client has to raise (RFC 9113 §5.4). */
export interface ExpectedError {
  readonly scope: 'connection' | 'stream' | 'promised stream';
  readonly code: number;
}

export type RuleName =
  | 'acknowledges-pings'
  | 'acknowledges-settings'
  | 'bears-or-names-overrun'
  | 'gives-up-calmly'
  | 'keeps-connection'
  | 'no-replay'
  | 'no-stream-after-goaway'
  | 'no-unasked-ping-ack'
  | 'reconnects'
  | 'resends-whole-body'
  | 'respects-stream-limit'
  | 'respects-windows'
  | 'signals-table-size';

export type Need =
  | 'cancellation'
  | 'concurrency'
  | 'default-frame-size'
  | 'default-window'
  | 'later-request'
  | 'negative-window'
  | 'push'
  | 'push-disabled'
  | 'push-taken'
  | 'unfinished-upload'
  | 'upload'
  | 'upload-after-response';
