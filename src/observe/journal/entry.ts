// The journal as users see it, through the admin API and the library.
import type { ShortWhere } from '../../config/mock-config.js';
import type { FullNearMiss } from '../../router/near-miss/all-rules.js';
import type { RecordedCallback } from '../../server/observer.js';

export type { RecordedCallback };

/** By lower-case name. A header that came more than once has a list. */
export type RecordedHeaders = Record<string, string | string[]>;

export interface RecordedMessage {
  headers: RecordedHeaders;
  /** As UTF-8 text. For a call of a gRPC method, its last message as JSON. */
  body: string;
  /** The exact bytes, present only if `body` is not those. */
  bodyBase64?: string;
  /** For a call of a gRPC method: each message that was kept whole, in protobuf's JSON. */
  messages?: unknown[];
  /** The size of the whole body, which is more than was kept if `bodyTruncated`. */
  bodyBytes: number;
  bodyTruncated: boolean;
  trailers: RecordedHeaders;
}

export interface RecordedResponse extends RecordedMessage {
  /** Its name in the config; null if it is not one of the service's responses. */
  name: string | null;
  status: number;
}

export interface RecordedRequest extends RecordedMessage {
  /** Tells it from the mock's other requests. */
  id: string;
  /** When its headers arrived, in ISO 8601. */
  time: string;
  durationMs: number;
  /** An IP address. */
  client: string;
  protocol: 'HTTP/2' | 'HTTP/1.1' | 'HTTP/1.0';
  method: string;
  /** With its query. */
  path: string;
  /** The name of the service that it matched. */
  service: string | null;
  nearMiss: FullNearMiss | null;
  /** `ignored` got no answer on purpose; `aborted` lost its stream or connection first. */
  outcome: 'answered' | 'ignored' | 'aborted';
  response: RecordedResponse | null;
  /** Those that have ended so far. */
  callbacks: RecordedCallback[];
}

/** A request must meet every condition that is given. */
export interface RequestFilter {
  method?: string;
  /** The whole path, with or without its query. */
  path?: string;
  pathPrefix?: string;
  /** Each must be present with exactly this value. */
  headers?: Record<string, string>;
  bodyContains?: string;
  service?: string;
  /** Whether any service matched. */
  matched?: boolean;
  status?: number;
  /** As in a service. A parameter of the path is that of the service which the request matched. */
  where?: ShortWhere;
  /** Keeps only so many, the latest. */
  limit?: number;
}

export interface JournalPage {
  /** How many meet the filter, whatever its limit. */
  count: number;
  /** How many the journal has forgotten for lack of room. */
  dropped: number;
  /** In order of arrival. */
  requests: RecordedRequest[];
}
