// What a pool and its connections know of each other.
import type { Socket } from 'node:net';
import type { SessionOptions } from '../h2/index.js';
import type { Tracer } from '../net/trace/tracer.js';
import type { Call, CallHolder } from './call.js';

export interface Connection extends CallHolder {
  readonly line: Line;
  /** It can take a call now. */
  readonly hasRoom: boolean;
  send(call: Call): void;
  receive(bytes: Buffer): void;
  /** Nothing more will arrive. It may be told twice. */
  inputEnded(failure: string | undefined): void;
  /** Takes no more calls, and closes once those it has are over. */
  retire(): void;
  /** Retires it if it has been idle for too long, and drops it if the server seems to be gone. */
  inspect(nowMs: number): void;
}

/** An open socket. Its connection changes when HTTP/1.1 is upgraded. */
export interface Line {
  readonly id: number;
  readonly socket: Socket;
  readonly owner: ConnectionOwner;
  readonly session: SessionOptions;
  readonly tracer: Tracer | undefined;
}

export interface ConnectionOwner {
  /** The connection may have room again. */
  vacated(connection: Connection): void;
  /** The connection takes no more calls. Said once. */
  retired(connection: Connection): void;
  /** The server has certainly not processed this call. It was `busy` if it took on others in its place. */
  refused(call: Call, reason: string, busy: boolean): void;
  /** The server wants HTTP/1.1. Returns whether it is going to get it. */
  fallBack(): boolean;
  /** The server has answered this call with 101, and `rest` is the start of its HTTP/2. */
  upgraded(connection: Connection, call: Call, rest: Buffer): void;
}
