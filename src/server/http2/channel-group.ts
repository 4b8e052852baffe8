// What the channels of one HTTP/2 connection share. It is made when the first of them is.
import type { Session, Stream } from '../../h2/index.js';
import type { RuleBreaker } from '../../h2/rule-breaker.js';
import type { Fields } from '../../http/message.js';
import { endGracefully } from '../../net/linger.js';
import type { SessionPump } from '../../net/session-pump.js';
import type { Channel } from '../answer/channel.js';
import type { ServerConnection } from '../connection/connection.js';
import { resetTcp } from '../connection/tcp-reset.js';

/** Frames that pass flow control by wait for the socket once there are this many bytes of them. */
const UNMETERED_BYTES = 64 * 1024;
/** What the smallest of them counts for, which keeps their number below the engine's flood limits. */
const LEAST_FRAME_BYTES = 256;

/** What a group needs of its protocol. */
export interface GroupOwner {
  readonly session: Session;
  /** Changes the number of responses that wait for the client to read. */
  countQueued(change: number): void;
  /** Has the services answer a request that has been promised. */
  answerPush(promised: Stream, fields: Fields): void;
  sendPreface?(): void;
}

export class ChannelGroup {
  readonly connection: ServerConnection;
  readonly owner: GroupOwner;
  readonly session: Session;
  readonly breaker: RuleBreaker;
  readonly members = new Set<Channel>();
  /** The channels that wait for something that any read may bring. */
  readonly watchers = new Set<Channel>();
  unansweredPings = 0;
  /** No step may send anything for now. */
  congested = false;
  readonly pump: SessionPump;
  #unmeteredBytes = 0;

  constructor(connection: ServerConnection, owner: GroupOwner, pump: SessionPump) {
    this.connection = connection;
    this.owner = owner;
    this.session = owner.session;
    this.breaker = owner.session.ruleBreaker();
    this.pump = pump;
  }

  pollWatchers(): void {
    for (const channel of this.watchers) channel.poll();
  }

  /** Notes bytes that were written with nothing to hold them back. */
  wrote(bytes: number): void {
    this.#unmeteredBytes += Math.max(bytes, LEAST_FRAME_BYTES);
    if (this.#unmeteredBytes < UNMETERED_BYTES || this.congested) return;
    this.congested = true;
    this.pump.whenFlushed(() => {
      this.congested = false;
      this.#unmeteredBytes = 0;
      for (const channel of this.members) channel.poll();
    });
  }

  hangUp(how: 'close' | 'tcp-reset'): void {
    this.congested = true;
    this.pump.whenFlushed(() => {
      this.session.close();
      this.close();
      if (how === 'close') endGracefully(this.connection.socket);
      else resetTcp(this.connection.socket);
    });
  }

  release(channel: Channel): void {
    this.members.delete(channel);
    // A session that has finished was kept open for its steps.
    if (this.session.finished) this.pump.wake();
  }

  close(): void {
    for (const channel of this.members) channel.cancel();
  }
}
