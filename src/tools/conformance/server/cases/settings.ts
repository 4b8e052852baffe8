// SETTINGS and PING (RFC 9113 §6.5, §6.7).
import { ErrorCode } from '../../../../h2/index.js';
import { DEFAULT_FRAME_SIZE, MAX_FRAME_SIZE, MAX_WINDOW } from '../../../../h2/protocol.js';
import { isEffective, SETTING_DEFINITIONS, UNLIMITED } from '../../../../h2/settings.js';
import { framesFrom } from '../../recording.js';
import { beforeRequest, type Duty, duringResponse, type ServerCase, sending, when } from '../case.js';
import { fail } from '../conclusion.js';
import { ANSWER, checkNoComplaint, failUnanswered } from '../duties/answers.js';
import { CONVERSATION, converse, eachFrame, firstFlaw } from '../duties/audits.js';
import { connectionError, PROTOCOL_ERROR } from '../duties/errors.js';
import { hex, ping, Setting, settings, withFlags } from '../frames.js';

const EVERY_BIT = hex('00 ff 80 7f 01 fe 0d 0a');
const SECOND_PING = hex('ff 00 00 00 00 00 00 02');

/** "Immediately" is taken to mean: before it has dealt with two PINGs and a request that came later. */
export const ACKNOWLEDGES: Duty = {
  text: 'acknowledge each SETTINGS at once, and no acknowledgement',
  async check(client) {
    const count = (sender: 'client' | 'server', isAck: boolean): number =>
      framesFrom(sender, 'SETTINGS', client.entries).filter(({ ack }) => ack === isAck).length;
    const wentOn = await client.catchUp();
    checkNoComplaint(client);
    if (!wentOn) failUnanswered(client);
    const [sent, acknowledged] = [count('client', false), count('server', true)];
    if (acknowledged !== sent) fail(`it sent ${acknowledged} acknowledgements for ${sent} SETTINGS`);
  },
};

function echoes(text: string, ...payloads: Buffer[]): Duty {
  return {
    text,
    async check(client) {
      const replies = (): Buffer[] =>
        framesFrom('server', 'PING', client.entries).flatMap(({ ack, data }) =>
          ack && !data.includes('sync') ? [data] : [],
        );
      const wentOn = await client.catchUp();
      checkNoComplaint(client);
      const stray = replies().find((reply) => !payloads.some((payload) => payload.equals(reply)));
      if (stray !== undefined) fail(`it sent a PING acknowledgement of ${stray.toString('hex')}, which was not due`);
      if (!wentOn) failUnanswered(client);
      if (replies().length !== payloads.length)
        fail(`it sent ${replies().length} answers for ${payloads.length} PINGs`);
    },
  };
}

function describe(id: number, value: number): [name: string, action: string] {
  const { name = '' } = SETTING_DEFINITIONS.get(id) ?? {};
  return [`settings-${name.toLowerCase().replaceAll('_', '-')}-${value}`, `Sets ${name} to ${value}`];
}

function legal(id: number, value: number): ServerCase {
  const [name, action] = describe(id, value);
  return when(name, '6.5.2', action, beforeRequest(settings([id, value])), ANSWER);
}

function illegal(id: number, value: number, duty = PROTOCOL_ERROR): ServerCase {
  const [name, action] = describe(id, value);
  return when(name, '6.5.2', action, sending(settings([id, value])), duty);
}

const ECHO = 'answer each PING with the same data';

export const SETTINGS: readonly ServerCase[] = [
  when(
    'settings-acknowledged',
    '6.5.3',
    'Sends a second SETTINGS',
    sending(settings([Setting.EnablePush, 0])),
    ACKNOWLEDGES,
  ),
  when('settings-empty', '6.5.3', 'Sends an empty SETTINGS', sending(settings()), ACKNOWLEDGES),
  when(
    'settings-in-a-row',
    '6.5.3',
    'Sends three SETTINGS in one write',
    sending(...[10, 20, 30].map((count) => settings([Setting.MaxConcurrentStreams, count]))),
    ACKNOWLEDGES,
  ),
  when(
    'settings-while-blocked',
    '6.5.3',
    'Sends SETTINGS while a response waits for its window',
    duringResponse(settings([Setting.EnablePush, 0])),
    ACKNOWLEDGES,
  ),
  when(
    'settings-unknown',
    '6.5.2',
    'Sends settings with unknown ids',
    sending(settings([0xf0f0, 1], [0xffff, UNLIMITED])),
    ACKNOWLEDGES,
  ),
  when('settings-id-0', '6.5.2', 'Sends a setting with the id 0', sending(settings([0, 1])), ACKNOWLEDGES),
  legal(Setting.HeaderTableSize, UNLIMITED),
  legal(Setting.EnablePush, 0),
  legal(Setting.EnablePush, 1),
  legal(Setting.MaxConcurrentStreams, 0),
  legal(Setting.MaxConcurrentStreams, UNLIMITED),
  legal(Setting.InitialWindowSize, MAX_WINDOW),
  legal(Setting.MaxFrameSize, DEFAULT_FRAME_SIZE),
  legal(Setting.MaxFrameSize, MAX_FRAME_SIZE),
  legal(Setting.MaxHeaderListSize, UNLIMITED),
  illegal(Setting.EnablePush, 2),
  illegal(Setting.InitialWindowSize, MAX_WINDOW + 1, connectionError(ErrorCode.FlowControl)),
  illegal(Setting.MaxFrameSize, 0),
  illegal(Setting.MaxFrameSize, DEFAULT_FRAME_SIZE - 1),
  illegal(Setting.MaxFrameSize, MAX_FRAME_SIZE + 1),
  when(
    'sent-settings',
    '6.5.2',
    CONVERSATION,
    converse,
    eachFrame('keep its settings within their ranges, and ENABLE_PUSH at 0', (frame) =>
      firstFlaw(frame.type === 'SETTINGS' ? frame.entries : [], ([id, value]) => {
        const name = SETTING_DEFINITIONS.get(id)?.name;
        const isLegal = id === Setting.EnablePush ? value === 0 : name === undefined || isEffective([id, value]);
        return !isLegal && `it set ${name} to ${value}`;
      }),
    ),
  ),

  when('ping', '6.7', 'Sends PING', sending(ping(EVERY_BIT)), echoes(ECHO, EVERY_BIT)),
  when(
    'ping-twice',
    '6.7',
    'Sends two PINGs in one write',
    sending(ping(EVERY_BIT), ping(SECOND_PING)),
    echoes(ECHO, EVERY_BIT, SECOND_PING),
  ),
  when(
    'ping-while-blocked',
    '6.7',
    'Sends PING while a response waits for its window',
    duringResponse(ping(EVERY_BIT)),
    echoes(ECHO, EVERY_BIT),
  ),
  when(
    'ping-answered-despite-flags',
    '6.7',
    'Sends PING with every flag but ACK',
    sending(withFlags(0xfe, ping(EVERY_BIT))),
    echoes(ECHO, EVERY_BIT),
  ),
  when('ping-ack', '6.7', 'Acknowledges a PING that was never sent', sending(ping(EVERY_BIT, { ack: true })), {
    text: 'leave the acknowledgement unanswered',
    async check(client) {
      // The RFC does not say whether it is an error.
      await client.catchUp();
      if (framesFrom('server', 'PING', client.entries).some(({ data }) => data.equals(EVERY_BIT)))
        fail('it answered it');
    },
  }),
];
