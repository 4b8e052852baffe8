// Frames that are as large as they may be, too large, or the wrong length for their type (RFC 9113 §4.2, §6).
import { ErrorCode } from '../../../../h2/index.js';
import { DEFAULT_FRAME_SIZE, Flag, FrameType } from '../../../../h2/protocol.js';
import { describeComplaint } from '../../error-rules.js';
import { type Duty, duringResponse, duringUpload, type ServerCase, sending, when } from '../case.js';
import { fail, notApplicable } from '../conclusion.js';
import { ANSWER, failUnanswered } from '../duties/answers.js';
import { eachFrame, fetch } from '../duties/audits.js';
import { connectionError, FRAME_SIZE_ERROR, streamError } from '../duties/errors.js';
import { continuation, data, END, frame, headers, Setting, settings, UNFINISHED, UNKNOWN_TYPE } from '../frames.js';
import { literal } from '../hpack.js';
import type { ScriptedClient } from '../scripted-client.js';

const MOST_BYTES_SENT = 1024 * 1024;
const FILLER_BYTES = 1000;
const BLOCK_TOO_LARGE = connectionError(ErrorCode.FrameSize, ErrorCode.Compression);
const STREAM_FRAME_SIZE_ERROR = streamError(1, ErrorCode.FrameSize, ErrorCode.FlowControl);

const WITHIN_FRAME_SIZE = eachFrame(
  "keep to the client's frame size",
  ({ type, length }) => length > DEFAULT_FRAME_SIZE && `it sent ${type} of ${length} bytes, where the limit was 16384`,
);

/** RFC 9113 §10.5.1: a server may still find the fields too many, and say so in any other way. */
const TAKES_FRAME: Duty = {
  text: 'raise no FRAME_SIZE_ERROR',
  async check(client) {
    const hasReacted = await client.until(() => client.hasReacted(1));
    const complaint = client.error ?? client.response(1).reset;
    if (complaint?.code === ErrorCode.FrameSize) fail(`it sent ${describeComplaint(complaint)}`);
    if (!hasReacted && complaint === undefined) failUnanswered(client);
  },
};

function largest({ settings: { maxFrameSize } }: ScriptedClient): number {
  return maxFrameSize <= MOST_BYTES_SENT ? maxFrameSize : notApplicable('it takes frames of more than 1 MiB');
}

/** Fields that fill exactly so many bytes, which must be a thousand or more. */
function filler(bytes: number): Buffer {
  const field = (size: number): Buffer => literal('x-h2mock', '.'.repeat(size - 13));
  const count = Math.floor(bytes / FILLER_BYTES) - 1;
  return Buffer.concat([...Array<Buffer>(count).fill(field(FILLER_BYTES)), field(bytes - count * FILLER_BYTES)]);
}

function requestOf(bytes: number, client: ScriptedClient): Buffer {
  const block = client.block(client.target.fields);
  if (bytes - block.length < FILLER_BYTES) notApplicable('the headers that were given leave no room in the frame');
  return headers(1, Buffer.concat([block, filler(bytes - block.length)]));
}

function tooLarge(
  name: string,
  type: string,
  frames: (bytes: number, client: ScriptedClient) => Buffer[],
  duty: Duty,
): ServerCase {
  const script = (client: ScriptedClient): void => client.send(...frames(largest(client) + 1, client));
  return when(`${name}-too-large`, '4.2', `Sends ${type} over the server's frame size`, script, duty);
}

function wrongLength(name: string, section: string, typeCode: number, bytes: number, flags = 0): ServerCase {
  const action = `Sends ${name.toUpperCase().replace('-', flags === 0 ? '_' : ' ')} of ${bytes} bytes`;
  const isOnStream = typeCode === FrameType.Priority || typeCode === FrameType.RstStream;
  const script = (isOnStream ? duringResponse : sending)(frame(typeCode, isOnStream ? 1 : 0, bytes, flags));
  const duty = typeCode === FrameType.Priority ? STREAM_FRAME_SIZE_ERROR : FRAME_SIZE_ERROR;
  return when(`${name}-length-${bytes}`, section, action, script, duty);
}

