// How a connection begins (RFC 9113 §3.4).
import { ErrorCode } from '../../../../h2/index.js';
import { DEFAULT_FRAME_SIZE, DEFAULT_TABLE_SIZE, DEFAULT_WINDOW } from '../../../../h2/protocol.js';
import { quote } from '../../../../text/octets.js';
import { GENERIC_CODES, wrongCode } from '../../error-rules.js';
import { type Duty, type Script, type ServerCase, when, whenOpening } from '../case.js';
import { fail } from '../conclusion.js';
import { ANSWER } from '../duties/answers.js';
import { audit, serverFrames } from '../duties/audits.js';
import { hex, ping, Setting, settings, windowUpdate } from '../frames.js';
import { PREFACE, type ScriptedClient } from '../scripted-client.js';
import { ACKNOWLEDGES } from './settings.js';

const REFUSES_PREFACE: Duty = {
  text: 'close the connection, with or without GOAWAY(PROTOCOL_ERROR)',
  async check(client) {
    // A cleartext port may serve HTTP/1.1 too, and take the bytes for that.
    const spokeHttp1 = (): boolean => client.received.toString('latin1', 0, 7) === 'HTTP/1.';
    await client.until(() => spokeHttp1() || client.response(1).status !== undefined);
    if (client.response(1).status !== undefined) fail('it went on with the connection, and answered a request');
    const { error, ending } = client;
    if (error !== undefined && !GENERIC_CODES.includes(error.code)) fail(wrongCode(error, ErrorCode.Protocol));
    if (error === undefined && ending === undefined && !spokeHttp1())
      fail(`${client.trouble}, and kept the connection open`);
  },
};

export function opening(frames: (client: ScriptedClient) => Buffer[]): Script {
  return async (client) => {
    await client.connect();
    client.send(...frames(client));
  };
}

function badText(name: string, action: string, text: string): ServerCase {
  const script = opening((client) => {
    client.note('client', `${quote(text)}, then SETTINGS and a request`);
    return [Buffer.from(text), settings(), client.get(1)];
  });
  return whenOpening(`preface-${name}`, '3.4', action, script, REFUSES_PREFACE);
}

function badFirstFrame(name: string, what: string, first: Buffer): ServerCase {
  const script = opening((client) => [PREFACE, first, settings(), client.get(1)]);
  return whenOpening(`preface-then-${name}`, '3.4', `Sends ${what} ahead of its SETTINGS`, script, REFUSES_PREFACE);
}

const EVERY_SETTING = settings(
  [Setting.HeaderTableSize, DEFAULT_TABLE_SIZE],
  [Setting.EnablePush, 0],
  [Setting.MaxConcurrentStreams, 100],
  [Setting.InitialWindowSize, DEFAULT_WINDOW],
  [Setting.MaxFrameSize, DEFAULT_FRAME_SIZE],
  [Setting.MaxHeaderListSize, 2 ** 20],
);

export const PREFACE_CASES: readonly ServerCase[] = [
  when(
    'preface-of-server',
    '3.4',
    'Sends its preface',
    () => {},
    audit('send SETTINGS as its first frame', (client) => {
      const [first] = serverFrames(client);
      if (first.type !== 'SETTINGS') return `its first frame was ${first.type}`;
      return first.ack && 'its first frame was an acknowledgement';
    }),
  ),
  when('preface-acknowledged', '3.4', 'Sends its preface, with an empty SETTINGS', () => {}, ACKNOWLEDGES),
  whenOpening(
    'preface-with-request',
    '3.4',
    "Sends a request with its preface, without waiting for the server's",
    opening((client) => [PREFACE, settings(), client.get(1)]),
    ANSWER,
  ),
  whenOpening(
    'preface-in-pieces',
    '3.4',
    'Sends its preface five bytes at a time',
    async (client) => {
      await client.connect();
      client.send(PREFACE, settings(), client.get(1));
      await client.trickle(5);
    },
    ANSWER,
  ),
  whenOpening(
    'preface-with-every-setting',
    '6.5',
    'Sends every defined setting in its preface',
    opening((client) => [PREFACE, EVERY_SETTING, client.get(1)]),
    ANSWER,
  ),
  badText('wrong-ending', 'Sends a preface with XX in place of SM', 'PRI * HTTP/2.0\r\n\r\nXX\r\n\r\n'),
  badText('wrong-version', 'Sends a preface that says HTTP/2.1', 'PRI * HTTP/2.1\r\n\r\nSM\r\n\r\n'),
  badText('other-text', 'Sends other text in place of the preface', 'this is not HTTP/2 !\r\n\r\n'),
  badFirstFrame('ping', 'PING', ping(hex('00000000 00000000'))),
  badFirstFrame('window-update', 'WINDOW_UPDATE', windowUpdate(0, 1)),

  whenOpening(
    'preface-then-headers',
    '3.4',
    'Sends a request ahead of its SETTINGS',
    opening((client) => [PREFACE, client.get(1), settings()]),
    REFUSES_PREFACE,
  ),
];
