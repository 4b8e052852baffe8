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
  /** How far a server may run ahead of a paused HTTP/2 stream. 16 MiB unless given. */
  readonly windowBytes?: number;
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
  /** While those are at the server's limit of streams, more are opened, up to this many in all. */
  readonly maxConnections?: number;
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

export interface StreamRequest extends Omit<UpstreamRequest, 'body'> {
  /** The whole body. Without it, the body is what `write` and `end` give, and a `content-length` must be right. */
  readonly body?: Body;
  /** The fields are as `prepareFields` would give them, so that it need not look at them again. */
  readonly prepared?: boolean;
  /** With `head`, the timeout is for how long the server may keep us waiting until its response begins. */
  readonly timeoutFor?: 'head';
}

/** Hears `onHead`, any `onData` and `onEnd`, unless `onFailure` or a cancellation cuts that short. */
export interface StreamListener {
  /** `:status` first, and no hop-by-hop field. If `ended`, the response is these fields alone. */
  onHead(fields: Fields, ended: boolean): void;
  /** The bytes are overwritten after this call. */
  onData(input: Buffer, start: number, end: number): void;
  onEnd(trailers: Fields | undefined): void;
  /** After a `write` that returned false. It may come after `onEnd`. */
  onDrain?(): void;
  onFailure(reason: string, cause: StreamFailure): void;
}

/** The reason for a failure that a caller can mend, each in its own way. */
export const SPEAKS_HTTP1 = 'the server speaks HTTP/1.1 there, not HTTP/2';

export interface StreamFailure {
  readonly timedOut: boolean;
  /** That of the server's RST_STREAM. */
  readonly resetCode: number | undefined;
}

/** Once the server wants no more of the request, what is written is dropped. */
export interface UpstreamStream {
  /** The bytes must not change afterwards. After false, wait for `onDrain`. */
  write(piece: Body): boolean;
  end(trailers?: Fields): void;
  /** Holds the server back. Data that is on its way still arrives: a window, or on HTTP/1.1 a read. */
  pause(): void;
  resume(): void;
  /** Resets the stream, with CANCEL unless given. The listener hears nothing more. */
  cancel(resetCode?: number): void;
}

/** Gets a connection's client id, or -1 and the reason. */
export type ConnectCallback = (clientId: number, failure?: string) => void;

/** It keeps the process alive only while a request or a connection attempt is under way. */
export interface Upstream {
  request(request: UpstreamRequest, listener: UpstreamListener): UpstreamCall;
  /** Streams both ways. */
  open(request: StreamRequest, listener: StreamListener): UpstreamStream;
  /** Connects to a URL's origin ahead of time, unless a connection is open already. */
  connect(url: Octets, route: Route, done: ConnectCallback): void;
  /** A name's addresses, or none. Answers up to `ttlMs` old are reused, and concurrent calls share one look-up. */
  resolve(name: string, ttlMs: number, done: (addresses: readonly string[]) => void): void;
  /** Fails what is under way, and closes every connection. */
  close(): void;
}
