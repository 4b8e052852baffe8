// Responses keep to their windows (RFC 9113 §6.9).
import { ErrorCode } from '../../../../h2/index.js';
import { DEFAULT_WINDOW, MAX_WINDOW } from '../../../../h2/protocol.js';
import { type Duty, duringResponse, type Script, type ServerCase, when, whenOpening } from '../case.js';
import { fail, inconclusive } from '../conclusion.js';
import { ANSWER, checkNoComplaint, failUnanswered } from '../duties/answers.js';
import { initialWindow, Setting, settings, windowUpdate } from '../frames.js';
import type { ScriptedClient } from '../scripted-client.js';

const MOST_RESPONSES = 16;

/** The response on stream 1 stops within so many bytes, and goes on when the frame gives it room. */
function stopsAt(bytes: number, credit = windowUpdate(1, DEFAULT_WINDOW)): Duty {
  return {
    text: 'send no more than the window allows, and go on when it opens',
    async check(client) {
      await client.require(() => client.hasReacted(1));
      await client.catchUp();
      const sent = client.response(1).windowBytes;
      if (sent > bytes) fail(`it sent ${sent} bytes, where the window allowed ${bytes}`);
      client.send(credit);
      await checkProgress(client, () => client.response(1).windowBytes > sent);
    },
  };
}

async function checkProgress(client: ScriptedClient, hasMoved: () => boolean): Promise<void> {
  await client.until(() => hasMoved() || client.response(1).reset);
  if (hasMoved()) return;
  // RFC 9113 §6.9.3
  if (client.response(1).reset?.code === ErrorCode.FlowControl) inconclusive('it gave the stream up');
  checkNoComplaint(client);
  if (client.response(1).ended) inconclusive('its response was shorter than before');
  if (client.ending !== undefined || client.response(1).reset) failUnanswered(client, client.response(1).reset);
  fail(`it sent no DATA in ${client.timeoutMs / 1000} s, though the window was open`);
}

function requestAfter(bodyBytes: number, ...frames: Buffer[]): Script {
  return (client) => {
    client.needsBody(bodyBytes);
    client.send(...frames, client.get(1));
  };
}

function whileHeld(bodyBytes: number, ...frames: Buffer[]): Script {
  return (client) => {
    client.needsBody(bodyBytes);
    return duringResponse(...frames)(client);
  };
}

/** Asks for more than the connection's window holds, and gives the streams' windows room to spare. */
function exhaustConnection(...frames: Buffer[]): Script {
  return async (client) => {
    client.needsBody(Math.ceil((DEFAULT_WINDOW + 1) / MOST_RESPONSES));
    await client.connect();
    await client.greet([settings(), ...frames]);
    const ids = Array.from(
      { length: Math.ceil((DEFAULT_WINDOW + 1) / client.baseline.bodyBytes) },
      (_, n) => 2 * n + 1,
    );
    client.needsStreams(ids.length);
    client.send(...ids.map((id) => client.get(id)));
    // A server may hold back headers, too, while the connection's window is shut.
    await client.require(() => ids.every((id) => client.hasReacted(id)) || connectionBytes(client) >= DEFAULT_WINDOW);
  };
}

function connectionBytes({ entries }: ScriptedClient): number {
  const sent = entries.filter(({ sender, frame }) => sender === 'server' && frame.type === 'DATA');
  return sent.reduce((sum, { frame, count }) => sum + count * frame.length, 0);
}

const STOPS_AT_CONNECTION_WINDOW: Duty = {
  text: "send no more than the connection's window allows, and go on when it opens",
  async check(client) {
    if (await client.roundTrip()) await client.roundTrip();
    const sent = connectionBytes(client);
    if (sent > DEFAULT_WINDOW) fail(`it sent ${sent} bytes, where the connection's window allowed ${DEFAULT_WINDOW}`);
    client.send(windowUpdate(0, DEFAULT_WINDOW));
    await checkProgress(client, () => connectionBytes(client) > sent);
  },
};

export const FLOW_CONTROL: readonly ServerCase[] = [
  when('window-0', '6.9.1', 'Gives each stream a window of 0', requestAfter(1, initialWindow(0)), stopsAt(0)),
  when('window-1', '6.9.1', 'Gives each stream a window of 1 byte', requestAfter(2, initialWindow(1)), stopsAt(1)),
  when(
    'window-last-setting-counts',
    '6.5.3',
    'Sets the initial window to 100, and then to 1 in the same frame',
    requestAfter(2, settings([Setting.InitialWindowSize, 100], [Setting.InitialWindowSize, 1])),
    stopsAt(1),
  ),
  when(
    'window-updates-add-up',
    '6.9.1',
    'Gives a waiting response 1 byte of credit, twice',
    whileHeld(3, windowUpdate(1, 1), windowUpdate(1, 1)),
    stopsAt(2),
  ),
  when(
    'window-of-connection-is-apart',
    '6.9.1',
    'Gives credit to the connection, and none to the waiting stream',
    whileHeld(1, windowUpdate(0, 1000)),
    stopsAt(0),
  ),
  when(
    'window-of-other-stream-is-apart',
    '6.9.1',
    'Gives credit to one of two waiting responses',
    async (client) => {
      client.needsStreams(2);
      await client.holdResponse(1);
      await client.holdResponse(3);
      client.send(windowUpdate(3, 1000));
    },
    stopsAt(0),
  ),
  when(
    'window-raised-by-settings',
    '6.9.2',
    'Opens the window of a waiting response by SETTINGS',
    whileHeld(1),
    stopsAt(0, initialWindow(DEFAULT_WINDOW)),
  ),
  when(
    'window-changed-by-difference',
    '6.9.2',
    'Lets 1 byte through, and then raises the initial window from 1 to 2',
    async (client) => {
      await whileHeld(3, initialWindow(1))(client);
      await client.catchUp();
      client.send(initialWindow(2));
    },
    stopsAt(2),
  ),
  when(
    'window-negative',
    '6.9.2',
    'Lets 2 bytes through, lowers the initial window to 0, and gives 2 bytes of credit',
    async (client) => {
      await whileHeld(3, initialWindow(2))(client);
      await client.catchUp();
      client.send(initialWindow(0), windowUpdate(1, 2));
    },
    stopsAt(2),
  ),
  whenOpening(
    'window-of-connection',
    '6.9.1',
    "Asks for more than the connection's window",
    exhaustConnection(),
    STOPS_AT_CONNECTION_WINDOW,
  ),
  whenOpening(
    'window-of-connection-not-set',
    '6.9.2',
    "Raises the initial window, and asks for more than the connection's",
    exhaustConnection(initialWindow(4 * DEFAULT_WINDOW)),
    STOPS_AT_CONNECTION_WINDOW,
  ),
  whenOpening(
    'window-of-connection-at-largest',
    '6.9.1',
    "Raises the connection's window to exactly 2^31 - 1",
    async (client) => {
      await client.connect();
      await client.greet([settings(), windowUpdate(0, MAX_WINDOW - DEFAULT_WINDOW)]);
      client.send(client.get(1));
    },
    ANSWER,
  ),
];
