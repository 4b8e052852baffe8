// Extensible priorities (RFC 9218). A server need not have them, and then takes their frame and setting for unknown ones.
import { DEFAULT_FRAME_SIZE, DEFAULT_WINDOW, FrameType } from '../../../../h2/protocol.js';
import { framesFrom } from '../../recording.js';
import {
  afterResponse,
  beforeRequest,
  type Duty,
  duringResponse,
  type Script,
  type ServerCase,
  sending,
  should,
  when,
  whenOpening,
} from '../case.js';
import { Conclusion, fail, notApplicable } from '../conclusion.js';
import { ANSWER, answer } from '../duties/answers.js';
import { audit, CONVERSATION, converse, eachFrame } from '../duties/audits.js';
import { FRAME_SIZE_ERROR, PROTOCOL_ERROR } from '../duties/errors.js';
import { frame, priority, priorityUpdate, Setting, settings, windowUpdate } from '../frames.js';
import { responseOn } from '../messages.js';
import { PREFACE, type ScriptedClient } from '../scripted-client.js';
import { opening } from './preface.js';
import { MOST_STREAMS } from './stream-ids.js';

const NOT_ANNOUNCED = 'it does not announce RFC 9218 with SETTINGS_NO_RFC7540_PRIORITIES';
const OPT_IN = settings([Setting.NoRfc7540Priorities, 1]);

/** A server that has not announced the scheme can pass, but not fail. */
function ifAnnounced(duty: Duty): Duty {
  const check = async (client: ScriptedClient): Promise<void> => {
    try {
      await duty.check(client);
    } catch (error) {
      if (error instanceof Conclusion && client.settings.noRfc7540Priorities !== 1) notApplicable(NOT_ANNOUNCED);
      throw error;
    }
  };
  return { ...duty, check };
}

/** The client opts in, in its preface. */
function optedIn(name: string, section: string, action: string, script: Script, duty: Duty): ServerCase {
  const optingIn: Script = async (client) => {
    await client.connect();
    await client.greet([OPT_IN, windowUpdate(0, 4 * DEFAULT_WINDOW)]);
    await script(client);
  };
  return whenOpening(name, `RFC 9218 §${section}`, action, optingIn, duty);
}

function badUpdate(name: string, what: string, script: Script, duty = PROTOCOL_ERROR): ServerCase {
  return optedIn(`priority-update-${name}`, '7.1', `Sends PRIORITY_UPDATE ${what}`, script, ifAnnounced(duty));
}

/** Has two responses wait for their windows, which then open together. */
function racing(values: [string, string], before: Buffer[] = [], after: Buffer[] = [], bodyBytes = 1): Script {
  return async (client) => {
    client.needsStreams(2);
    client.needsBody(bodyBytes);
    client.send(...before);
    for (const [index, value] of values.entries())
      await client.holdResponse(2 * index + 1, value ? ['priority', value] : []);
    client.send(...after);
    await client.catchUp();
    client.release();
    await client.require(() => client.response(1).bodyBytes > 0 && client.response(3).bodyBytes > 0);
  };
}

function sendsFirst(streamId: number, text: string): Duty {
  const findFlaw = ({ entries }: ScriptedClient): string | false => {
    const first = framesFrom('server', 'DATA', entries).find((data) => data.streamId % 2 === 1 && data.length > 0);
    return first?.streamId !== streamId && `it began with stream ${first?.streamId}, not ${streamId}`;
  };
  return should(ifAnnounced(audit(text, findFlaw)));
}

const URGENT_FIRST = sendsFirst(3, 'send the more urgent response first');

const SHARES: Duty = {
  text: 'share the connection between them',
  check(client) {
    const second = client.entries.findIndex(
      ({ sender, frame }) => sender === 'server' && frame.type === 'DATA' && frame.streamId === 3,
    );
    if (responseOn(1, client.entries.slice(0, second)).ended) fail('it finished one before it began the other');
  },
};

