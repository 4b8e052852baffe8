// The client that the cases drive. A step that only sets a case up ends it as inconclusive, if the server balks.
import { CLIENT_PREFACE, errorCodeName, type Fields, type Settings } from '../../../h2/index.js';
import { DEFAULT_TABLE_SIZE, DEFAULT_WINDOW } from '../../../h2/protocol.js';
import type { Destination } from '../../../net/connect.js';
import { framesFrom, settingsFrom } from '../recording.js';
import { inconclusive, notApplicable } from './conclusion.js';
import { TestConnection } from './connection.js';
import { type HeadersKeys, headers, initialWindow, OPEN, ping, settings, windowUpdate } from './frames.js';
import { literals, replacing, tableSize } from './hpack.js';
import { type Response, responseOn } from './messages.js';

export const PREFACE = Buffer.from(CLIENT_PREFACE);
/** So that no response waits for another's unread body. */
const CONNECTION_CREDIT = 1024 * 1024;
/** What the small uploads of the cases need of a stream's window. */
const UPLOAD_BYTES = 512;

export interface Target {
  readonly destination: Destination;
  /** A sound request, with its pseudo-headers first. */
  readonly fields: Fields;
  /** For each thing that is waited for. */
  readonly timeoutMs: number;
}

/** How the server treats a client that behaves. */
export interface Baseline {
  /** By method, for the target's own and for POST. */
  readonly statuses: ReadonlyMap<string, number>;
  /** Of the target's response, as far as it was read. */
  readonly bodyBytes: number;
  /** That response ends within the default window. */
  readonly isShort: boolean;
  readonly answersPing: boolean;
  readonly acknowledgesSettings: boolean;
  readonly pushes: boolean;
}

export class ScriptedClient extends TestConnection {
  readonly target: Target;
  readonly baseline: Baseline;
  /** The server answered an upload that was not finished, and so need not read the rest. */
  answeredEarly = false;
  #holding = false;
  #tableSize = DEFAULT_TABLE_SIZE;
  #pings = 0;

  constructor(target: Target, baseline: Baseline) {
    super(target.timeoutMs);
    this.target = target;
    this.baseline = baseline;
  }

  /** The server's. */
  get settings(): Settings {
    return settingsFrom('server', this.entries);
  }

  /** Why a wait ended without what it was for. */
  get trouble(): string {
    if (this.error !== undefined) return `it sent GOAWAY(${errorCodeName(this.error.code)})`;
    return this.ending === undefined
      ? `it did not answer in ${this.timeoutMs / 1000} s`
      : `it ${this.ending} the connection`;
  }

  async connect(): Promise<void> {
    const failure = await this.open(this.target.destination);
    if (failure !== undefined) inconclusive(failure);
  }

  /** Sends the preface, of which the frames are the rest, and waits for the server's. */
  async greet(frames = [settings(), windowUpdate(0, CONNECTION_CREDIT)]): Promise<void> {
    this.send(PREFACE, ...frames);
    const hasSent = (isAck: boolean): boolean =>
      framesFrom('server', 'SETTINGS', this.entries).some(({ ack }) => ack === isAck);
    await this.require(() => hasSent(false) && (hasSent(true) || !this.baseline.acknowledgesSettings));
  }

  async require(done: () => unknown): Promise<void> {
    if (!(await this.until(done))) inconclusive(`${this.trouble}, before the test could be made`);
  }

  response(streamId: number): Response {
    return responseOn(streamId, this.entries);
  }

  hasReacted(streamId: number): boolean {
    const { status, reset } = this.response(streamId);
    return status !== undefined || reset !== undefined;
  }

  fields(method: string): Fields {
    return replacing(this.target.fields, ':method', method);
  }

