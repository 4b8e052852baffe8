// DATA, HEADERS, CONTINUATION and PRIORITY (RFC 9113 §6.1 to §6.3, §6.10).
import { Flag, FrameType } from '../../../../h2/protocol.js';
import {
  afterResponse,
  beforeRequest,
  duringResponse,
  duringUpload,
  type Script,
  type ServerCase,
  when,
} from '../case.js';
import { ANSWER, answer } from '../duties/answers.js';
import { audit, CONVERSATION, converse, firstFlaw, serverFrames } from '../duties/audits.js';
import { PROTOCOL_ERROR } from '../duties/errors.js';
import {
  continuation,
  data,
  END,
  frame,
  type HeadersKeys,
  headers,
  hex,
  ON_ROOT,
  priority,
  reset,
  settings,
  UNFINISHED,
  UNKNOWN_TYPE,
  windowUpdate,
} from '../frames.js';
import type { ScriptedClient } from '../scripted-client.js';

const WHOLE_REQUEST = Flag.EndHeaders | Flag.EndStream;

function upload(name: string, action: string, ...frames: Buffer[]): ServerCase {
  return when(`data-${name}`, '6.1', action, (client) => client.send(client.post(1), ...frames), ANSWER);
}

function request(name: string, action: string, keys: HeadersKeys): ServerCase {
  return when(`headers-${name}`, '6.2', action, (client) => client.send(client.get(1, [], keys)), ANSWER);
}

/** A request in pieces, which begin at these offsets of its block. A negative one counts from the end. */
function cutAt(offsets: number[], keys: HeadersKeys = {}): Script {
  return (client) => {
    const block = client.block(client.target.fields);
    const rest = offsets.map((start, index) => {
      const end = offsets.at(index + 1);
      return continuation(1, block.subarray(start, end), { endHeaders: end === undefined });
    });
    client.send(headers(1, block.subarray(0, offsets[0]), { ...keys, ...UNFINISHED }), ...rest);
  };
}

function interrupted(
  name: string,
  section: string,
  what: string,
  intruder: (client: ScriptedClient) => Buffer,
): ServerCase {
  const script: Script = (client) => client.send(client.get(1, [], UNFINISHED), intruder(client), continuation(1));
  return when(`block-interrupted-by-${name}`, section, `Sends ${what} within a header block`, script, PROTOCOL_ERROR);
}

