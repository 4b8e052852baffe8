import { fieldValue, isConnectionSpecific } from '../../../../http/message.js';
import { quote } from '../../../../text/octets.js';
import { type ServerCase, when } from '../case.js';
import { notApplicable } from '../conclusion.js';
import { audit, CONVERSATION, converse, eachBlock, FETCH, fetch, firstFlaw, serverFrames } from '../duties/audits.js';
import { data, END } from '../frames.js';
import { pairs } from '../hpack.js';
import { blocksFrom, isInterim } from '../messages.js';
import type { ScriptedClient } from '../scripted-client.js';

/** RFC 9113 §8.2.1 */
const BAD_NAME = /^:?$|[^\x21-\x40\x5b-\x7e]|.:/;
const BAD_VALUE = /[\0\r\n]|^[ \t]|[ \t]$/;

/** Interim responses, the final one, DATA, and trailers that end the stream. */
function sequenceFlaw(client: ScriptedClient, streamId: number): string | undefined {
  const blocks = blocksFrom('server', client.entries);
  const steps = serverFrames(client).map((frame) => {
    if (frame.streamId !== streamId || (frame.type !== 'DATA' && frame.type !== 'HEADERS')) return '';
    const block = blocks.find(({ first }) => first === frame);
    const kind = frame.type === 'DATA' ? 'DATA' : block && isInterim(block) ? '1xx' : 'HEADERS';
    return `${kind}${frame.endStream ? ' (end)' : ''}, `;
  });
  const sequence = steps.join('').replace(/(DATA, )+/g, 'DATA, ');
  if (/^(1xx, )*(HEADERS \(end\), |HEADERS, (DATA, )?((DATA|HEADERS) \(end\), )?)?$/.test(sequence)) return undefined;
  return `it sent ${sequence.slice(0, -2).slice(0, 100)}`;
}

function eachField(
  name: string,
  section: string,
  text: string,
  isBad: (name: string, value: string) => boolean,
): ServerCase {
  const duty = eachBlock(text, ({ fields }) =>
    firstFlaw(pairs(fields), (field) => isBad(...field) && `it sent ${quote(field.join(': '))}`),
  );
  return when(`response-${name}`, section, CONVERSATION, converse, duty);
}

const SEQUENCE = audit(
  'send any interim responses, the final one, its DATA, and any trailers, in that order',
  (client) => sequenceFlaw(client, 1),
);

export const RESPONSES: readonly ServerCase[] = [
  when('response-sequence', '8.1', FETCH, (client) => fetch(client), SEQUENCE),
  when(
    'response-sequence-after-expect',
    '8.1',
    'Uploads a body with expect: 100-continue',
    async (client) => {
      client.send(client.post(1, ['expect', '100-continue']));
      await client.catchUp();
      if (!client.response(1).reset) client.send(data(1, 4, END));
      client.release();
      await client.until(() => client.hasReacted(1) || client.response(1).ended);
      await client.roundTrip();
    },
    SEQUENCE,
  ),
  when(
    'response-status',
    '8.3.2',
    FETCH,
    (client) => fetch(client),
    audit('give a response one :status of three digits, ahead of its fields, and no other pseudo-header', (client) => {
      const [first, ...others] = pairs(client.response(1).fields);
      if (first?.[0] !== ':status') return 'its response did not begin with :status';
      if (!/^\d{3}$/.test(first[1])) return `its :status was ${quote(first[1])}`;
      return firstFlaw(others, ([name]) => name.startsWith(':') && `it also sent ${quote(name)}`);
    }),
  ),
  when(
    'response-trailers',
    '8.1',
    FETCH,
    (client) => fetch(client),
    audit('put no pseudo-header in trailers', ({ entries }) => {
      const own = blocksFrom('server', entries).filter(
        (block) => block.first.streamId === 1 && block.first.type === 'HEADERS',
      );
      const trailers =
        own.filter((block) => !isInterim(block)).at(1) ?? notApplicable("the URL's response has no trailers");
      return firstFlaw(pairs(trailers.fields), ([name]) => name.startsWith(':') && `its trailers had ${quote(name)}`);
    }),
  ),
  eachField('names', '8.2.1', 'send field names in lower case, without forbidden characters', (name) =>
    BAD_NAME.test(name),
  ),
  eachField('values', '8.2.1', 'send no NUL, CR or LF in a value, and no blank at its ends', (_, value) =>
    BAD_VALUE.test(value),
  ),
  eachField(
    'connection-fields',
    '8.2.2',
    'send no connection-specific field',
    (name) => isConnectionSpecific(name) || name === 'te',
  ),
  when(
    'response-length',
    '8.1.1',
    FETCH,
    (client) => fetch(client),
    audit('send as many bytes as its content-length', (client) => {
      const { status, fields, ended, bodyBytes } = client.response(1);
      const claimed = fieldValue(fields, 'content-length');
      const hasContent = status !== 204 && status !== 304 && fieldValue(client.target.fields, ':method') !== 'HEAD';
      if (claimed === undefined || !hasContent) notApplicable("the URL's response has no content with a length");
      if (!ended && bodyBytes <= Number(claimed)) notApplicable("the URL's response is too long to read in full");
      return Number(claimed) !== bodyBytes && `it sent ${bodyBytes} bytes, with a content-length of ${quote(claimed)}`;
    }),
  ),
  when(
    'response-to-head',
    'RFC 9110 §9.3.2',
    'Sends HEAD',
    async (client) => {
      client.send(client.head(1));
      await client.require(() => client.response(1).ended || client.response(1).bodyBytes > 0);
    },
    audit('send no content', (client) => client.response(1).bodyBytes > 0 && 'it sent a body'),
  ),
];
