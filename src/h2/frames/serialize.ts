// Writes frames exactly as described, legal or not.
import { collect, type OutputBuffer } from '../output-buffer.js';
import { Flag, FRAME_HEADER_SIZE, FrameType, type Priority } from '../protocol.js';
import { type SettingEntry, type Settings, toEntries } from '../settings.js';
import type { Frame } from './frame.js';

export const TYPE_CODES: Readonly<Record<Exclude<Frame['type'], 'RAW'>, number>> = {
  DATA: FrameType.Data,
  HEADERS: FrameType.Headers,
  PRIORITY: FrameType.Priority,
  RST_STREAM: FrameType.RstStream,
  SETTINGS: FrameType.Settings,
  PUSH_PROMISE: FrameType.PushPromise,
  PING: FrameType.Ping,
  GOAWAY: FrameType.GoAway,
  WINDOW_UPDATE: FrameType.WindowUpdate,
  CONTINUATION: FrameType.Continuation,
  ALTSVC: FrameType.AltSvc,
  PRIORITY_UPDATE: FrameType.PriorityUpdate,
};

/** A frame's bytes. Nothing is checked, so that invalid frames can be made too. */
export function encodeFrame(frame: Frame): Buffer {
  return collect((output) => writeFrame(output, frame));
}

/** The payload of a SETTINGS frame, as the `HTTP2-Settings` header carries it (in base64url). */
export function encodeSettings(settings: Partial<Settings>): Buffer {
  return collect((output) => writeSettings(output, toEntries(settings)));
}

export function writeFrame(output: OutputBuffer, frame: Frame): void {
  const start = beginFrame(output);
  const padLength = 'padLength' in frame ? frame.padLength : undefined;
  if (padLength !== undefined) output.byte(padLength);
  writePayload(output, frame);
  if (padLength !== undefined) output.zeros(padLength);
  endFrame(
    output,
    start,
    frame.type === 'RAW' ? frame.typeCode : TYPE_CODES[frame.type],
    flagsOf(frame),
    frame.streamId,
  );
}

/** Leaves room for a frame header, and returns where. */
export function beginFrame(output: OutputBuffer): number {
  output.reserve(FRAME_HEADER_SIZE);
  output.length += FRAME_HEADER_SIZE;
  return output.length - FRAME_HEADER_SIZE;
}

/** Fills in the header (RFC 9113 §4.1), now that the payload has been written. */
export function endFrame(output: OutputBuffer, start: number, type: number, flags: number, streamId: number): void {
  const { bytes } = output;
  const length = output.length - start - FRAME_HEADER_SIZE;
  bytes[start] = length >> 16;
  bytes[start + 1] = length >> 8;
  bytes[start + 2] = length;
  bytes[start + 3] = type;
  bytes[start + 4] = flags;
  bytes[start + 5] = streamId >> 24;
  bytes[start + 6] = streamId >> 16;
  bytes[start + 7] = streamId >> 8;
  bytes[start + 8] = streamId;
}

function flagsOf(frame: Frame): number {
  if (frame.type === 'RAW') return frame.flags;
  return (
    ('endStream' in frame && frame.endStream ? Flag.EndStream : 0) |
    ('ack' in frame && frame.ack ? Flag.Ack : 0) |
    ('endHeaders' in frame && frame.endHeaders ? Flag.EndHeaders : 0) |
    ('padLength' in frame && frame.padLength !== undefined ? Flag.Padded : 0) |
    (frame.type === 'HEADERS' && frame.priority !== undefined ? Flag.Priority : 0)
  );
}

function writePayload(output: OutputBuffer, frame: Frame): void {
  switch (frame.type) {
    case 'DATA':
    case 'PING':
      output.append(frame.data);
      break;
    case 'HEADERS':
      if (frame.priority !== undefined) writePriority(output, frame.priority);
      output.append(frame.fragment);
      break;
    case 'PRIORITY':
      writePriority(output, frame.priority);
      break;
    case 'RST_STREAM':
      output.uint32(frame.code);
      break;
    case 'SETTINGS':
      writeSettings(output, frame.entries);
      break;
    case 'PUSH_PROMISE':
      output.uint32(frame.promisedId);
      output.append(frame.fragment);
      break;
    case 'GOAWAY':
      output.uint32(frame.lastStreamId);
      output.uint32(frame.code);
      output.append(frame.debugData);
      break;
    case 'WINDOW_UPDATE':
      output.uint32(frame.increment);
      break;
    case 'CONTINUATION':
      output.append(frame.fragment);
      break;
    case 'ALTSVC':
      output.uint16(frame.origin.length);
      output.append(frame.origin + frame.value);
      break;
    case 'PRIORITY_UPDATE':
      output.uint32(frame.prioritizedId);
      output.append(frame.value);
      break;
    case 'RAW':
      output.append(frame.payload);
      break;
  }
}

function writePriority(output: OutputBuffer, { dependsOn, weight, exclusive }: Priority): void {
  output.uint32(dependsOn + (exclusive ? 2 ** 31 : 0));
  output.byte(weight - 1);
}

function writeSettings(output: OutputBuffer, entries: readonly SettingEntry[]): void {
  for (const [id, value] of entries) {
    output.uint16(id);
    output.uint32(value);
  }
}
