import { ConnectionError, requireInteger, UsageError } from './errors.js';
import {
  DEFAULT_FRAME_SIZE,
  DEFAULT_TABLE_SIZE,
  DEFAULT_WINDOW,
  ErrorCode,
  MAX_FRAME_SIZE,
  MAX_WINDOW,
} from './protocol.js';

/** RFC 9113 §6.5.2, RFC 8441 and RFC 9218. Switches are 0 or 1, as on the wire. */
export interface Settings {
  headerTableSize: number;
  enablePush: number;
  maxConcurrentStreams: number;
  initialWindowSize: number;
  maxFrameSize: number;
  maxHeaderListSize: number;
  enableConnectProtocol: number;
  noRfc7540Priorities: number;
}

export type SettingEntry = readonly [id: number, value: number];

export const UNLIMITED = 2 ** 32 - 1;

interface Definition {
  readonly key: keyof Settings;
  readonly name: string;
  readonly least: number;
  readonly most: number;
}

export const SETTING_DEFINITIONS: ReadonlyMap<number, Definition> = new Map([
  [0x1, { key: 'headerTableSize', name: 'HEADER_TABLE_SIZE', least: 0, most: UNLIMITED }],
  [0x2, { key: 'enablePush', name: 'ENABLE_PUSH', least: 0, most: 1 }],
  [0x3, { key: 'maxConcurrentStreams', name: 'MAX_CONCURRENT_STREAMS', least: 0, most: UNLIMITED }],
  [0x4, { key: 'initialWindowSize', name: 'INITIAL_WINDOW_SIZE', least: 0, most: MAX_WINDOW }],
  [0x5, { key: 'maxFrameSize', name: 'MAX_FRAME_SIZE', least: DEFAULT_FRAME_SIZE, most: MAX_FRAME_SIZE }],
  [0x6, { key: 'maxHeaderListSize', name: 'MAX_HEADER_LIST_SIZE', least: 0, most: UNLIMITED }],
  [0x8, { key: 'enableConnectProtocol', name: 'ENABLE_CONNECT_PROTOCOL', least: 0, most: 1 }],
  [0x9, { key: 'noRfc7540Priorities', name: 'NO_RFC7540_PRIORITIES', least: 0, most: 1 }],
]);

export function initialSettings(): Settings {
  return {
    headerTableSize: DEFAULT_TABLE_SIZE,
    enablePush: 1,
    maxConcurrentStreams: UNLIMITED,
    initialWindowSize: DEFAULT_WINDOW,
    maxFrameSize: DEFAULT_FRAME_SIZE,
    maxHeaderListSize: UNLIMITED,
    enableConnectProtocol: 0,
    noRfc7540Priorities: 0,
  };
}

/** Our own settings as they go on the wire. */
export function toEntries(settings: Partial<Settings>): SettingEntry[] {
  const unknown = Object.keys(settings).find((key) => !(key in initialSettings()));
  if (unknown !== undefined) throw new UsageError(`${unknown} is not a setting`);
  const entries: SettingEntry[] = [];
  for (const [id, { key, least, most }] of SETTING_DEFINITIONS) {
    const value = settings[key];
    if (value === undefined) continue;
    requireInteger(key, value, least, most);
    entries.push([id, value]);
  }
  return entries;
}

/** Names an entry that the peer sent, or gives undefined for an unknown one, which is to be ignored. */
export function checkEntry([id, value]: SettingEntry): keyof Settings | undefined {
  const definition = SETTING_DEFINITIONS.get(id);
  if (definition === undefined) return undefined;
  // RFC 9113 §6.5.2
  if (!isEffective([id, value])) {
    const code = definition.key === 'initialWindowSize' ? ErrorCode.FlowControl : ErrorCode.Protocol;
    throw new ConnectionError(code, `SETTINGS_${definition.name} cannot be ${value}`);
  }
  return definition.key;
}

/** Whether an entry is known, and in range. */
export function isEffective([id, value]: SettingEntry): boolean {
  const definition = SETTING_DEFINITIONS.get(id);
  return definition !== undefined && value >= definition.least && value <= definition.most;
}

/** Older SETTINGS than these are only counted, so a peer that acknowledges none costs no more memory or time. */
const MAX_REMEMBERED = 16;

function mostOf(one: Readonly<Settings>, other: Readonly<Settings>): Settings {
  const most = initialSettings();
  for (const { key } of SETTING_DEFINITIONS.values()) most[key] = Math.max(one[key], other[key]);
  return most;
}

/** Our settings, which bind the peer only once it has acknowledged them. */
export class LocalSettings {
  acknowledged: Readonly<Settings> = initialSettings();
  latest: Readonly<Settings> = this.acknowledged;
  #inFlight: Readonly<Settings>[] = [];
  /** In flight ahead of those. What they allow counts as acknowledged. */
  #forgotten = 0;

  sent(entries: readonly SettingEntry[]): void {
    // Not a spread: V8 gives those a different shape once they have run a few times, which undoes compiled code.
    const next = Object.assign(initialSettings(), this.latest);
    for (const entry of entries) next[checkEntry(entry) as keyof Settings] = entry[1];
    this.latest = next;
    if (this.#inFlight.push(next) <= MAX_REMEMBERED) return;
    this.acknowledged = this.#inFlight.splice(0, 1).reduce(mostOf, this.acknowledged);
    this.#forgotten++;
  }

  acknowledge(): void {
    if (this.#forgotten > 0) {
      this.#forgotten--;
      return;
    }
    const oldest = this.#inFlight.shift();
    if (oldest === undefined) throw new ConnectionError(ErrorCode.Protocol, 'SETTINGS acknowledged, but none was sent');
    this.acknowledged = oldest;
  }

  /** The most that the peer may believe a setting to be, whichever of our frames it has seen. */
  tolerated(key: keyof Settings): number {
    return this.#inFlight.reduce((most, settings) => Math.max(most, settings[key]), this.acknowledged[key]);
  }
}
