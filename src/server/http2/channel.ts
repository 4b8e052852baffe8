// An answer in pieces, as HTTP/2 frames. What is legal goes through the session, like any response; the rest goes around it.
import type { BlockStep, Framed, Step } from '../../config/faults.js';
import type { MockStream } from '../../config/mock-config.js';
import { encodeFrame, type Framing, type Stream, UsageError } from '../../h2/index.js';
import type { Body, Fields, Request } from '../../http/message.js';
import type { Octets } from '../../text/octets.js';
import { Channel, type ChannelListener, type DataFraming, type SignalStep } from '../answer/channel.js';
import type { ChannelGroup } from './channel-group.js';
import { streamIdOf } from './stream-ids.js';

export class Http2Channel extends Channel {
  readonly #group: ChannelGroup;
  /** Absent on a new connection's channel. */
  readonly #stream: Stream | undefined;
  #promisedId = 0;
  /** What the last step waits for: its stream's queue to drain, or the connection's window to pass this size. */
  #awaited: 'drain' | number | undefined;
  /** One of its own steps is running, so a stream that closes now does so on purpose. */
  #signalling = false;

  constructor(group: ChannelGroup, stream?: Stream, request?: Request, uploading?: boolean) {
    super(group.connection, request, uploading);
    this.#group = group;
    this.#stream = stream;
  }

