// The public API of `h2mock/h2`.
export { ConnectionError, UsageError } from './errors.js';
export { type DecodedFrame, FrameDecoder } from './frames/decoder.js';
export type { Frame } from './frames/frame.js';
export { encodeFrame, encodeSettings } from './frames/serialize.js';
export type { HeadersKind, SessionHandler } from './handler.js';
export { HpackDecoder } from './hpack/decoder.js';
export { HpackEncoder, type HpackEncoderOptions } from './hpack/encoder.js';
export type { Limits, Rate } from './limits.js';
export type { SessionOptions } from './options.js';
export type { PriorityNode } from './priority/dependency-tree.js';
export {
  type Bytes,
  CLIENT_PREFACE,
  ErrorCode,
  errorCodeName,
  type Fields,
  type Priority,
  type Role,
} from './protocol.js';
export type { Framing, HeadersFraming } from './send/outbound.js';
export { type GoAwayOptions, Session } from './session.js';
export type { SettingEntry, Settings } from './settings.js';
export type { StreamState } from './streams/state.js';
export type { Closure, Stream } from './streams/stream.js';
