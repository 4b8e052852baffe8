// Receives the frames that carry no part of a message.
import { ConnectionError, StreamError } from '../errors.js';
import type { Frame } from '../frames/frame.js';
import type { SessionHandler } from '../handler.js';
import type { Negotiation } from '../negotiation.js';
import type { SessionConfig } from '../options.js';
import type { Priorities } from '../priority/priorities.js';
import { ErrorCode, errorCodeName } from '../protocol.js';
import type { FrameWriter } from '../send/frame-writer.js';
import type { Sender } from '../send/sender.js';
import type { LocalSettings } from '../settings.js';
import type { Shutdown } from '../shutdown.js';
import { RESERVED_REMOTE } from '../streams/state.js';
import type { StreamTable } from '../streams/stream-table.js';
import { type FloodGuard, limitExceeded } from './flood-guard.js';

/** The parts that control frames act on. */
interface Controlled {
  readonly local: LocalSettings;
  readonly streams: StreamTable;
  readonly writer: FrameWriter;
  readonly sender: Sender;
  readonly priorities: Priorities;
  readonly negotiation: Negotiation;
  readonly shutdown: Shutdown;
  readonly guard: FloodGuard;
}

export class ControlReceiver {
  readonly #config: SessionConfig;
  readonly #parts: Controlled;
  readonly #handler: SessionHandler;

  constructor(config: SessionConfig, parts: Controlled, handler: SessionHandler) {
    this.#config = config;
    this.#parts = parts;
    this.#handler = handler;
  }

  receive(frame: Frame): void {
    if (frame.type === 'WINDOW_UPDATE') this.#windowUpdate(frame);
    else if (frame.type === 'RST_STREAM') this.#reset(frame);
    else if (frame.type === 'SETTINGS') this.#settings(frame);
    else if (frame.type === 'PING') this.#ping(frame);
    else if (frame.type === 'GOAWAY') this.#goAway(frame);
    else if (frame.type === 'PRIORITY') this.#priority(frame);
    else if (frame.type === 'PRIORITY_UPDATE') this.#priorityUpdate(frame);
    else if (frame.type === 'ALTSVC') this.#altSvc(frame);
    else if (frame.type === 'RAW') this.#extension(frame);
    // RFC 9113 §6.10
    else throw new ConnectionError(ErrorCode.Protocol, `${frame.type} outside a header block`);
  }

