import type { HpackEncoderOptions } from './hpack/encoder.js';
import { DEFAULT_LIMITS, type Limits } from './limits.js';
import type { Role } from './protocol.js';
import type { Settings } from './settings.js';

export interface SessionOptions {
  /** Sent in the first SETTINGS frame. */
  readonly settings?: Partial<Settings>;
  /** The connection's receive window. It cannot be less than the 65,535 bytes that it starts with. */
  readonly connectionWindow?: number;
  readonly limits?: Partial<Limits>;
  readonly encoder?: HpackEncoderOptions;
  /** False delivers fields and bodies that break the rules of RFC 9113 §8. */
  readonly httpRules?: boolean;
  /** False leaves it to the application to `consume` the DATA that it is given. */
  readonly autoConsume?: boolean;
  /** False leaves it to the application to call `acknowledgePing`. */
  readonly autoPingAck?: boolean;
  /** False leaves it to the application to call `acknowledgeSettings`. */
  readonly autoSettingsAck?: boolean;
  /** @internal False leaves the first SETTINGS, and the connection's window, to the application. */
  readonly autoPreface?: boolean;
  /** The id of the first stream that we open, for testing what happens when ids run out. */
  readonly firstStreamId?: number;
}

/** The options that a running session consults, with their defaults filled in. */
export interface SessionConfig {
  readonly role: Role;
  readonly limits: Limits;
  readonly httpRules: boolean;
  readonly autoConsume: boolean;
  readonly autoPingAck: boolean;
  readonly autoSettingsAck: boolean;
}

/** A limit given as undefined keeps its default: no comparison with undefined would ever hold. */
function withDefaults(limits: Partial<Limits> | undefined): Limits {
  if (limits === undefined) return DEFAULT_LIMITS;
  const given = Object.entries(limits).filter(([, value]) => value !== undefined);
  // Not a spread, whose shape V8 changes after a few runs.
  return Object.assign({}, DEFAULT_LIMITS, Object.fromEntries(given));
}

export function configure(role: Role, options: SessionOptions): SessionConfig {
  const { limits, httpRules = true, autoConsume = true, autoPingAck = true, autoSettingsAck = true } = options;
  return { role, limits: withDefaults(limits), httpRules, autoConsume, autoPingAck, autoSettingsAck };
}
