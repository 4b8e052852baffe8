// A request's control data (RFC 9113 §8.3), and CONNECT (§8.5). No request names any host but the server and `.invalid`.
import type { Fields } from '../../../../h2/index.js';
import { ErrorCode } from '../../../../h2/index.js';
import { fieldValue } from '../../../../http/message.js';
import { AUTHORITY, METHOD, PATH, SCHEME } from '../../../../upstream/request-fields.js';
import { type Duty, type Script, type ServerCase, should, when } from '../case.js';
import { fail, notApplicable } from '../conclusion.js';
import { ANSWER, answer, failUnanswered, soundStatus } from '../duties/answers.js';
import { MALFORMED, streamError } from '../duties/errors.js';
import { type HeadersKeys, headers, OPEN } from '../frames.js';
import { pairs, replacing, without } from '../hpack.js';
import type { ScriptedClient } from '../scripted-client.js';

type Edit = (fields: Fields) => Fields;

const PSEUDO_HEADERS = [':method', ':scheme', ':authority', ':path'];
const OTHER_HOST = 'other.invalid';

function edited(name: string, section: string, what: string, edit: Edit, duty = MALFORMED): ServerCase {
  const script: Script = (client) => client.send(headers(1, client.block(edit(client.target.fields))));
  return when(name, section, `Sends a request with ${what}`, script, duty);
}

function withValue(
  name: string,
  flaw: string,
  what: string,
  change: (value: string) => string,
  duty = MALFORMED,
): ServerCase {
  const edit: Edit = (fields) => replacing(fields, name, change(fieldValue(fields, name) ?? ''));
  return edited(`${name.slice(1)}-${flaw}`, '8.3.1', what, edit, duty);
}

function adding(name: string, what: string, ...field: string[]): ServerCase {
  return edited(`pseudo-header-${name}`, '8.3', what, (fields) => [...field, ...fields]);
}

/** The server's own host and port, so that a proxy has nowhere else to go. */
function connect(
  edit: (fields: Fields, client: ScriptedClient) => Fields = (fields) => fields,
  keys: HeadersKeys = {},
): Script {
  return (client) => {
    const { host, port } = client.target.destination;
    const authority = `${host.includes(':') ? `[${host}]` : host}:${port}`;
    const fields = [':method', 'CONNECT', ':authority', authority, ...without(client.target.fields, ...PSEUDO_HEADERS)];
    client.send(headers(1, client.block(edit(fields, client)), keys));
  };
}

function badConnect(name: string, what: string, edit: Parameters<typeof connect>[0]): ServerCase {
  return when(`connect-${name}`, '8.5', `Sends CONNECT with ${what}`, connect(edit), MALFORMED);
}

const IGNORES_HOST: Duty = {
  text: 'reject the request, or go by :authority alone',
  async check(client) {
    await client.until(() => client.hasReacted(1));
    const { status = 400 } = client.response(1);
    const sound = soundStatus(client, 1);
    if (status !== sound && (status < 400 || status === 404))
      fail(`it answered ${status}, where :authority alone gets ${sound}`);
  },
};

const ANSWERS_CONNECT: Duty = {
  text: 'answer or refuse the request, and keep the connection',
  async check(client) {
    if (!(await client.until(() => client.hasReacted(1)))) failUnanswered(client);
  },
};