export const FRAME_SIZE: readonly ServerCase[] = [
  when(
    'data-of-default-size',
    '4.2',
    'Sends DATA of 16,384 bytes',
    (client) => {
      if (client.settings.initialWindowSize < DEFAULT_FRAME_SIZE) notApplicable('its window is smaller than the frame');
      client.send(client.post(1), data(1, DEFAULT_FRAME_SIZE, END));
    },
    ANSWER,
  ),
  when(
    'headers-of-default-size',
    '4.2',
    'Sends HEADERS of 16,384 bytes',
    (client) => {
      client.send(requestOf(DEFAULT_FRAME_SIZE, client));
    },
    TAKES_FRAME,
  ),
  when(
    'frame-of-announced-size',
    '4.2',
    'Sends a frame of an unknown type, as large as the server says it may be',
    (client) => client.send(frame(UNKNOWN_TYPE, 0, largest(client)), client.get(1)),
    ANSWER,
  ),
  when(
    'data-too-large',
    '4.2',
    "Sends DATA over the server's frame size",
    (client) => duringUpload(data(1, largest(client) + 1))(client),
    STREAM_FRAME_SIZE_ERROR,
  ),
  tooLarge('headers', 'HEADERS', (bytes, client) => [requestOf(bytes, client)], BLOCK_TOO_LARGE),
  tooLarge(
    'continuation',
    'CONTINUATION',
    (bytes, client) => [client.get(1, [], UNFINISHED), continuation(1, filler(bytes))],
    BLOCK_TOO_LARGE,
  ),
  tooLarge(
    'settings',
    'SETTINGS',
    (bytes) => [frame(FrameType.Settings, 0, 6 * Math.ceil(bytes / 6))],
    FRAME_SIZE_ERROR,
  ),
  tooLarge('unknown-frame', 'a frame of an unknown type', (bytes) => [frame(UNKNOWN_TYPE, 0, bytes)], FRAME_SIZE_ERROR),

  wrongLength('priority', '6.3', FrameType.Priority, 4),
  wrongLength('priority', '6.3', FrameType.Priority, 6),
  wrongLength('rst-stream', '6.4', FrameType.RstStream, 3),
  wrongLength('rst-stream', '6.4', FrameType.RstStream, 5),
  wrongLength('settings', '6.5', FrameType.Settings, 3),
  wrongLength('settings', '6.5', FrameType.Settings, 7),
  wrongLength('settings-ack', '6.5', FrameType.Settings, 6, Flag.Ack),
  wrongLength('ping', '6.7', FrameType.Ping, 0),
  wrongLength('ping', '6.7', FrameType.Ping, 7),
  wrongLength('ping', '6.7', FrameType.Ping, 9),
  wrongLength('goaway', '4.2', FrameType.GoAway, 7),
  wrongLength('window-update', '6.9', FrameType.WindowUpdate, 3),
  wrongLength('window-update', '6.9', FrameType.WindowUpdate, 5),
  when(
    'data-without-pad-length',
    '4.2',
    'Sends an empty DATA frame that says it is padded',
    duringUpload(frame(FrameType.Data, 1, 0, Flag.Padded)),
    STREAM_FRAME_SIZE_ERROR,
  ),
  when(
    'headers-without-pad-length',
    '4.2',
    'Sends an empty HEADERS frame that says it is padded',
    sending(frame(FrameType.Headers, 1, 0, Flag.Padded | Flag.EndHeaders)),
    FRAME_SIZE_ERROR,
  ),
  when(
    'headers-without-priority',
    '4.2',
    'Sends HEADERS of 4 bytes that says it has a priority',
    sending(frame(FrameType.Headers, 1, 4, Flag.Priority | Flag.EndHeaders)),
    FRAME_SIZE_ERROR,
  ),

  when(
    'sent-frame-size',
    '4.2',
    'Asks for a response that is larger than a frame',
    (client) => {
      client.needsBody(DEFAULT_FRAME_SIZE + 1);
      return fetch(client);
    },
    WITHIN_FRAME_SIZE,
  ),
  when(
    'sent-frame-size-after-change',
    '6.5.2',
    'Raises its frame size and lowers it again, and asks for a large response',
    (client) => {
      client.needsBody(DEFAULT_FRAME_SIZE + 1);
      client.send(settings([Setting.MaxFrameSize, 2 ** 16]), settings([Setting.MaxFrameSize, DEFAULT_FRAME_SIZE]));
      return fetch(client);
    },
    WITHIN_FRAME_SIZE,
  ),
];
