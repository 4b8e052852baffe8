// The layout of each frame type (RFC 9113 §6), and the rules that a frame can break without any context.
import { ConnectionError } from '../errors.js';
import { ErrorCode, Flag, FrameType, type Priority } from '../protocol.js';
import type { SettingEntry } from '../settings.js';
import type { Frame } from './frame.js';
import { type FrameView, readUint31 } from './reader.js';

const SETTING_SIZE = 6;

/** The buffers in the result are views of the input. */
export function parseFrame(view: FrameView): Frame {
  const { streamId, flags } = view;
  const endStream = (flags & Flag.EndStream) !== 0;
  const endHeaders = (flags & Flag.EndHeaders) !== 0;
  const ack = (flags & Flag.Ack) !== 0;
  switch (view.type) {
    case FrameType.Data: {
      const padLength = openPadded(view, 'DATA', 0);
      return { type: 'DATA', streamId, endStream, padLength, data: rest(view) };
    }
    case FrameType.Headers: {
      const padLength = openHeaders(view);
      const priority = takeHeadersPriority(view);
      return { type: 'HEADERS', streamId, endStream, endHeaders, padLength, priority, fragment: rest(view) };
    }
    case FrameType.Priority:
      check(view, 'PRIORITY', streamId !== 0, view.length === 5);
      return { type: 'PRIORITY', streamId, priority: takePriority(view) };
    case FrameType.RstStream:
      check(view, 'RST_STREAM', streamId !== 0, view.length === 4);
      return { type: 'RST_STREAM', streamId, code: takeUint32(view) };
    case FrameType.Settings:
      check(view, 'SETTINGS', streamId === 0, !ack || view.length === 0);
      return { type: 'SETTINGS', streamId, ack, entries: parseSettings(rest(view)) };
    case FrameType.PushPromise: {
      const padLength = openPadded(view, 'PUSH_PROMISE', 4);
      const promisedId = takeUint31(view);
      return { type: 'PUSH_PROMISE', streamId, endHeaders, padLength, promisedId, fragment: rest(view) };
    }
    case FrameType.Ping:
      check(view, 'PING', streamId === 0, view.length === 8);
      return { type: 'PING', streamId, ack, data: rest(view) };
    case FrameType.GoAway:
      check(view, 'GOAWAY', streamId === 0, view.length >= 8);
      return {
        type: 'GOAWAY',
        streamId,
        lastStreamId: takeUint31(view),
        code: takeUint32(view),
        debugData: rest(view),
      };
    case FrameType.WindowUpdate:
      check(view, 'WINDOW_UPDATE', true, view.length === 4);
      return { type: 'WINDOW_UPDATE', streamId, increment: takeUint31(view) };
    case FrameType.Continuation:
      check(view, 'CONTINUATION', streamId !== 0, true);
      return { type: 'CONTINUATION', streamId, endHeaders, fragment: rest(view) };
    case FrameType.AltSvc:
      return parseAltSvc(view);
    case FrameType.PriorityUpdate:
      // RFC 9218 §7.1
      check(view, 'PRIORITY_UPDATE', streamId === 0, view.length >= 4);
      return {
        type: 'PRIORITY_UPDATE',
        streamId,
        prioritizedId: takeUint31(view),
        value: rest(view).toString('latin1'),
      };
    default:
      return rawFrame(view);
  }
}

export function rawFrame(view: FrameView): Frame<'RAW'> {
  return { type: 'RAW', streamId: view.streamId, typeCode: view.type, flags: view.flags, payload: rest(view) };
}

export function parseSettings(payload: Buffer): SettingEntry[] {
  // RFC 9113 §6.5
  if (payload.length % SETTING_SIZE !== 0) {
    throw new ConnectionError(ErrorCode.FrameSize, `SETTINGS cannot be ${payload.length} bytes long`);
  }
  const entries: SettingEntry[] = [];
  for (let at = 0; at < payload.length; at += SETTING_SIZE) {
    entries.push([payload.readUInt16BE(at), payload.readUInt32BE(at + 2)]);
  }
  return entries;
}

/** RFC 7838 §4. It is no core frame, so a malformed one counts as unknown. */
function parseAltSvc(view: FrameView): Frame {
  const payload = rest(view);
  const originEnd = payload.length < 2 ? Infinity : 2 + payload.readUInt16BE(0);
  if (originEnd > payload.length) return rawFrame(view);
  const origin = payload.toString('latin1', 2, originEnd);
  return { type: 'ALTSVC', streamId: view.streamId, origin, value: payload.toString('latin1', originEnd) };
}

/** Checks a frame that may be padded, narrows the view to what the padding encloses, and returns the pad length. */
export function openPadded(view: FrameView, name: string, fixedBytes: number): number | undefined {
  const padded = (view.flags & Flag.Padded) !== 0;
  check(view, name, view.streamId !== 0, view.length >= fixedBytes + (padded ? 1 : 0));
  if (!padded) return undefined;
  const padLength = view.bytes[view.start++];
  view.end -= padLength;
  // RFC 9113 §6.1
  if (view.end - view.start < fixedBytes) {
    throw new ConnectionError(ErrorCode.Protocol, `${name} has more padding than payload`);
  }
  return padLength;
}

export function openHeaders(view: FrameView): number | undefined {
  return openPadded(view, 'HEADERS', view.flags & Flag.Priority ? 5 : 0);
}

export function takeHeadersPriority(view: FrameView): Priority | undefined {
  return view.flags & Flag.Priority ? takePriority(view) : undefined;
}

function takePriority(view: FrameView): Priority {
  const exclusive = view.bytes[view.start] >= 0x80;
  return { dependsOn: takeUint31(view), weight: view.bytes[view.start++] + 1, exclusive };
}

export function takeUint31(view: FrameView): number {
  view.start += 4;
  return readUint31(view.bytes, view.start - 4);
}

function takeUint32(view: FrameView): number {
  view.start += 4;
  return view.bytes.readUInt32BE(view.start - 4);
}

export function rest(view: FrameView): Buffer {
  return view.bytes.subarray(view.start, view.end);
}

function check(view: FrameView, name: string, streamFits: boolean, lengthFits: boolean): void {
  if (!streamFits) throw new ConnectionError(ErrorCode.Protocol, `${name} cannot be on stream ${view.streamId}`);
  if (!lengthFits) throw new ConnectionError(ErrorCode.FrameSize, `${name} cannot be ${view.length} bytes long`);
}