export const PSEUDO_HEADER_CASES: readonly ServerCase[] = [
  ...[':method', ':scheme', ':path'].flatMap((name) => [
    edited(`${name.slice(1)}-missing`, '8.3.1', `no ${name}`, (fields) => without(fields, name)),
    withValue(name, 'empty', `an empty ${name}`, () => ''),
  ]),
  ...PSEUDO_HEADERS.map((name) =>
    edited(`${name.slice(1)}-repeated`, '8.3', `${name} twice`, (fields) => [
      name,
      fieldValue(fields, name) ?? '',
      ...fields,
    ]),
  ),
  withValue(':method', 'with-space', 'a space in :method', (method) => `${method} x`),
  withValue(':scheme', 'with-delimiters', 'a :scheme that ends in ://', (scheme) => `${scheme}://`),
  withValue(':path', 'relative', 'a :path that does not begin with a slash', (path) => `x${path}`),
  withValue(':path', 'asterisk', 'a :path of *, though its method is not OPTIONS', () => '*'),
  withValue(':path', 'with-space', 'a space in :path', (path) => `${path}?a b`),
  withValue(':path', 'with-lf', 'LF in :path', (path) => `${path}?a\nb`),
  withValue(':path', 'with-nul', 'NUL in :path', (path) => `${path}?a\0b`),
  withValue(':authority', 'with-lf', 'LF in :authority', (authority) => `${authority}\n`),
  // The RFC forbids it to a client, and does not tell a server what to do.
  withValue(
    ':authority',
    'with-userinfo',
    'userinfo in :authority',
    (authority) => `user@${authority}`,
    should(MALFORMED),
  ),
  adding('unknown', 'an undefined pseudo-header', ':h2mock', 'x'),
  adding('of-response', ':status', ':status', '200'),
  when(
    'pseudo-header-protocol',
    '8.3',
    'Sends a request with :protocol, which the server has not enabled',
    (client) => {
      if (client.settings.enableConnectProtocol === 1) notApplicable('it enables :protocol');
      client.send(headers(1, client.block([':protocol', 'websocket'], client.target.fields)));
    },
    MALFORMED,
  ),
  edited('pseudo-header-upper-case', '8.3', ':Path in place of :path', (fields) => [
    ':Path',
    fields[PATH],
    ...without(fields, ':path'),
  ]),
  edited('pseudo-header-after-field', '8.3', ':path after a regular field', (fields) => {
    return [...without(fields, ':path'), 'x-h2mock', 'x', ':path', fields[PATH]];
  }),
  edited(
    'pseudo-headers-reversed',
    '8.3',
    'its pseudo-headers in reverse order',
    (fields) => [
      ...pairs(fields).slice(0, PSEUDO_HEADERS.length).reverse().flat(),
      ...without(fields, ...PSEUDO_HEADERS),
    ],
    ANSWER,
  ),
  edited(
    'options-asterisk',
    '8.3.1',
    'the method OPTIONS and a :path of *',
    (fields) => fields.with(METHOD, 'OPTIONS').with(PATH, '*'),
    answer(1, { anyStatus: true }),
  ),

  edited(
    'host-same',
    '8.3.1',
    'a host that equals :authority',
    (fields) => [...fields, 'host', fields[AUTHORITY]],
    ANSWER,
  ),
  edited(
    'host-differs',
    '8.3.1',
    'a host that differs from :authority',
    (fields) => [...fields, 'host', OTHER_HOST],
    should(MALFORMED),
  ),
  edited(
    'host-port-differs',
    '8.3.1',
    'a host that has another port than :authority',
    (fields) => [...fields, 'host', `${fields[AUTHORITY].replace(/:\d+$/, '')}:1`],
    should(MALFORMED),
  ),
  edited(
    'host-not-used',
    '8.3.1',
    'a host that differs from :authority',
    (fields) => [...fields, 'host', OTHER_HOST],
    IGNORES_HOST,
  ),

  when('connect', '8.5', "Sends CONNECT for the server's own host and port", connect(), should(ANSWERS_CONNECT)),
  badConnect('with-scheme', ':scheme', (fields, { target }) => [':scheme', target.fields[SCHEME], ...fields]),
  badConnect('with-path', ':path', (fields, { target }) => [':path', target.fields[PATH], ...fields]),
  badConnect('without-authority', 'no :authority', (fields) => without(fields, ':authority')),
  badConnect('without-port', 'no port in :authority', (fields) => replacing(fields, ':authority', OTHER_HOST)),
  when(
    'connect-then-headers',
    '8.5',
    'Sends HEADERS through a tunnel',
    async (client) => {
      client.send(client.hold());
      connect(undefined, OPEN)(client);
      await client.catchUp();
      const { status = 0, ended, reset } = client.response(1);
      if (status < 200 || status >= 300 || ended || reset) notApplicable('it opens no tunnel');
      client.send(headers(1, client.block(['x-h2mock', 'trailer'])));
    },
    streamError(1, ErrorCode.Protocol, ErrorCode.Connect, ErrorCode.StreamClosed),
  ),
];
