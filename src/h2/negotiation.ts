// The exchange of SETTINGS (RFC 9113 §6.5), and their effect on the rest of the session.
import { ConnectionError, UsageError } from './errors.js';
import type { FrameReader } from './frames/reader.js';
import type { HpackDecoder } from './hpack/decoder.js';
import type { HpackEncoder } from './hpack/encoder.js';
import type { Priorities } from './priority/priorities.js';
import { ErrorCode, type Role } from './protocol.js';
import type { FloodGuard } from './receive/flood-guard.js';
import type { Inflow } from './receive/inflow.js';
import type { FrameWriter } from './send/frame-writer.js';
import type { Sender } from './send/sender.js';
import {
  checkEntry,
  isEffective,
  type LocalSettings,
  type SettingEntry,
  type Settings,
  toEntries,
  UNLIMITED,
} from './settings.js';

/** RFC 9113 §6.5.2 advises no less, so this many streams are safe to open before the peer has spoken. */
const ASSUMED_CONCURRENCY = 100;

/** The parts that a setting governs. */
interface Governed {
  readonly reader: FrameReader;
  readonly decoder: HpackDecoder;
  readonly inflow: Inflow;
  readonly writer: FrameWriter;
  readonly encoder: HpackEncoder;
  readonly sender: Sender;
  readonly priorities: Priorities;
  readonly guard: FloodGuard;
}

export class Negotiation {
  #heardFromPeer = false;
  /** As against the settings of an Upgrade, which need not be all that the first frame has. */
  #heardFrame = false;
  /** For each SETTINGS that we have yet to acknowledge, the table sizes in it. */
  readonly #owedAcks: number[][] = [];
  readonly #role: Role;
  readonly #local: LocalSettings;
  readonly #remote: Settings;
  readonly #parts: Governed;

  constructor(role: Role, local: LocalSettings, remote: Settings, parts: Governed) {
    this.#role = role;
    this.#local = local;
    this.#remote = remote;
    this.#parts = parts;
    remote.maxConcurrentStreams = ASSUMED_CONCURRENCY;
  }

  get owedAcks(): number {
    return this.#owedAcks.length;
  }

  propose(settings: Partial<Settings>): void {
    const entries = toEntries(settings);
    if (this.#role === 'server' && settings.enablePush === 1) throw new UsageError('a server cannot enable push');
    this.proposeAny(entries);
  }

  /** Sends every entry, and takes account of those that are known and in range. */
  proposeAny(entries: readonly SettingEntry[]): void {
    this.#local.sent(entries.filter(isEffective));
    this.#parts.writer.control({ type: 'SETTINGS', streamId: 0, entries });
    this.#enforceLocal();
  }

  acknowledged(): void {
    this.#local.acknowledge();
    this.#enforceLocal();
  }

  /** Applies the peer's settings, and from then on owes it an acknowledgement. */
  accept(entries: readonly SettingEntry[]): void {
    this.#owedAcks.push(this.#applyRemote(entries));
    this.#heardFrame = true;
  }

  /** RFC 7540 §3.2.1: the 101 response acknowledges these. */
  acceptFromUpgrade(entries: readonly SettingEntry[]): void {
    this.#resizeEncoder(this.#applyRemote(entries));
  }

  acknowledge(): void {
    const tableSizes = this.#owedAcks.shift();
    if (tableSizes === undefined) throw new UsageError('there is no SETTINGS to acknowledge');
    // RFC 9113 §4.3.1: the peer's decoder changes its size when it sees the acknowledgement.
    this.#resizeEncoder(tableSizes);
    this.#parts.writer.control({ type: 'SETTINGS', streamId: 0, ack: true, entries: [] });
  }

  #resizeEncoder(tableSizes: readonly number[]): void {
    for (const size of tableSizes) this.#parts.encoder.setMaxTableSize(size);
  }

  #enforceLocal(): void {
    const { reader, decoder, inflow } = this.#parts;
    reader.maxFrameSize = this.#local.tolerated('maxFrameSize');
    decoder.setMaxTableSize(this.#local.tolerated('headerTableSize'));
    inflow.setInitialStreamWindow(this.#local.tolerated('initialWindowSize'));
  }

  /** Returns the header table sizes, in order. */
  #applyRemote(entries: readonly SettingEntry[]): number[] {
    const remote = this.#remote;
    const { initialWindowSize, noRfc7540Priorities } = remote;
    const tableSizes: number[] = [];
    if (!this.#heardFromPeer) remote.maxConcurrentStreams = UNLIMITED;
    for (const entry of entries) {
      const key = checkEntry(entry);
      if (key === undefined) continue;
      this.#checkChange(key, entry[1]);
      remote[key] = entry[1];
      if (key === 'headerTableSize') tableSizes.push(entry[1]);
    }
    this.#heardFromPeer = true;
    const newScheduler = remote.noRfc7540Priorities !== noRfc7540Priorities;
    if (newScheduler) this.#parts.priorities.useUrgency();
    const delta = remote.initialWindowSize - initialWindowSize;
    // A new window size visits every stream, at the price of one small frame.
    if (delta !== 0 && this.#heardFrame) this.#parts.guard.countUselessFrame();
    if (newScheduler || delta !== 0) this.#parts.sender.shiftWindows(delta);
    // The concurrency limit may have risen.
    this.#parts.writer.announce();
    return tableSizes;
  }

  #checkChange(key: keyof Settings, value: number): void {
    const before = this.#remote[key];
    // RFC 9113 §6.5.2
    if (key === 'enablePush' && value === 1 && this.#role === 'client') {
      throw new ConnectionError(ErrorCode.Protocol, 'a server set SETTINGS_ENABLE_PUSH to 1');
    }
    // RFC 8441 §3
    if (key === 'enableConnectProtocol' && value < before) {
      throw new ConnectionError(ErrorCode.Protocol, 'SETTINGS_ENABLE_CONNECT_PROTOCOL was withdrawn');
    }
    // RFC 9218 §2.1
    if (key === 'noRfc7540Priorities' && value !== before && this.#heardFrame) {
      throw new ConnectionError(ErrorCode.Protocol, 'SETTINGS_NO_RFC7540_PRIORITIES changed after the first SETTINGS');
    }
  }
}
