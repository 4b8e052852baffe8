// Which frames a stream may carry, in each of its states (RFC 9113 §5.1).
import { ErrorCode } from '../../../../h2/index.js';
import { FrameType } from '../../../../h2/protocol.js';
import { framesFrom } from '../../recording.js';
import { afterResponse, duringResponse, type Script, type ServerCase, sending, when } from '../case.js';
import { ANSWER, answer } from '../duties/answers.js';
import { audit, CONVERSATION, converse, eachFrame, firstFlaw, serverFrames } from '../duties/audits.js';
import { discardsOn, PROTOCOL_ERROR, STRAY_DATA_ERROR, streamError } from '../duties/errors.js';
import { continuation, data, END, frame, headers, reset, windowUpdate } from '../frames.js';
import type { ScriptedClient } from '../scripted-client.js';

const STREAM_CLOSED = streamError(1, ErrorCode.StreamClosed);

function onStream0(name: string, section: string, script: Script): ServerCase {
  return when(`${name}-on-stream-0`, section, `Sends ${typeName(name)} on stream 0`, script, PROTOCOL_ERROR);
}

function onStream1(name: string, section: string, typeCode: number, bytes: number): ServerCase {
  const script = duringResponse(frame(typeCode, 1, bytes));
  return when(`${name}-on-stream`, section, `Sends ${typeName(name)} on a request's stream`, script, PROTOCOL_ERROR);
}

function onIdle(name: string, section: string, bytes: Buffer): ServerCase {
  const action = `Sends ${typeName(name)} on a stream that was never opened`;
  return when(
    `${name}-on-idle-stream`,
    section,
    action,
    sending(bytes),
    name === 'data' ? STRAY_DATA_ERROR : PROTOCOL_ERROR,
  );
}

function typeName(name: string): string {
  return name.toUpperCase().replace('-', '_');
}

/** Sends a frame on a stream that both sides have ended, or that the client has reset. */
function onClosed(name: string, how: 'closed' | 'reset', stray: (client: ScriptedClient) => Buffer): ServerCase {
  const script: Script = async (client) => {
    await (how === 'closed' ? client.complete(1) : duringResponse(reset(1))(client));
    await client.roundTrip();
    client.send(stray(client));
  };
  return when(
    `${name}-on-${how}-stream`,
    '5.1',
    `Sends ${typeName(name)} on a stream that it has ${how}`,
    script,
    discardsOn(1),
  );
}

export const STREAMS: readonly ServerCase[] = [
  onStream0('data', '6.1', sending(data(0, 4))),
  onStream0('headers', '6.2', (client) => client.send(client.get(0))),
  onStream0('priority', '6.3', sending(frame(FrameType.Priority, 0, Buffer.of(0, 0, 0, 1, 15)))),
  onStream0('rst-stream', '6.4', sending(reset(0))),
  onStream0('continuation', '6.10', sending(continuation(0))),
  onStream1('settings', '6.5', FrameType.Settings, 0),
  onStream1('ping', '6.7', FrameType.Ping, 8),
  onStream1('goaway', '6.8', FrameType.GoAway, 8),

  onIdle('data', '5.1', data(1, 4)),
  onIdle('rst-stream', '6.4', reset(1)),
  onIdle('window-update', '5.1', windowUpdate(1, 1)),
  onIdle('continuation', '5.1', continuation(1)),
  when(
    'data-on-unpromised-stream',
    '5.1',
    'Sends DATA on an even stream that the server never promised',
    sending(data(2, 4)),
    STRAY_DATA_ERROR,
  ),

  when(
    'data-on-half-closed-stream',
    '5.1',
    'Sends DATA after the end of its request',
    async (client) => {
      await client.holdResponse(1);
      client.send(data(1, 4));
    },
    STREAM_CLOSED,
  ),
  when(
    'headers-on-half-closed-stream',
    '5.1',
    'Sends HEADERS after the end of its request',
    async (client) => {
      await client.holdResponse(1);
      client.send(headers(1, client.block(['x-h2mock', 'late'])));
    },
    STREAM_CLOSED,
  ),
  when(
    'window-update-on-half-closed-stream',
    '6.9',
    'Sends WINDOW_UPDATE after the end of its request',
    async (client) => {
      await client.holdResponse(1);
      client.send(windowUpdate(1, 1));
    },
    ANSWER,
  ),
  when(
    'window-update-on-closed-stream',
    '6.9',
    'Sends a WINDOW_UPDATE that crosses the end of the response',
    afterResponse(windowUpdate(1, 1)),
    answer(3),
  ),
  when(
    'rst-stream-on-closed-stream',
    '5.1',
    'Sends a RST_STREAM that crosses the end of the response',
    afterResponse(reset(1)),
    answer(3),
  ),
  onClosed('data', 'closed', () => data(1, 4, END)),
  onClosed('headers', 'closed', (client) => client.get(1)),
  onClosed('data', 'reset', () => data(1, 4, END)),
  onClosed('headers', 'reset', (client) => client.get(1)),

  when(
    'sent-on-idle-stream',
    '5.1',
    CONVERSATION,
    converse,
    eachFrame('send nothing but PRIORITY on a stream that was never opened', ({ type, streamId }, { entries }) => {
      if (streamId === 0 || type === 'PRIORITY' || type === 'RAW') return undefined;
      const opened = framesFrom('client', 'HEADERS', entries).some((frame) => frame.streamId >= streamId);
      const promised = framesFrom('server', 'PUSH_PROMISE', entries).some(({ promisedId }) => promisedId === streamId);
      return !(streamId % 2 === 1 ? opened : promised) && `it sent ${type} on stream ${streamId}`;
    }),
  ),
  when(
    'sent-after-end-stream',
    '5.1',
    CONVERSATION,
    converse,
    audit('send no DATA or HEADERS on a stream that it has ended or reset', (client) => {
      const ended = new Set<number>();
      return firstFlaw(serverFrames(client), (frame) => {
        const { type, streamId } = frame;
        const isLate = ended.has(streamId) && (type === 'DATA' || type === 'HEADERS');
        if (type === 'RST_STREAM' || ('endStream' in frame && frame.endStream)) ended.add(streamId);
        return isLate && `it sent ${type} after the end of stream ${streamId}`;
      });
    }),
  ),
];