export const REQUEST_FRAMES: readonly ServerCase[] = [
  upload('in-one-frame', 'Uploads a body in one frame', data(1, 4, END)),
  upload('in-several-frames', 'Uploads a body in three frames', data(1, 1), data(1, 2), data(1, 3, END)),
  upload('empty-at-end', 'Ends an upload with an empty DATA frame', data(1, 4), data(1, 0, END)),
  upload('empty-within', 'Sends an empty DATA frame within an upload', data(1, 0), data(1, 4, END)),
  upload('padded', 'Pads DATA with 255 bytes', data(1, 4, { ...END, padLength: 255 })),
  upload('padded-with-nothing', 'Pads DATA with 0 bytes', data(1, 4, { ...END, padLength: 0 })),
  upload('all-padding', 'Sends DATA that is all padding', data(1, 0, { padLength: 8 }), data(1, 4, END)),
  when(
    'data-padding-too-long',
    '6.1',
    'Sends DATA whose padding is as long as its payload',
    duringUpload(frame(FrameType.Data, 1, hex('04 000000'), Flag.Padded)),
    PROTOCOL_ERROR,
  ),

  request('padded', 'Pads HEADERS with 255 bytes', { padLength: 255 }),
  request('padded-with-nothing', 'Pads HEADERS with 0 bytes', { padLength: 0 }),
  request('with-priority', 'Sends HEADERS with a priority', { priority: { ...ON_ROOT, weight: 256, exclusive: true } }),
  request('padded-with-priority', 'Sends HEADERS with padding and a priority', { padLength: 3, priority: ON_ROOT }),
  request('depending-on-idle-stream', 'Makes a request depend on an idle stream', {
    priority: { dependsOn: 9, weight: 1 },
  }),
  when(
    'headers-padding-too-long',
    '6.2',
    'Sends HEADERS whose padding is as long as its payload',
    (client) => client.send(frame(FrameType.Headers, 1, hex('04 828684'), WHOLE_REQUEST | Flag.Padded)),
    PROTOCOL_ERROR,
  ),

  when('continuation-once', '6.10', 'Splits a header block in two', cutAt([-1]), ANSWER),
  when(
    'continuation-several',
    '6.10',
    'Splits a header block in five, within its fields',
    cutAt([1, 2, 5, 20]),
    ANSWER,
  ),
  when('continuation-after-empty-headers', '6.10', 'Puts a whole block in CONTINUATION', cutAt([0]), ANSWER),
  when('continuation-after-padding', '6.10', 'Continues a padded HEADERS', cutAt([-1], { padLength: 7 }), ANSWER),
  when(
    'continuation-empty',
    '6.10',
    'Ends a header block with an empty CONTINUATION',
    (client) => client.send(client.get(1, [], UNFINISHED), continuation(1)),
    ANSWER,
  ),
  when(
    'continuation-after-end-headers',
    '6.10',
    'Continues a finished block',
    duringUpload(continuation(1)),
    PROTOCOL_ERROR,
  ),
  when('continuation-after-data', '6.10', 'Continues DATA', duringUpload(data(1, 4), continuation(1)), PROTOCOL_ERROR),
  when(
    'continuation-after-last-continuation',
    '6.10',
    'Continues a block that a CONTINUATION has finished',
    (client) => client.send(client.get(1, [], UNFINISHED), continuation(1), continuation(1)),
    PROTOCOL_ERROR,
  ),
  when(
    'continuation-on-other-stream',
    '6.10',
    'Finishes a header block on another stream',
    (client) => client.send(client.get(1, [], UNFINISHED), continuation(3)),
    PROTOCOL_ERROR,
  ),
  interrupted('data', '6.2', 'DATA', () => data(1, 4)),
  interrupted('headers', '6.2', 'another request', (client) => client.get(3)),
  interrupted('priority', '6.3', 'PRIORITY', () => priority(1)),
  interrupted('rst-stream', '6.2', 'RST_STREAM', () => reset(1)),
  interrupted('settings', '6.2', 'SETTINGS', () => settings()),
  interrupted('ping', '6.2', 'PING', () => frame(FrameType.Ping, 0, 8)),
  interrupted('window-update', '6.2', 'WINDOW_UPDATE', () => windowUpdate(0, 1)),
  interrupted('unknown-frame', '5.5', 'a frame of an unknown type', () => frame(UNKNOWN_TYPE, 1, 8)),
  when(
    'sent-blocks-contiguous',
    '4.3',
    CONVERSATION,
    converse,
    audit('send the frames of a header block with none between them', (client) =>
      firstFlaw(serverFrames(client), (frame, index, frames) => {
        const previous = frames[index - 1];
        const continues = previous !== undefined && 'fragment' in previous && !previous.endHeaders;
        if (!continues) return frame.type === 'CONTINUATION' && 'it continued a block that it had finished';
        return (
          (frame.type !== 'CONTINUATION' || frame.streamId !== previous.streamId) &&
          `it sent ${frame.type} within a block`
        );
      }),
    ),
  ),

  when('priority-on-idle-stream', '6.3', 'Sends PRIORITY ahead of the request', beforeRequest(priority(1)), ANSWER),
  when(
    'priority-leaves-stream-idle',
    '6.3',
    'Sends PRIORITY for stream 9, and then opens stream 1',
    beforeRequest(priority(9)),
    ANSWER,
  ),
  when(
    'priority-on-open-stream',
    '6.3',
    'Sends PRIORITY within an upload',
    (client) => client.send(client.post(1), priority(1, { ...ON_ROOT, weight: 1 }), data(1, 4, END)),
    ANSWER,
  ),
  when(
    'priority-on-half-closed-stream',
    '6.3',
    'Sends PRIORITY after the end of its request',
    (client) => {
      client.needsBody();
      return duringResponse(priority(1, { ...ON_ROOT, exclusive: true }))(client);
    },
    ANSWER,
  ),
  when('priority-on-closed-stream', '6.3', 'Sends PRIORITY on a closed stream', afterResponse(priority(1)), answer(3)),
];
