// Builds the parts of a session, and gives each the others that it needs. Read it as the engine's diagram.
import { FrameReader } from './frames/reader.js';
import type { SessionHandler } from './handler.js';
import { HpackDecoder } from './hpack/decoder.js';
import { HpackEncoder } from './hpack/encoder.js';
import { Negotiation } from './negotiation.js';
import { configure, type SessionConfig, type SessionOptions } from './options.js';
import { Priorities } from './priority/priorities.js';
import type { Role } from './protocol.js';
import { Admission } from './receive/admission.js';
import { ControlReceiver } from './receive/control-receiver.js';
import { DataReceiver } from './receive/data-receiver.js';
import { FloodGuard } from './receive/flood-guard.js';
import { HeaderBlock } from './receive/header-block.js';
import { HeaderReceiver } from './receive/header-receiver.js';
import { Inflow } from './receive/inflow.js';
import { Receiver } from './receive/receiver.js';
import { FrameWriter } from './send/frame-writer.js';
import { Sender } from './send/sender.js';
import { initialSettings, LocalSettings, type Settings } from './settings.js';
import { Shutdown } from './shutdown.js';
import type { Stream } from './streams/stream.js';
import { type StreamObserver, StreamTable } from './streams/stream-table.js';

export class Assembly implements StreamObserver {
  readonly config: SessionConfig;
  readonly local = new LocalSettings();
  readonly remote: Settings = initialSettings();
  readonly streams: StreamTable;
  readonly priorities: Priorities;
  readonly encoder: HpackEncoder;
  readonly writer: FrameWriter;
  readonly sender: Sender;
  readonly shutdown: Shutdown;
  readonly reader: FrameReader;
  readonly decoder: HpackDecoder;
  readonly inflow: Inflow;
  readonly negotiation: Negotiation;
  readonly guard: FloodGuard;
  readonly headers: HeaderReceiver;
  readonly data: DataReceiver;
  readonly control: ControlReceiver;
  readonly receiver: Receiver;
  readonly #handler: SessionHandler;

  constructor(role: Role, handler: SessionHandler, options: SessionOptions) {
    const config = configure(role, options);
    const { limits } = config;
    const { local, remote } = this;
    this.config = config;
    this.#handler = handler;
    this.streams = new StreamTable(role, local, remote, this, options.firstStreamId);
    this.priorities = new Priorities(this.streams, limits.idlePriorities);

    this.encoder = new HpackEncoder(options.encoder);
    this.writer = new FrameWriter(this.encoder, remote, handler);
    this.sender = new Sender(this.writer, this.streams, this.priorities, remote, handler);
    this.shutdown = new Shutdown(role, this.writer, this.streams);

    this.reader = new FrameReader(role === 'server');
    this.decoder = new HpackDecoder(limits.fieldBytes);
    this.inflow = new Inflow(this.writer, this.streams);
    this.negotiation = new Negotiation(role, local, remote, this);
    this.guard = new FloodGuard(limits);

    const admission = new Admission(role, this.streams, local, this.shutdown, limits);
    const block = new HeaderBlock(config, local, this.priorities, handler);
    this.headers = new HeaderReceiver(this.decoder, admission, block, this.priorities, limits.continuations);
    this.data = new DataReceiver(this.streams, this.inflow, this.shutdown, this.guard, handler, config);
    this.control = new ControlReceiver(config, this, handler);
    this.receiver = new Receiver(role, this, handler);
  }

  opened(stream: Stream): void {
    this.priorities.opened(stream.id);
  }

  released(stream: Stream): void {
    this.priorities.closed(stream.id);
    this.sender.closed(stream);
  }

  closed(stream: Stream): void {
    this.#handler.onStreamClose?.(stream);
    this.shutdown.announceIfComplete();
  }
}
