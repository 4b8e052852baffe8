// The client as its users see it. No callback is made from within the call that was given it, and nothing throws:
// a bad argument is a failure like any other. Reasons are printable clauses, such as "timed out after 5000 ms".
import type { Body, Fields } from '../http/message.js';
import type { ClientTls, Resolver } from '../net/connect.js';
import type { Octets } from '../text/octets.js';

export type Protocol = 'h2' | 'http/1.1';

export interface UpstreamOptions {
  readonly tls?: ClientTls;
  /** For `http:` requests that name no protocol. HTTP/2 with prior knowledge unless given. */
  readonly cleartextProtocol?: Protocol;
  /** For `https:` requests that name no protocol. ALPN chooses unless given. */
  readonly tlsProtocol?: Protocol;
  /** 64 MiB unless given. */
  readonly maxResponseBytes?: number;
  /** The most HTTP/1.1 connections to one origin. 1,024 unless given. */
  readonly maxHttp1Connections?: number;
  readonly resolver?: Resolver;
  /** Each HTTP/2 connection's first stream id, for testing what happens when ids run out. */
  readonly firstStreamId?: number;
}

/** How to reach an origin. */
export interface Route {
  /** The only protocol to use. Without it, a server that asks for HTTP/1.1 gets it. */
  readonly protocol?: Protocol;
  /** `host:port` or a URL, to connect to in place of `:authority`, which is still sent and still names the server. */
  readonly connectTo?: Octets;
  /** How many HTTP/2 connections share the origin's requests. 1 unless given. */
  readonly connections?: number;
}

export interface UpstreamRequest extends Route {
  /**
   * As a user wrote them, in any order and case. `:authority` (or `host`) is needed; `:scheme`, `:method` and `:path`
   * are `http`, `GET` and `/` unless given. Hop-by-hop fields are dropped, and `content-length` is corrected.
   */
  readonly fields: Fields;
  readonly body: Body;
  /** For all of it: connecting, queueing, retries and the response. */
  readonly timeoutMs: number;
}

export interface UpstreamResponse {
  /** `:status` first, and no hop-by-hop field. */
  readonly fields: Fields;
  readonly body: Octets;
  readonly trailers: Fields | undefined;
}

/** Hears one of `onResponse` and `onFailure`, once, unless the call is cancelled. */
export interface UpstreamListener {
  /** At most once, and before any response. No other request of this client gets the same pair of ids. */
  onSent?(clientId: number, streamId: number): void;
  onResponse(response: UpstreamResponse): void;
  onFailure(reason: string): void;
}

export interface UpstreamCall {
  /** Resets the stream. The listener hears nothing more. */
  cancel(): void;
}

/** Gets a connection's client id, or -1 and the reason. */
export type ConnectCallback = (clientId: number, failure?: string) => void;

/** It keeps the process alive only while a request or a connection attempt is under way. */
export interface Upstream {
  request(request: UpstreamRequest, listener: UpstreamListener): UpstreamCall;
  /** Connects to a URL's origin ahead of time, unless a connection is open already. */
  connect(url: Octets, route: Route, done: ConnectCallback): void;
  /** A name's addresses, or none. Answers up to `ttlMs` old are reused, and concurrent calls share one look-up. */
  resolve(name: string, ttlMs: number, done: (addresses: readonly string[]) => void): void;
  /** Fails what is under way, and closes every connection. */
  close(): void;
}
