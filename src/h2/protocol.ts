// The numbers of RFC 9113 and its extensions.

export type Role = 'client' | 'server';

/** Header fields in order, as a flat list of latin1 strings: name, value, name, value. */
export type Fields = readonly string[];

/** Bytes to send. A string holds one byte in each character (latin1). */
export type Bytes = Uint8Array | string;

/** Bytes that have not been made into a string, which `toString` does. */
export interface ByteRange {
  readonly bytes: Buffer;
  readonly start: number;
  readonly end: number;
  readonly length: number;
  toString(): string;
}

/** A frozen list that is sent many times, with other values at some places in it. */
export interface FilledFields {
  readonly model: Fields;
  /** The length of all its names and values. */
  readonly modelBytes: number;
  /** In rising order, and the same whenever the model is. */
  readonly places: readonly number[];
  readonly values: readonly ByteRange[];
}

export const CLIENT_PREFACE = 'PRI * HTTP/2.0\r\n\r\nSM\r\n\r\n';
export const FRAME_HEADER_SIZE = 9;
export const MAX_STREAM_ID = 2 ** 31 - 1;
export const MAX_WINDOW = 2 ** 31 - 1;
export const DEFAULT_WINDOW = 65_535;
export const DEFAULT_TABLE_SIZE = 4096;
export const DEFAULT_FRAME_SIZE = 16_384;
export const MAX_FRAME_SIZE = 2 ** 24 - 1;

export const FrameType = {
  Data: 0x0,
  Headers: 0x1,
  Priority: 0x2,
  RstStream: 0x3,
  Settings: 0x4,
  PushPromise: 0x5,
  Ping: 0x6,
  GoAway: 0x7,
  WindowUpdate: 0x8,
  Continuation: 0x9,
  AltSvc: 0xa,
  PriorityUpdate: 0x10,
} as const;

export const Flag = {
  EndStream: 0x1,
  Ack: 0x1,
  EndHeaders: 0x4,
  Padded: 0x8,
  Priority: 0x20,
} as const;

export const ErrorCode = {
  NoError: 0x0,
  Protocol: 0x1,
  Internal: 0x2,
  FlowControl: 0x3,
  SettingsTimeout: 0x4,
  StreamClosed: 0x5,
  FrameSize: 0x6,
  RefusedStream: 0x7,
  Cancel: 0x8,
  Compression: 0x9,
  Connect: 0xa,
  EnhanceYourCalm: 0xb,
  InadequateSecurity: 0xc,
  Http11Required: 0xd,
} as const;

/** Indexed by code. */
export const ERROR_CODE_NAMES = [
  'NO_ERROR',
  'PROTOCOL_ERROR',
  'INTERNAL_ERROR',
  'FLOW_CONTROL_ERROR',
  'SETTINGS_TIMEOUT',
  'STREAM_CLOSED',
  'FRAME_SIZE_ERROR',
  'REFUSED_STREAM',
  'CANCEL',
  'COMPRESSION_ERROR',
  'CONNECT_ERROR',
  'ENHANCE_YOUR_CALM',
  'INADEQUATE_SECURITY',
  'HTTP_1_1_REQUIRED',
] as const;

/** The RFC's name for an error code, or the code in hexadecimal. */
export function errorCodeName(code: number): string {
  return ERROR_CODE_NAMES[code] ?? `0x${code.toString(16)}`;
}

/** A place in the dependency tree of RFC 7540 §5.3. */
export interface Priority {
  readonly dependsOn: number;
  /** 1 to 256. */
  readonly weight: number;
  readonly exclusive?: boolean;
}

export function findField(fields: Fields, name: string): string | undefined {
  for (let index = 0; index < fields.length; index += 2) {
    if (fields[index] === name) return fields[index + 1];
  }
  return undefined;
}

/** @internal */
export function filledIn({ model, places, values }: FilledFields): string[] {
  const fields = [...model];
  for (const [gap, place] of places.entries()) fields[place] = values[gap].toString();
  return fields;
}