  /** A header block, which opens with a table size update if the server's settings call for one (RFC 9113 §4.3.1). */
  block(...parts: (Fields | Buffer)[]): Buffer {
    const size = Math.min(this.#tableSize, this.settings.headerTableSize);
    const update = size < this.#tableSize ? [tableSize(size)] : [];
    this.#tableSize = size;
    return Buffer.concat([...update, ...parts.map((part) => (Buffer.isBuffer(part) ? part : literals(part)))]);
  }

  /** The target's request, with more fields. */
  get(streamId: number, more: Fields | Buffer = [], keys: HeadersKeys = {}): Buffer {
    return headers(streamId, this.block(this.target.fields, more), keys);
  }

  head(streamId: number): Buffer {
    return headers(streamId, this.block(this.fields('HEAD')));
  }

  /** The start of an upload. Its response is held, so that the server cannot close the stream under what follows. */
  post(streamId: number, more: Fields = []): Buffer {
    if (this.settings.initialWindowSize < UPLOAD_BYTES) notApplicable('its window is too small for the upload');
    return Buffer.concat([this.hold(), headers(streamId, this.block(this.fields('POST'), more), OPEN)]);
  }

  /** Shuts every stream's window, which keeps a response with a body from ending. */
  hold(): Buffer {
    this.#holding = true;
    return initialWindow(0);
  }

  release(): void {
    if (this.#holding) this.send(initialWindow(DEFAULT_WINDOW));
    this.#holding = false;
  }

  needsBody(bytes = 1): void {
    if (this.baseline.bodyBytes < bytes) notApplicable(`the URL's response has fewer than ${bytes} bytes of body`);
  }

  needsStreams(count: number): void {
    if (this.settings.maxConcurrentStreams < count) notApplicable(`it allows fewer than ${count} streams at once`);
  }

  /** Leaves the stream half-closed, with its response begun. */
  async holdResponse(streamId: number, more: Fields = []): Promise<void> {
    this.needsBody();
    this.send(...(this.#holding ? [] : [this.hold()]), this.get(streamId, more));
    await this.require(() => this.hasReacted(streamId));
    const { ended, reset } = this.response(streamId);
    if (ended || reset) inconclusive('it ended a response that had no window for its body');
  }

  /** Leaves the stream open. The next id may be used up. */
  async beginUpload(streamId: number, more: Fields = []): Promise<void> {
    this.send(this.post(streamId, more));
    if (!(await this.catchUp())) await this.require(() => false);
    const { status, ended, reset } = this.response(streamId);
    if (ended || reset)
      inconclusive('it ended the stream before the request did. Give a URL that reads request bodies');
    this.answeredEarly = status !== undefined;
  }

  /** Leaves the stream closed by both sides. */
  async complete(streamId: number): Promise<void> {
    this.send(this.baseline.isShort ? this.get(streamId) : this.head(streamId));
    await this.require(() => this.response(streamId).ended);
  }

  /** The barrier: true once the server has read all that was sent. Without PING, an empty SETTINGS does for it. */
  roundTrip(stop: () => unknown = () => false): Promise<boolean> {
    const payload = Buffer.from(`sync${++this.#pings}`.padEnd(8));
    const settingsAcks = (): number => framesFrom('server', 'SETTINGS', this.entries).filter(({ ack }) => ack).length;
    const sent = framesFrom('client', 'SETTINGS', this.entries).filter(({ ack }) => !ack).length;
    const echoed = (): boolean => framesFrom('server', 'PING', this.entries).some(({ data }) => data.equals(payload));
    this.send(this.baseline.answersPing ? ping(payload) : settings());
    return this.until(() => stop() || (this.baseline.answersPing ? echoed() : settingsAcks() > sent));
  }

  /**
   * True once the server has acted on all that was sent, or `stop` holds. A PING's answer may overtake other frames
   * (RFC 9113 §6.7), and come from a lower layer, so this takes two, and a whole request between them if there is room.
   */
  async catchUp(stop: () => unknown = () => false): Promise<boolean> {
    if (!(await this.roundTrip(stop))) return false;
    const ids = new Set(this.entries.map(({ frame }) => frame.streamId).filter((id) => id % 2 === 1));
    const streamId = Math.max(-1, ...ids) + 2;
    const isLeaving = framesFrom('server', 'GOAWAY', this.entries).length > 0;
    if (!stop() && !isLeaving && ids.size < this.settings.maxConcurrentStreams) {
      this.send(this.head(streamId));
      await this.until(() => stop() || this.hasReacted(streamId));
    }
    return Boolean(stop()) || this.roundTrip(stop);
  }
}
