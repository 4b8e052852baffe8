// What all frames have in common: unknown types, unused flags and the reserved bit (RFC 9113 §4.1, §5.5).
import { DEFAULT_FRAME_SIZE, Flag, FRAME_HEADER_SIZE, FrameType } from '../../../../h2/protocol.js';
import { afterResponse, beforeRequest, type Script, type ServerCase, sending, when } from '../case.js';
import { ANSWER, answer, NO_ERROR } from '../duties/answers.js';
import { audit, CONVERSATION, converse, eachFrame, firstFlaw, rawFrames } from '../duties/audits.js';
import {
  continuation,
  data,
  END,
  frame,
  goAway,
  hex,
  priority,
  reset,
  settings,
  UNFINISHED,
  UNKNOWN_TYPE,
  windowUpdate,
  withFlags,
  withReservedBit,
} from '../frames.js';
import { ACKNOWLEDGES } from './settings.js';

const DEFINED_FLAGS: Readonly<Record<string, number>> = {
  DATA: Flag.EndStream | Flag.Padded,
  HEADERS: Flag.EndStream | Flag.EndHeaders | Flag.Padded | Flag.Priority,
  PRIORITY: 0,
  RST_STREAM: 0,
  SETTINGS: Flag.Ack,
  PUSH_PROMISE: Flag.EndHeaders | Flag.Padded,
  PING: Flag.Ack,
  GOAWAY: 0,
  WINDOW_UPDATE: 0,
  CONTINUATION: Flag.EndHeaders,
};
const PADDED_TYPES: readonly number[] = [FrameType.Data, FrameType.Headers, FrameType.PushPromise];

function unknown(name: string, what: string, script: Script, duty = ANSWER): ServerCase {
  return when(`unknown-frame-${name}`, '5.5', `Sends a frame of an unknown type ${what}`, script, duty);
}

function unusedFlags(type: string, script: (flagged: (bytes: Buffer) => Buffer) => Script, duty = ANSWER): ServerCase {
  const name = `unused-flags-on-${type.toLowerCase().replace('_', '-')}`;
  const flagged = (bytes: Buffer): Buffer => withFlags(0xff & ~DEFINED_FLAGS[type], bytes);
  return when(name, '4.1', `Sets every unused flag on ${type}`, script(flagged), duty);
}

function reservedBit(name: string, what: string, script: Script, duty = ANSWER): ServerCase {
  return when(`reserved-bit-on-${name}`, '4.1', `Sets the reserved bit of ${what}`, script, duty);
}

function uploading(...frames: Buffer[]): Script {
  return (client) => client.send(client.post(1), ...frames);
}

function hasNonZeroPadding(bytes: Buffer): boolean {
  if (!PADDED_TYPES.includes(bytes[3]) || !(bytes[4] & Flag.Padded)) return false;
  return bytes.subarray(bytes.length - bytes[FRAME_HEADER_SIZE]).some((byte) => byte !== 0);
}

export const FRAME_FORMAT: readonly ServerCase[] = [
  unknown('on-connection', 'on stream 0', beforeRequest(frame(UNKNOWN_TYPE, 0, 8))),
  unknown('empty', 'with no payload', beforeRequest(frame(UNKNOWN_TYPE, 0, 0))),
  unknown('large', 'of 16,384 bytes', beforeRequest(frame(UNKNOWN_TYPE, 0, DEFAULT_FRAME_SIZE))),
  unknown('on-idle-stream', 'on a stream that is not open yet', beforeRequest(frame(UNKNOWN_TYPE, 1, 8))),
  unknown('on-open-stream', 'within an upload', uploading(frame(UNKNOWN_TYPE, 1, 8), data(1, 4, END))),
  unknown('with-flags', 'with every flag set', uploading(frame(UNKNOWN_TYPE, 1, 8, 0xff), data(1, 4, END))),
  unknown('on-closed-stream', 'on a closed stream', afterResponse(frame(UNKNOWN_TYPE, 1, 8)), answer(3)),

  unusedFlags('DATA', (flagged) => uploading(flagged(data(1, 4, END)))),
  unusedFlags('HEADERS', (flagged) => (client) => client.send(flagged(client.get(1)))),
  unusedFlags('PRIORITY', (flagged) => beforeRequest(flagged(priority(1)))),
  unusedFlags('RST_STREAM', (flagged) => afterResponse(flagged(reset(1))), answer(3)),
  unusedFlags('SETTINGS', (flagged) => sending(flagged(settings())), ACKNOWLEDGES),
  unusedFlags('PING', (flagged) => beforeRequest(flagged(frame(FrameType.Ping, 0, 8)))),
  unusedFlags('GOAWAY', (flagged) => sending(flagged(goAway())), NO_ERROR),
  unusedFlags('WINDOW_UPDATE', (flagged) => beforeRequest(flagged(windowUpdate(0, 1)))),
  unusedFlags('CONTINUATION', (flagged) => (client) => {
    client.send(client.get(1, [], UNFINISHED), flagged(continuation(1, client.block(['x-h2mock', 'more']))));
  }),

  reservedBit('headers', "a request's stream id", (client) => client.send(withReservedBit(client.get(1)))),
  reservedBit('data', "a DATA frame's stream id", uploading(withReservedBit(data(1, 4, END)))),
  reservedBit('settings', "a SETTINGS frame's stream id", sending(withReservedBit(settings())), ACKNOWLEDGES),
  reservedBit('increment', 'a window increment', beforeRequest(frame(FrameType.WindowUpdate, 0, hex('80000001')))),

  when(
    'frames-in-pieces',
    '4.1',
    'Sends a request four bytes at a time',
    async (client) => {
      client.send(client.post(1), data(1, 20, END));
      await client.trickle(4);
    },
    ANSWER,
  ),
  when(
    'sent-frames-well-formed',
    '6',
    CONVERSATION,
    converse,
    eachFrame('give each frame the length and the stream that its type calls for', ({ type, problem }) => {
      return type === 'RAW' && problem !== undefined && `it sent a malformed frame: ${problem}`;
    }),
  ),
  when(
    'sent-flags',
    '4.1',
    CONVERSATION,
    converse,
    eachFrame('leave unused flags unset', ({ type, flags }) => {
      const unused = flags & ~(DEFINED_FLAGS[type] ?? 0xff);
      return unused !== 0 && `it set the unused flags 0x${unused.toString(16)} on ${type}`;
    }),
  ),
  when(
    'sent-reserved-bit',
    '4.1',
    CONVERSATION,
    converse,
    audit('leave the reserved bit unset', (client) =>
      firstFlaw(rawFrames(client), (bytes) => bytes[5] >= 0x80 && `it set it on a frame of type ${bytes[3]}`),
    ),
  ),
  when(
    'sent-padding',
    '6.1',
    CONVERSATION,
    converse,
    audit(
      'pad with zeros, if at all',
      (client) => rawFrames(client).some(hasNonZeroPadding) && 'its padding was not zero',
    ),
  ),
];
