// Frames as bytes, legal or not, in the words that the cases are written in.
import { ErrorCode, encodeFrame, type Frame, type Priority } from '../../../h2/index.js';

export const Setting = {
  HeaderTableSize: 0x1,
  EnablePush: 0x2,
  MaxConcurrentStreams: 0x3,
  InitialWindowSize: 0x4,
  MaxFrameSize: 0x5,
  MaxHeaderListSize: 0x6,
  NoRfc7540Priorities: 0x9,
} as const;

/** No RFC defines it, and IANA keeps it for experiments. */
export const UNKNOWN_TYPE = 0xf7;
export const END = { endStream: true } as const;
export const OPEN = { endStream: false } as const;
export const UNFINISHED = { endHeaders: false } as const;
export const ON_ROOT: Priority = { dependsOn: 0, weight: 16 };

export type HeadersKeys = Partial<Pick<Frame<'HEADERS'>, 'endStream' | 'endHeaders' | 'padLength' | 'priority'>>;

export function hex(digits: string): Buffer {
  return Buffer.from(digits.replaceAll(' ', ''), 'hex');
}

/** Any frame. A number stands for that many zeros. */
export function frame(typeCode: number, streamId: number, payload: Buffer | number, flags = 0): Buffer {
  const bytes = typeof payload === 'number' ? Buffer.alloc(payload) : payload;
  return encodeFrame({ type: 'RAW', typeCode, streamId, flags, payload: bytes });
}

export function data(streamId: number, bytes: number, keys: { endStream?: boolean; padLength?: number } = {}): Buffer {
  return encodeFrame({ type: 'DATA', streamId, data: Buffer.alloc(bytes, '.'), ...keys });
}

/** It ends the block and the stream, unless the keys say otherwise. */
export function headers(streamId: number, fragment: Buffer, keys: HeadersKeys = {}): Buffer {
  return encodeFrame({ type: 'HEADERS', streamId, fragment, endHeaders: true, endStream: true, ...keys });
}

export function continuation(streamId: number, fragment: Buffer = hex(''), { endHeaders = true } = {}): Buffer {
  return encodeFrame({ type: 'CONTINUATION', streamId, fragment, endHeaders });
}

export function priority(streamId: number, place: Priority = ON_ROOT): Buffer {
  return encodeFrame({ type: 'PRIORITY', streamId, priority: place });
}

export function reset(streamId: number, code: number = ErrorCode.Cancel): Buffer {
  return encodeFrame({ type: 'RST_STREAM', streamId, code });
}

export function settings(...entries: [id: number, value: number][]): Buffer {
  return encodeFrame({ type: 'SETTINGS', streamId: 0, entries });
}

export function initialWindow(bytes: number): Buffer {
  return settings([Setting.InitialWindowSize, bytes]);
}

export function settingsAck(): Buffer {
  return encodeFrame({ type: 'SETTINGS', streamId: 0, entries: [], ack: true });
}

export function ping(payload: Buffer, { ack = false } = {}): Buffer {
  return encodeFrame({ type: 'PING', streamId: 0, data: payload, ack });
}

export function goAway(code: number = ErrorCode.NoError, debugText = ''): Buffer {
  return encodeFrame({ type: 'GOAWAY', streamId: 0, lastStreamId: 0, code, debugData: Buffer.from(debugText) });
}

export function windowUpdate(streamId: number, increment: number): Buffer {
  return encodeFrame({ type: 'WINDOW_UPDATE', streamId, increment });
}

export function priorityUpdate(prioritizedId: number, value: string, streamId = 0): Buffer {
  return encodeFrame({ type: 'PRIORITY_UPDATE', streamId, prioritizedId, value });
}

/** Sets more of a frame's flags. */
export function withFlags(flags: number, bytes: Buffer): Buffer {
  return withBits(bytes, 4, flags);
}

/** Sets the bit ahead of a frame's stream id. */
export function withReservedBit(bytes: Buffer): Buffer {
  return withBits(bytes, 5, 0x80);
}

function withBits(bytes: Buffer, offset: number, bits: number): Buffer {
  const copy = Buffer.from(bytes);
  copy[offset] |= bits;
  return copy;
}