  // RFC 9113 §6.9
  #windowUpdate({ streamId, increment }: Frame<'WINDOW_UPDATE'>): void {
    const { streams, sender } = this.#parts;
    if (streamId === 0) {
      if (increment === 0) throw new ConnectionError(ErrorCode.Protocol, 'WINDOW_UPDATE with an increment of 0');
      sender.growConnectionWindow(increment);
      return;
    }
    const stream = streams.addressedBy('WINDOW_UPDATE', streamId);
    if (stream === undefined) return;
    if (stream.stateCode === RESERVED_REMOTE) {
      throw new ConnectionError(ErrorCode.Protocol, `WINDOW_UPDATE on reserved stream ${streamId}`);
    }
    if (increment === 0) throw new StreamError(streamId, ErrorCode.Protocol, 'WINDOW_UPDATE with an increment of 0');
    sender.growStreamWindow(stream, increment);
  }

  // RFC 9113 §6.4
  #reset({ streamId, code }: Frame<'RST_STREAM'>): void {
    const { streams, guard } = this.#parts;
    const stream = streams.addressedBy('RST_STREAM', streamId);
    if (this.#config.role === 'server' && !stream?.resetExpected) {
      // Declining a push, or resetting a stream at the same time as we did, has cost us no work.
      const harmless = streams.isLocal(streamId) || (stream === undefined && streams.wasAbandoned(streamId));
      if (!harmless) guard.countReset();
    }
    if (stream === undefined) return;
    const retryable = code === ErrorCode.RefusedStream && !stream.headReceived;
    const reason = `the peer reset the stream with ${errorCodeName(code)}`;
    streams.close(stream, { cause: 'reset-received', code, reason, retryable });
  }

  // RFC 9113 §6.5
  #settings({ ack, entries }: Frame<'SETTINGS'>): void {
    const { negotiation } = this.#parts;
    const { limits, autoSettingsAck } = this.#config;
    if (ack) {
      negotiation.acknowledged();
      this.#handler.onSettingsAck?.();
      return;
    }
    if (entries.length > limits.settingsEntries) throw limitExceeded('settingsEntries', 'entries in SETTINGS');
    if (negotiation.owedAcks >= limits.unsentAcks) throw limitExceeded('unsentAcks', 'unacknowledged SETTINGS');
    negotiation.accept(entries);
    if (autoSettingsAck) negotiation.acknowledge();
    this.#handler.onSettings?.(entries);
  }

  // RFC 9113 §6.7
  #ping({ ack, data }: Frame<'PING'>): void {
    if (ack) {
      if (!this.#parts.shutdown.pingAcknowledged(data)) this.#handler.onPingAck?.(data);
      return;
    }
    if (this.#config.autoPingAck) this.#parts.writer.control({ type: 'PING', streamId: 0, ack: true, data });
    this.#handler.onPing?.(data);
  }

  // RFC 9113 §6.8
  #goAway(frame: Frame<'GOAWAY'>): void {
    const { shutdown, guard } = this.#parts;
    guard.countUselessFrame();
    shutdown.noteGoAway(frame);
    const debugData = Buffer.from(frame.debugData.subarray(0, this.#config.limits.goAwayDebugBytes));
    this.#handler.onGoAway?.({ ...frame, debugData });
    shutdown.dropExcluded(frame);
  }

  // RFC 7540 §5.3.1, §6.3
  #priority({ streamId, priority }: Frame<'PRIORITY'>): void {
    const { streams, priorities, shutdown, guard } = this.#parts;
    guard.countUselessFrame();
    if (shutdown.crossed(streamId)) return;
    if (priority.dependsOn !== streamId) {
      priorities.setDependency(streamId, priority);
      return;
    }
    const reason = `stream ${streamId} depends on itself`;
    // RFC 9113 §6.4: an idle stream cannot be reset.
    if (streams.isIdle(streamId)) throw new ConnectionError(ErrorCode.Protocol, reason);
    throw new StreamError(streamId, ErrorCode.Protocol, reason);
  }

  // RFC 9218 §7.1
  #priorityUpdate({ prioritizedId, value }: Frame<'PRIORITY_UPDATE'>): void {
    const { local, streams, priorities, guard } = this.#parts;
    if (this.#config.role === 'client') throw new ConnectionError(ErrorCode.Protocol, 'PRIORITY_UPDATE from a server');
    if (prioritizedId === 0 || (streams.isLocal(prioritizedId) && streams.isIdle(prioritizedId))) {
      throw new ConnectionError(ErrorCode.Protocol, `PRIORITY_UPDATE cannot name stream ${prioritizedId}`);
    }
    guard.countUselessFrame();
    priorities.setUrgency(prioritizedId, value);
    const limit = local.tolerated('maxConcurrentStreams');
    if (streams.isIdle(prioritizedId) && priorities.idleUrgencies + streams.activeRemote > limit) {
      throw new ConnectionError(ErrorCode.Protocol, 'PRIORITY_UPDATE names more streams than may be open');
    }
  }

  // RFC 7838 §4: it names an origin or is on a stream, never both. Any other is ignored.
  #altSvc(frame: Frame<'ALTSVC'>): void {
    const addressed =
      frame.streamId === 0 ? frame.origin !== '' : frame.origin === '' && this.#parts.streams.get(frame.streamId);
    if (this.#config.role === 'client' && addressed) this.#handler.onAltSvc?.(frame);
    else this.#parts.guard.countUselessFrame();
  }

  // RFC 9113 §5.5
  #extension(frame: Frame<'RAW'>): void {
    if (!this.#handler.onExtension?.(frame)) this.#parts.guard.countUselessFrame();
  }
}
