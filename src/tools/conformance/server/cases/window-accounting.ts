// Credit that is illegal, and credit that the server owes (RFC 9113 §6.9).
import { ErrorCode } from '../../../../h2/index.js';
import { DEFAULT_FRAME_SIZE, DEFAULT_WINDOW, MAX_WINDOW } from '../../../../h2/protocol.js';
import { framesFrom } from '../../recording.js';
import { type Duty, duringResponse, type Script, type ServerCase, sending, when } from '../case.js';
import { fail, inconclusive, notApplicable } from '../conclusion.js';
import { CONVERSATION, converse, eachFrame } from '../duties/audits.js';
import { connectionError, PROTOCOL_ERROR, streamError } from '../duties/errors.js';
import { data, initialWindow, reset, windowUpdate } from '../frames.js';
import type { ScriptedClient } from '../scripted-client.js';
import { crossingReset } from './resets.js';

const FLOW_CONTROL_ERROR = connectionError(ErrorCode.FlowControl);
/** More would be a flood. */
const MOST_UPLOADED = 128 * 1024;

/** Gives stream 1 all the credit that it can hold, and then the frame. Any DATA in between would make room for that. */
function overflowing(excess: Buffer): Script {
  return async (client) => {
    await client.beginUpload(1);
    if (client.answeredEarly)
      inconclusive('it answered before the request ended. Give a URL that reads request bodies');
    client.send(windowUpdate(1, MAX_WINDOW), excess);
  };
}

function uploadWindow({ entries }: ScriptedClient): number {
  const credits = framesFrom('server', 'WINDOW_UPDATE', entries).filter(({ streamId }) => streamId === 0);
  const granted = credits.reduce((sum, { increment }) => sum + increment, DEFAULT_WINDOW);
  return framesFrom('client', 'DATA', entries).reduce((left, { length }) => left - length, granted);
}

/** DATA that takes up what is left of the connection's window. */
function fillingWindow(client: ScriptedClient, streamId: number, frameBytes: number, padded = false): Buffer[] {
  const window = uploadWindow(client);
  if (window > Math.min(MOST_UPLOADED, client.settings.initialWindowSize)) {
    notApplicable("its connection's window is too large to fill with one small upload");
  }
  return Array.from({ length: Math.ceil(window / frameBytes) }, (_, index) => {
    const length = Math.min(frameBytes, window - index * frameBytes);
    const padLength = Math.min(255, length - 1);
    return padded ? data(streamId, length - padLength - 1, { padLength }) : data(streamId, length);
  });
}

const RETURNS_CREDIT: Duty = {
  text: "count all of it against the connection's window, and so give credit for it",
  async check(client) {
    if (await client.until(() => uploadWindow(client) > 0)) return;
    if (client.error !== undefined || client.ending !== undefined)
      inconclusive(`${client.trouble}, and so owes no credit`);
    fail(`it left the connection's window shut for ${client.timeoutMs / 1000} s`);
  },
};

export const WINDOW_ACCOUNTING: readonly ServerCase[] = [
  when(
    'window-update-0',
    '6.9',
    'Sends an increment of 0 for the connection',
    sending(windowUpdate(0, 0)),
    PROTOCOL_ERROR,
  ),
  when(
    'window-update-0-on-stream',
    '6.9',
    'Sends an increment of 0 for a stream',
    duringResponse(windowUpdate(1, 0)),
    streamError(1, ErrorCode.Protocol, ErrorCode.FlowControl),
  ),
  when(
    'window-overflow',
    '6.9.1',
    "Takes the connection's window over 2^31 - 1",
    sending(windowUpdate(0, MAX_WINDOW)),
    FLOW_CONTROL_ERROR,
  ),
  when(
    'window-overflow-on-stream',
    '6.9.1',
    "Takes a stream's window over 2^31 - 1",
    overflowing(windowUpdate(1, MAX_WINDOW)),
    streamError(1, ErrorCode.FlowControl),
  ),
  when(
    'window-overflow-by-settings',
    '6.9.2',
    "Takes a stream's window over 2^31 - 1, by SETTINGS",
    overflowing(initialWindow(MAX_WINDOW)),
    FLOW_CONTROL_ERROR,
  ),
  when(
    'window-counts-discarded-data',
    '6.9',
    "Fills the connection's window right behind a request that the server resets",
    crossingReset((client) => fillingWindow(client, 3, DEFAULT_FRAME_SIZE)),
    RETURNS_CREDIT,
  ),
  when(
    'window-counts-padding',
    '6.1',
    "Fills the connection's window with DATA that is mostly padding, and cancels the upload",
    async (client) => {
      await client.beginUpload(1);
      client.send(...fillingWindow(client, 1, 272, true), reset(1));
    },
    RETURNS_CREDIT,
  ),
  when(
    'sent-increments',
    '6.9',
    CONVERSATION,
    converse,
    eachFrame('send no increment of 0, and keep the window within 2^31 - 1', (frame, client) => {
      if (frame.type !== 'WINDOW_UPDATE') return undefined;
      if (frame.increment === 0) return 'it sent an increment of 0';
      return uploadWindow(client) > MAX_WINDOW && `it took the connection's window to ${uploadWindow(client)}`;
    }),
  ),
];
