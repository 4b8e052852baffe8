// Owns every stream's life: its id, its state changes, the counts that limits need, and its memory once closed.
import { ConnectionError, requireInteger, StreamError, UsageError } from '../errors.js';
import { ErrorCode, MAX_STREAM_ID, type Role } from '../protocol.js';
import { type LocalSettings, type Settings, UNLIMITED } from '../settings.js';
import { ClosedStreams, Fate } from './closed-streams.js';
import { CLOSED, IDLE, isActive, nextState, RESERVED_REMOTE } from './state.js';
import { type Closure, COMPLETE, Stream } from './stream.js';
import { StreamMap } from './stream-map.js';

/** Closed streams are remembered up to the concurrency limit, and within these bounds if that is absent or huge. */
const MEMORY_WITHOUT_LIMIT = 128;
const MEMORY_AT_MOST = 16_384;

export interface StreamObserver {
  opened(stream: Stream): void;
  /** Drops what is held for a closed stream. The application must not be called yet. */
  released(stream: Stream): void;
  closed(stream: Stream): void;
}

export class StreamTable {
  /** The highest ids that have been on the wire. Anything above is idle. */
  highestLocalId = 0;
  highestRemoteId = 0;
  nextLocalId: number;
  activeLocal = 0;
  activeRemote = 0;
  reservedRemote = 0;
  /** Streams that we closed, less the END_STREAM frames that have been excused on that account. */
  #endsOwed = 0;
  readonly #streams = new StreamMap();
  readonly #closed = new ClosedStreams();
  readonly #localParity: number;
  readonly #local: LocalSettings;
  readonly #remote: Readonly<Settings>;
  readonly #observer: StreamObserver;

  constructor(
    role: Role,
    local: LocalSettings,
    remote: Readonly<Settings>,
    observer: StreamObserver,
    firstId?: number,
  ) {
    this.#localParity = role === 'client' ? 1 : 0;
    this.nextLocalId = firstId ?? 2 - this.#localParity;
    requireInteger('firstStreamId', this.nextLocalId, 1, MAX_STREAM_ID);
    if (!this.isLocal(this.nextLocalId)) throw new UsageError(`a ${role} cannot open stream ${firstId}`);
    this.#local = local;
    this.#remote = remote;
    this.#observer = observer;
  }

  /** Streams that are not closed, queued requests included. */
  get size(): number {
    return this.#streams.size;
  }

  get hasLocalIds(): boolean {
    return this.nextLocalId <= MAX_STREAM_ID;
  }

  /** A snapshot, so that callers may close streams as they go. */
  list(): Stream[] {
    return this.#streams.list();
  }

  get(id: number): Stream | undefined {
    return this.#streams.get(id);
  }

  isLocal(id: number): boolean {
    return (id & 1) === this.#localParity;
  }

  isIdle(id: number): boolean {
    return id > (this.isLocal(id) ? this.highestLocalId : this.highestRemoteId);
  }

  /** The stream that a received frame is on, or undefined if that is closed. */
  addressedBy(frameName: string, id: number): Stream | undefined {
    // RFC 9113 §5.1
    if (this.isIdle(id)) throw new ConnectionError(ErrorCode.Protocol, `${frameName} on idle stream ${id}`);
    return this.#streams.get(id);
  }

  /** Whether it was we who closed this stream, as far as we remember. */
  wasAbandoned(id: number): boolean {
    return this.#closed.recall(id) === Fate.Abandoned;
  }

  /** Returns only if this HEADERS or DATA may have crossed our own closing of the stream (RFC 9113 §5.1). */
  excuseLateFrame(frameName: 'HEADERS' | 'DATA', id: number): void {
    const fate = this.#closed.recall(id);
    if (fate === Fate.Abandoned) return;
    // RFC 9113 §5.1.1
    if (fate === Fate.Skipped && frameName === 'HEADERS') {
      throw new ConnectionError(ErrorCode.Protocol, `HEADERS on stream ${id}, whose id was passed over`);
    }
    const reason = `${frameName} on closed stream ${id}`;
    throw fate === Fate.Ended
      ? new ConnectionError(ErrorCode.StreamClosed, reason)
      : new StreamError(id, ErrorCode.StreamClosed, reason);
  }

  /** Whether an END_STREAM on a closed stream can be put down to our closing it: each closing accounts for one. */
  excuseLateEnd(): boolean {
    if (this.#endsOwed === 0) return false;
    this.#endsOwed--;
    return true;
  }

  createLocal(state: number): Stream {
    const id = this.nextLocalId;
    this.nextLocalId += 2;
    return this.#add(id, state);
  }

  createRemote(id: number, state: number): Stream {
    this.highestRemoteId = id;
    const stream = this.#add(id, state);
    if (state === RESERVED_REMOTE) {
      this.reservedRemote++;
      stream.endSubmitted = true;
    }
    return stream;
  }

  /** Uses up an id of the peer's without opening its stream. Further frames on it are ignored. */
  decline(id: number): void {
    this.highestRemoteId = id;
    this.#remember(id, Fate.Abandoned);
  }

  /** Applies an event that the stream's state allows. */
  advance(stream: Stream, event: number): void {
    const state = nextState(stream.stateCode, event);
    if (state === CLOSED) this.close(stream, COMPLETE);
    else if (state !== stream.stateCode) this.#setState(stream, state);
  }

  close(stream: Stream, closure: Closure): void {
    if (stream.stateCode === CLOSED) return;
    this.#release(stream, closure);
    this.#observer.closed(stream);
  }

  /** Closes each stream that is given a closure, and only then says so: no callback can send on one that is doomed. */
  closeMany(closureOf: (stream: Stream) => Closure | undefined): void {
    const doomed = this.list().filter((stream) => {
      const closure = closureOf(stream);
      if (closure !== undefined) this.#release(stream, closure);
      return closure !== undefined;
    });
    for (const stream of doomed) this.#observer.closed(stream);
  }

  #release(stream: Stream, closure: Closure): void {
    const wasOnWire = stream.stateCode !== IDLE;
    this.#setState(stream, CLOSED);
    stream.closure = closure;
    this.#streams.delete(stream);
    if (wasOnWire) this.#remember(stream.id, fateOf(closure));
    this.#observer.released(stream);
  }

  #add(id: number, state: number): Stream {
    const stream = new Stream(id, state, this.#remote.initialWindowSize);
    this.#streams.add(stream);
    this.#observer.opened(stream);
    return stream;
  }

  #setState(stream: Stream, state: number): void {
    const change = Number(isActive(state)) - Number(isActive(stream.stateCode));
    if (this.isLocal(stream.id)) this.activeLocal += change;
    else this.activeRemote += change;
    if (stream.stateCode === RESERVED_REMOTE) this.reservedRemote--;
    stream.stateCode = state;
  }

  #remember(id: number, fate: number): void {
    const limit = this.#local.latest.maxConcurrentStreams;
    const capacity = limit === UNLIMITED ? MEMORY_WITHOUT_LIMIT : Math.min(limit - this.activeRemote, MEMORY_AT_MOST);
    this.#closed.remember(id, fate, capacity);
    if (fate === Fate.Abandoned) this.#endsOwed++;
  }
}

function fateOf({ cause }: Closure): number {
  if (cause === 'complete') return Fate.Ended;
  return cause === 'reset-received' ? Fate.ResetByPeer : Fate.Abandoned;
}