export const PRIORITIES: readonly ServerCase[] = [
  whenOpening(
    'priorities-setting-1',
    'RFC 9218 §2.1',
    'Sets NO_RFC7540_PRIORITIES to 1',
    opening((client) => [PREFACE, OPT_IN, client.get(1)]),
    ANSWER,
  ),
  optedIn(
    'priorities-setting-2',
    '2.1',
    'Sets NO_RFC7540_PRIORITIES to 2',
    sending(settings([Setting.NoRfc7540Priorities, 2])),
    ifAnnounced(PROTOCOL_ERROR),
  ),
  optedIn(
    'priorities-old-signals',
    '2.1',
    'Opts out of RFC 7540 priorities, and sends one',
    beforeRequest(priority(1)),
    ANSWER,
  ),
  optedIn(
    'priority-field',
    '5',
    'Sends priority: u=1, i',
    (client) => client.send(client.get(1, ['priority', 'u=1, i'])),
    ANSWER,
  ),
  optedIn(
    'priority-field-unknown-parameter',
    '4',
    'Sends a priority field with an unknown parameter',
    (client) => client.send(client.get(1, ['priority', 'u=1, h2mock=5'])),
    ANSWER,
  ),
  optedIn(
    'priority-update-before-request',
    '7',
    'Sends PRIORITY_UPDATE ahead of the request',
    beforeRequest(priorityUpdate(1, 'u=0')),
    ANSWER,
  ),
  optedIn(
    'priority-update-out-of-range',
    '4',
    'Sends PRIORITY_UPDATE with u=9',
    beforeRequest(priorityUpdate(1, 'u=9')),
    ANSWER,
  ),
  optedIn(
    'priority-update-wrong-type',
    '4',
    'Sends PRIORITY_UPDATE with u="1", i=5',
    beforeRequest(priorityUpdate(1, 'u="1", i=5')),
    ANSWER,
  ),
  optedIn(
    'priority-update-empty',
    '7',
    'Sends PRIORITY_UPDATE with no parameters',
    beforeRequest(priorityUpdate(1, '')),
    ANSWER,
  ),
  optedIn(
    'priority-update-on-closed-stream',
    '7.1',
    'Sends PRIORITY_UPDATE for a closed stream',
    afterResponse(priorityUpdate(1, 'u=0')),
    answer(3),
  ),
  badUpdate('on-stream', "on a request's stream", duringResponse(priorityUpdate(1, 'u=0', 1))),
  badUpdate('for-stream-0', 'for stream 0', sending(priorityUpdate(0, 'u=0'))),
  badUpdate('for-idle-push', 'for a push that was never promised', sending(priorityUpdate(2, 'u=0'))),
  badUpdate('too-short', 'of 3 bytes', sending(frame(FrameType.PriorityUpdate, 0, 3)), FRAME_SIZE_ERROR),
  badUpdate('beyond-limit', 'for more idle streams than may be open', (client) => {
    const limit = client.settings.maxConcurrentStreams;
    if (limit > MOST_STREAMS) notApplicable(`it allows more than ${MOST_STREAMS} streams at once`);
    client.send(...Array.from({ length: limit + 1 }, (_, index) => priorityUpdate(2 * index + 1, 'u=0')));
  }),
  optedIn('priority-urgency', '10', 'Asks for u=5, and then for u=1', racing(['u=5', 'u=1']), URGENT_FIRST),
  optedIn(
    'priority-default-urgency',
    '4',
    'Asks for u=4, and then gives no priority',
    racing(['u=4', '']),
    URGENT_FIRST,
  ),
  optedIn(
    'priority-same-urgency',
    '10',
    'Makes two requests of the same urgency',
    racing(['u=2', 'u=2']),
    sendsFirst(1, 'send the responses in the order of their streams'),
  ),
  optedIn(
    'priority-incremental',
    '10',
    'Makes two incremental requests of the same urgency',
    racing(['u=2, i', 'u=2, i'], [], [], 2 * DEFAULT_FRAME_SIZE + 1),
    should(ifAnnounced(SHARES)),
  ),
  optedIn(
    'priority-update-applied',
    '7',
    'Makes the later of two waiting responses urgent, by PRIORITY_UPDATE',
    racing(['u=2', 'u=5'], [], [priorityUpdate(3, 'u=0')]),
    URGENT_FIRST,
  ),
  optedIn(
    'priority-update-buffered',
    '7',
    'Makes the later of two requests urgent, by a PRIORITY_UPDATE ahead of it',
    racing(['u=2', ''], [priorityUpdate(3, 'u=0')]),
    URGENT_FIRST,
  ),
  when(
    'sent-priority-update',
    'RFC 9218 §7.1',
    CONVERSATION,
    converse,
    eachFrame('send no PRIORITY_UPDATE', ({ type }) => type === 'PRIORITY_UPDATE' && 'it sent one'),
  ),
  when(
    'sent-priorities-setting',
    'RFC 9218 §2.1',
    CONVERSATION,
    converse,
    audit('not change NO_RFC7540_PRIORITIES after its first SETTINGS', (client) => {
      const [first] = framesFrom('server', 'SETTINGS', client.entries).filter(({ ack }) => !ack);
      const [, value = 0] = first.entries.findLast(([id]) => id === Setting.NoRfc7540Priorities) ?? [];
      return value !== client.settings.noRfc7540Priorities && 'it changed it';
    }),
  ),
];
