// Decides which stream a header block is for, opening or reserving it if it is new.
// Each method returns undefined for a block to be decoded and dropped, or throws.
import { ConnectionError, StreamError } from '../errors.js';
import type { Limits } from '../limits.js';
import { ErrorCode, type Role } from '../protocol.js';
import type { LocalSettings } from '../settings.js';
import type { Shutdown } from '../shutdown.js';
import { allows, HALF_CLOSED_REMOTE, IDLE, RECEIVE_END, RECEIVE_HEADERS, RESERVED_REMOTE } from '../streams/state.js';
import type { Stream } from '../streams/stream.js';
import type { StreamTable } from '../streams/stream-table.js';

export class Admission {
  readonly #role: Role;
  readonly #streams: StreamTable;
  readonly #local: LocalSettings;
  readonly #shutdown: Shutdown;
  readonly #limits: Limits;

  constructor(role: Role, streams: StreamTable, local: LocalSettings, shutdown: Shutdown, limits: Limits) {
    this.#role = role;
    this.#streams = streams;
    this.#local = local;
    this.#shutdown = shutdown;
    this.#limits = limits;
  }

  headers(id: number): Stream | undefined {
    const streams = this.#streams;
    const isNewRequest = this.#role === 'server' && id > streams.highestRemoteId && !streams.isLocal(id);
    const stream = isNewRequest ? this.#newRequest(id) : this.#existing(id);
    if (stream !== undefined) streams.advance(stream, RECEIVE_HEADERS);
    return stream;
  }

  // RFC 9113 §6.6, §8.4
  promise(parentId: number, id: number): Stream | undefined {
    const streams = this.#streams;
    if (this.#role === 'server') throw protocolError('PUSH_PROMISE from a client');
    if (this.#local.tolerated('enablePush') === 0) throw protocolError('PUSH_PROMISE though push is disabled');
    if (!streams.isLocal(parentId)) throw protocolError('PUSH_PROMISE on a pushed stream');
    if (streams.isLocal(id) || !streams.isIdle(id)) throw protocolError(`stream ${id} cannot be promised`);
    const parent = streams.addressedBy('PUSH_PROMISE', parentId);
    if (parent === undefined ? !streams.wasAbandoned(parentId) : !allows(parent.stateCode, RECEIVE_END)) {
      throw protocolError(`PUSH_PROMISE on stream ${parentId}, which the server has ended`);
    }
    if (this.#shutdown.crossed(id)) {
      streams.decline(id);
      return undefined;
    }
    const wanted = parent !== undefined && this.#local.latest.enablePush === 1;
    if (!wanted || streams.reservedRemote >= this.#limits.reservedStreams) {
      streams.decline(id);
      throw new StreamError(id, ErrorCode.Cancel, 'the push is not wanted');
    }
    return streams.createRemote(id, RESERVED_REMOTE);
  }

  #newRequest(id: number): Stream | undefined {
    if (this.#shutdown.crossed(id)) {
      this.#streams.decline(id);
      return undefined;
    }
    if (!this.#withinConcurrencyLimit()) {
      this.#streams.decline(id);
      throw refusal(id);
    }
    return this.#streams.createRemote(id, IDLE);
  }

  // RFC 9113 §5.1
  #existing(id: number): Stream | undefined {
    const stream = this.#streams.addressedBy('HEADERS', id);
    if (stream === undefined) {
      if (!this.#shutdown.crossed(id)) this.#streams.excuseLateFrame('HEADERS', id);
    } else if (stream.stateCode === HALF_CLOSED_REMOTE) {
      throw new StreamError(id, ErrorCode.StreamClosed, 'HEADERS after END_STREAM');
    } else if (!allows(stream.stateCode, RECEIVE_HEADERS)) {
      throw protocolError(`HEADERS on stream ${id}, which is ${stream.state}`);
    } else if (stream.stateCode === RESERVED_REMOTE && !this.#withinConcurrencyLimit()) {
      throw refusal(id);
    }
    return stream;
  }

  /** RFC 9113 §5.1.2. A peer that has acknowledged the limit has no excuse. */
  #withinConcurrencyLimit(): boolean {
    const active = this.#streams.activeRemote;
    if (active < this.#local.latest.maxConcurrentStreams) return true;
    if (active < this.#local.tolerated('maxConcurrentStreams')) return false;
    throw protocolError('SETTINGS_MAX_CONCURRENT_STREAMS exceeded');
  }
}

function refusal(id: number): StreamError {
  return new StreamError(id, ErrorCode.RefusedStream, 'too many concurrent streams');
}

function protocolError(reason: string): ConnectionError {
  return new ConnectionError(ErrorCode.Protocol, reason);
}
