// HTTP/2 as the config's `connection` asks for it. Other connections pay nothing for any of this.
import type { ConnectionFaults, Lateness } from '../../config/faults.js';
import type { HeadersKind, SessionOptions, Stream } from '../../h2/index.js';
import { DEFAULT_WINDOW } from '../../h2/protocol.js';
import { toEntries } from '../../h2/settings.js';
import type { Response } from '../../http/message.js';
import { Random } from '../../router/random.js';
import { ResponseStream } from '../answer/response-stream.js';
import type { ServerConnection } from '../connection/connection.js';
import { drawMs } from '../steps/duration.js';
import { Timer } from '../steps/timers.js';
import { Http2Channel } from './channel.js';
import type { Http2Exchange } from './exchange.js';
import { Http2Protocol } from './protocol.js';
import { sessionOptions } from './session-options.js';

/** Roughly what it costs to remember one thing that is to be done late. */
const TIMER_BYTES = 256;

const INITIAL_WINDOW_SIZE = 0x4;

const BLANK_RESPONSE: Response = {
  status: 200,
  fields: [':status', '200'],
  body: '',
  trailers: undefined,
  http1: undefined,
};

export function startHttp2(connection: ServerConnection): Http2Protocol {
  const { faults } = connection;
  const options = sessionOptions(connection.host.config);
  return faults === undefined
    ? new Http2Protocol(connection, options)
    : new MisbehavingProtocol(connection, options, faults);
}

class MisbehavingProtocol extends Http2Protocol {
  readonly #connection: ServerConnection;
  readonly #options: SessionOptions;
  readonly #faults: ConnectionFaults;
  /** Its own, so that the mock's sequence does not depend on when frames arrive. */
  readonly #random: Random;
  readonly #timers = new Set<Timer>();
  /** Until the preface has gone, the client's frames are not read: answers to them would come before it. */
  #holdingInput = true;
  #requests = 0;
  #saidGoAway = false;

  constructor(connection: ServerConnection, options: SessionOptions, faults: ConnectionFaults) {
    super(connection, {
      ...options,
      autoPreface: false,
      autoSettingsAck: faults.settingsAck === undefined,
      autoPingAck: faults.pingAck === undefined,
      autoConsume: faults.windowUpdate === undefined,
    });
    this.#connection = connection;
    this.#options = options;
    this.#faults = faults;
    this.#random = new Random(connection.host.services.random.below(2 ** 32));
    this.session.pause();
    // Not before the connection knows its protocol.
    queueMicrotask(() => connection.guard(() => this.#open()));
  }

  override get established(): boolean {
    return this.#holdingInput || super.established;
  }

  override get headersProgress(): number | undefined {
    return this.#holdingInput ? undefined : super.headersProgress;
  }

  override receive(bytes: Buffer): void {
    super.receive(bytes);
    if (this.#holdingInput) this.#connection.socket.pause();
  }

  override closed(): void {
    for (const timer of this.#timers) timer.stop();
    super.closed();
  }

  sendPreface(): void {
    const { settings = {}, connectionWindow = 0 } = this.#options;
    const chosen = this.#faults.settings;
    const usual = toEntries(settings).filter(([id]) => !chosen.some(([other]) => other === id));
    this.channels.breaker.settings([...usual, ...chosen]);
    const credit = connectionWindow - Math.max(DEFAULT_WINDOW, this.session.receiveWindow());
    if (credit > 0) this.session.sendWindowUpdate(undefined, credit);
    this.#readInput();
  }

  override onSettings(): void {
    this.#late(this.#faults.settingsAck, () => this.channels.breaker.acknowledgeSettings());
    super.onSettings();
  }

  onPing(data: Buffer): void {
    const copy = Uint8Array.from(data);
    this.#late(this.#faults.pingAck, () => this.session.acknowledgePing(copy));
  }

  override onDataRange(stream: Stream<Http2Exchange>, bytes: Buffer, start: number, end: number): void {
    const level = stream.holdsCredit ? 'connection' : undefined;
    this.#late(this.#faults.windowUpdate, () => this.session.consume(stream, end - start, level));
    super.onDataRange(stream, bytes, start, end);
  }

  override credit(stream: Stream<Http2Exchange>, bytes: number): void {
    if (this.#faults.windowUpdate === undefined) super.credit(stream, bytes);
    else this.#late(this.#faults.windowUpdate, () => super.credit(stream, bytes));
  }

  /** A window that the config has chosen for this fault stands. */
  override narrowWindows(): void {
    if (!this.#faults.settings.some(([id]) => id === INITIAL_WINDOW_SIZE)) super.narrowWindows();
  }

  override onHeaders(stream: Stream<Http2Exchange>, fields: string[], kind: HeadersKind, endStream: boolean): void {
    super.onHeaders(stream, fields, kind, endStream);
    if (kind === 'request' && ++this.#requests === this.#faults.goAway?.afterRequests) this.#goAway(stream);
  }

  #open(): void {
    if (this.#connection.socket.destroyed) return;
    const { wire, goAway } = this.#faults;
    const opening = new ResponseStream(new Http2Channel(this.channels), BLANK_RESPONSE, this.#random);
    opening.open();
    opening.perform(wire, () => this.#readInput());
    const afterMs = goAway?.afterMs;
    if (afterMs !== undefined) this.#late({ minMs: afterMs, maxMs: afterMs }, () => this.#goAway(undefined));
  }

  /** From a later task, so that the steps that follow the preface go out before any answer. */
  #readInput(): void {
    queueMicrotask(() =>
      this.#connection.guard(() => {
        if (!this.#holdingInput) return;
        this.#holdingInput = false;
        this.session.resume();
        this.channels.pollWatchers();
        this.#connection.socket.resume();
      }),
    );
  }

  #goAway(stream: Stream | undefined): void {
    const step = this.#faults.goAway?.step;
    if (step !== undefined && !this.#saidGoAway) new Http2Channel(this.channels, stream).signal(step);
    this.#saidGoAway = true;
  }

  /** Does nothing for what is on time, which the session does itself. */
  #late(lateness: Lateness, action: () => void): void {
    if (lateness === undefined || lateness === 'never') return;
    const connection = this.#connection;
    const { budget } = connection.host;
    const timer = new Timer(() => {
      this.#timers.delete(timer);
      budget.release(connection, TIMER_BYTES);
      connection.guard(action);
    });
    this.#timers.add(timer);
    timer.start(performance.now() + drawMs(lateness, this.#random));
    budget.charge(connection, TIMER_BYTES);
  }
}
