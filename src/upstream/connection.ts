// What a client connection of either protocol is to its owner: a pool, or a client of `h2mock load`.
import type { Socket } from 'node:net';
import type { SessionOptions } from '../h2/index.js';
import type { Tracer } from '../net/trace/tracer.js';
import type { Call, CallHolder } from './call.js';

export interface ConnectionSettings {
  readonly session: SessionOptions;
  readonly tracer?: Tracer;
  /** For HTTP/1.1: how many requests without a body may await their answers. 1 unless given. */
  readonly pipelineDepth?: number;
  /** For HTTP/1.1: each request says `connection: close`. */
  readonly singleUse?: boolean;
  /** For HTTP/1.1: the first request offers `Upgrade: h2c`. */
  readonly offersUpgrade?: boolean;
}

/** Why a connection takes no more calls. After an orderly end, another connection is likely to do well. */
export interface Ending {
  readonly reason: string;
  readonly orderly: boolean;
}

export interface ConnectionOwner {
  /** The connection may have room again. */
  vacated(connection: ClientConnection): void;
  /** The connection has an `ending`. Said once. */
  retired(connection: ClientConnection): void;
  /** The server has certainly not processed this call. It was `busy` if it took on others in its place. */
  refused(call: Call, reason: string, busy: boolean): void;
  /** The server wants HTTP/1.1. Returns whether it is going to get it. */
  fallBack?(): boolean;
  /** The server has answered this call with 101, and `rest` is the start of its HTTP/2. */
  upgraded?(connection: ClientConnection, call: Call, rest: Buffer): void;
  sawGoAway?(code: number): void;
}

export const CLOSED_BY_SERVER = 'the server closed the connection';
const UNWANTED: Ending = { reason: 'the connection was no longer wanted', orderly: true };

let lastId = 0;

export abstract class ClientConnection implements CallHolder {
  /** No other connection of this thread has it. */
  readonly id = ++lastId;
  readonly socket: Socket;
  readonly settings: ConnectionSettings;
  ending: Ending | undefined = undefined;
  protected readonly owner: ConnectionOwner;

  constructor(socket: Socket, owner: ConnectionOwner, settings: ConnectionSettings) {
    this.socket = socket;
    this.settings = settings;
    this.owner = owner;
  }

  /** It can take a call now. */
  abstract get hasRoom(): boolean;
  abstract get bytesSent(): number;
  abstract send(call: Call): void;
  abstract abandon(call: Call, resetCode?: number): void;
  abstract forward(call: Call): boolean;
  abstract regulate(call: Call): void;
  abstract receive(bytes: Buffer): void;
  /** Nothing more will arrive. It may be told twice. */
  abstract inputEnded(failure: string | undefined): void;
  /** Output leaves at the end of the event loop's turn. After `cork` it waits for `flush`, which must follow. */
  abstract cork(): void;
  abstract flush(): void;
  /** Retires it if it has been idle for too long, and drops it if the server seems to be gone. */
  abstract inspect(nowMs: number): void;
  protected abstract closeIfDone(): void;

  /** Takes no more calls, and closes once those it has are over. The first fault explains the end best. */
  retire(ending = UNWANTED): void {
    const earlier = this.ending;
    if (earlier === undefined || (earlier.orderly && !ending.orderly)) this.ending = ending;
    if (earlier === undefined) this.owner.retired(this);
    this.closeIfDone();
  }
}