  get congested(): boolean {
    const awaited = this.#awaited;
    if (typeof awaited === 'number' && this.#group.session.sendWindow() > awaited) this.#await(undefined);
    return this.#awaited !== undefined || this.#group.congested;
  }

  get answered(): boolean {
    return this.#stream === undefined || !this.#group.breaker.isWritable(this.#stream);
  }

  override announce(step: Step): void {
    this.#group.pump.tap?.step?.(this.#stream?.id ?? 0, step.do);
  }

  override attach(listener: ChannelListener): void {
    this.#group.members.add(this);
    super.attach(listener);
  }

  override release(): void {
    this.#await(undefined);
    super.release();
    this.#group.release(this);
  }

  override expect(step: Step<'expect'> | undefined): void {
    const { watchers } = this.#group;
    super.expect(step);
    if (this.expecting && step?.event !== 'reset' && step?.event !== 'request-end') watchers.add(this);
    else watchers.delete(this);
    // Those that came before must see the streams too, before the next step closes any.
    if (step?.event === 'streams' && !this.expecting) this.#group.pollWatchers();
  }

  drained(): void {
    if (this.#awaited === 'drain') this.#await(undefined);
    this.poll();
  }

  closed(): void {
    const cause = this.#stream?.closure?.cause;
    if (cause === 'reset-received') this.listener?.reset();
    else if (cause !== 'complete' && !this.#signalling) this.cancel();
    this.drained();
  }

  protected hasHappened({ event, count }: Step<'expect'>): boolean {
    const stream = this.#stream;
    switch (event) {
      case 'ping-ack':
        return this.#group.unansweredPings === 0;
      case 'settings-ack':
        return this.#group.breaker.settingsAcknowledged;
      case 'streams':
        return this.#group.session.streamCount >= count;
      case 'request-end':
        return !this.uploading || stream?.closure !== undefined;
      case 'reset':
        return stream?.closure?.cause === 'reset-received';
    }
  }

  headers(fields: Fields, step: BlockStep, endStream: boolean): void {
    const { session, breaker } = this.#group;
    const own = this.#writable(step);
    if (own !== undefined && this.#isLegal(step)) {
      if (this.#accepted(() => session.respond(own, fields, endStream, framingOf(step)))) return;
    }
    const streamId = this.#id(step.stream);
    const block = this.#blockOf(fields, step);
    breaker.block({ type: 'HEADERS', streamId, endStream, endHeaders: !step.unfinished }, block, framingOf(step) ?? {});
    if (endStream && own !== undefined) breaker.ended(own);
  }

  trailers(fields: Fields, step: BlockStep, endStream: boolean): void {
    this.headers(fields, step, endStream);
  }

  data(bytes: Body, step: DataFraming, endStream: boolean): number {
    const { session, breaker } = this.#group;
    const own = this.#writable(step);
    const metered = !step.ignoreWindow && this.#isLegal(step);
    if (own !== undefined && metered) {
      if (this.#accepted(() => session.sendData(own, bytes, endStream, framingOf(step)))) return bytes.length;
    }
    const buffer = typeof bytes === 'string' ? toBuffer(bytes) : bytes;
    const sent = breaker.data(this.#id(step.stream), buffer, endStream, framingOf(step) ?? {}, metered);
    this.#group.wrote(step.frameBytes === undefined ? sent : Infinity);
    if (sent < bytes.length) this.#await(step.paddingBytes === undefined ? 0 : step.paddingBytes + 1);
    else if (endStream && own !== undefined) breaker.ended(own);
    return sent;
  }

  promise(fields: Fields, step: Step<'push-promise'>): void {
    const { session, breaker, owner } = this.#group;
    // A pushed request may match the service that pushed it.
    if (this.#stream !== undefined && this.#stream.id % 2 === 0) return;
    const own = this.#writable(step);
    const legal = own !== undefined && session.canOpenStream && step.promised === undefined && this.#isLegal(step);
    let promised: Stream | undefined;
    if (legal && step.answer) {
      this.#accepted(() => {
        promised = session.pushPromise(own, fields, framingOf(step));
      });
    }
    if (promised !== undefined) {
      this.#promisedId = promised.id;
      this.#group.wrote(0);
      owner.answerPush(promised, fields);
    } else if (!step.optional) {
      const streamId = this.#id(step.stream);
      const promisedId = breaker.spendId(step.promised === undefined ? undefined : this.#id(step.promised));
      const opener = { type: 'PUSH_PROMISE', streamId, promisedId, endHeaders: !step.unfinished } as const;
      this.#promisedId = promisedId;
      breaker.block(opener, this.#blockOf(fields, step), framingOf(step) ?? {});
    }
  }

  signal(step: SignalStep): void {
    this.#signalling = true;
    this.#signal(step);
    this.#signalling = false;
    this.#group.wrote(step.do === 'raw' ? step.bytes.length : step.do === 'frame' ? step.payload.length : 0);
  }

  #signal(step: SignalStep): void {
    const group = this.#group;
    const { session, breaker } = group;
    switch (step.do) {
      case 'rst-stream':
        this.#reset(step);
        break;
      case 'goaway':
        breaker.goAway(this.#id(step.lastStream), step.code, step.debugText);
        break;
      case 'ping':
        if (!step.ack) group.unansweredPings++;
        breaker.frame({ type: 'PING', streamId: 0, data: toBuffer(step.data), ack: step.ack });
        break;
      case 'settings':
        this.#settings(step);
        break;
      case 'window-update':
        this.#updateWindow(step);
        break;
      case 'table-size':
        breaker.setTableSize(step.bytes);
        break;
      case 'frame':
        session.sendRaw(rawFrame(step, this.#id(step.stream)));
        break;
      case 'raw':
        session.sendRaw(step.bytes);
        break;
      case 'preface':
        group.owner.sendPreface?.();
        break;
      default:
        group.hangUp(step.do);
    }
  }

  #reset({ stream: target, code, optional }: Step<'rst-stream'>): void {
    const { session, breaker } = this.#group;
    const streamId = this.#id(target);
    const stream = breaker.stream(streamId);
    if (stream !== undefined) session.reset(stream, code);
    else if (!optional) breaker.frame({ type: 'RST_STREAM', streamId, code });
  }

  #settings({ entries, ack }: Step<'settings'>): void {
    const { breaker } = this.#group;
    if (!ack) breaker.settings(entries);
    else if (entries.length > 0 || !breaker.acknowledgeSettings())
      breaker.frame({ type: 'SETTINGS', streamId: 0, ack, entries });
  }

  #updateWindow({ stream: target, increment }: Step<'window-update'>): void {
    const { session, breaker } = this.#group;
    const streamId = this.#id(target);
    const stream = breaker.stream(streamId);
    const known = streamId === 0 || stream !== undefined;
    if (known && this.#accepted(() => session.sendWindowUpdate(stream, increment))) return;
    breaker.frame({ type: 'WINDOW_UPDATE', streamId, increment });
  }

  /** Tries a call of the session, which refuses before it changes anything. A call that gives false was queued. */
  #accepted(call: () => unknown): boolean {
    try {
      if (call() === false) this.#await('drain');
      return true;
    } catch (error) {
      if (error instanceof UsageError) return false;
      throw error;
    }
  }

  /** While it waits for the client, the write timeout runs. */
  #await(awaited: 'drain' | number | undefined): void {
    const { owner, watchers } = this.#group;
    owner.countQueued(Number(awaited !== undefined) - Number(this.#awaited !== undefined));
    if (typeof awaited === 'number') watchers.add(this);
    else if (typeof this.#awaited === 'number') watchers.delete(this);
    this.#awaited = awaited;
  }

  /** Its own stream, if the step is for that and it may still send. */
  #writable(step: Framed): Stream | undefined {
    const stream = this.#stream;
    return stream?.id === this.#id(step.stream) && this.#group.breaker.isWritable(stream) ? stream : undefined;
  }

  /** As far as its framing goes. */
  #isLegal({ frameBytes = 0, block, unfinished }: BlockStep): boolean {
    return frameBytes <= this.#group.session.remoteSettings.maxFrameSize && block === undefined && !unfinished;
  }

  #blockOf(fields: Fields, step: BlockStep): Buffer {
    const block = step.block === undefined ? this.#group.session.encodeFields(fields) : toBuffer(step.block);
    this.#group.wrote(block.length);
    return block;
  }

  #id(stream: MockStream): number {
    return streamIdOf(stream, this.#stream?.id ?? 0, this.#group.breaker.highestPeerId, this.#promisedId);
  }
}

function framingOf({ frameBytes, paddingBytes }: Framed): Framing | undefined {
  return (frameBytes ?? paddingBytes) === undefined ? undefined : { frameSize: frameBytes, padLength: paddingBytes };
}

function rawFrame({ type, flags, payload, length }: Step<'frame'>, streamId: number): Buffer {
  const bytes = encodeFrame({ type: 'RAW', typeCode: type, flags, streamId, payload: toBuffer(payload) });
  bytes.writeUIntBE(length % 2 ** 24, 0, 3);
  return bytes;
}

function toBuffer(octets: Octets): Buffer {
  return Buffer.from(octets, 'latin1');
}
