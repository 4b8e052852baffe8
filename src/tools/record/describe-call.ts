// A captured gRPC call, in the short form.
import type { ShortReply, ShortWhere } from '../../config/mock-config.js';
import type { Method } from '../../grpc/schema/schema.js';
import { readStatus, Status, statusName } from '../../grpc/status.js';
import type { Fields } from '../../http/message.js';
import { toText } from '../../text/octets.js';
import { holdsCredential, isCredential } from './credentials.js';
import { fieldMap, literal, type Match } from './describe.js';

const SET_BY_THE_MOCK = /^(?:date|content-(?:type|length)|grpc-(?:status|message|(?:accept-)?encoding))$/;

/** Its messages are JSON. */
export interface CapturedCall {
  readonly method: Method;
  readonly sent: readonly string[];
  readonly received: readonly string[];
  /** For each message received, how many had been sent by then. */
  readonly askedBefore: readonly number[];
  /** The client had ended its side when the status came. */
  readonly clientEnded: boolean;
  readonly headers: Fields;
  readonly trailers: Fields;
}

/** One service, or for a bidirectional call, one for each message. */
export function describeCall(call: CapturedCall): [Match, ShortReply][] {
  const { method, sent, received, askedBefore, clientEnded } = call;
  const { name: when, clientStreams, serverStreams } = method;
  const headers = metadata('headers', call.headers);
  if (!clientStreams || !serverStreams) {
    const where: ShortWhere = clientStreams
      ? { messages: testFor(`[${sent.join()}]`) }
      : { body: testFor(sent[0] ?? '{}') };
    return [
      [
        { when, where },
        { ...headers, ...content(received, method), ...ending(call.trailers, false) },
      ],
    ];
  }
  // A client that sends without waiting leaves only the counts to tell which answer is whose.
  const answers = sent.map((): string[] => []);
  for (const [at, json] of received.entries()) {
    answers[received.length === sent.length ? at : Math.max(askedBefore[at] - 1, 0)]?.push(json);
  }
  return sent.map((json, at) => [
    { when, where: { body: testFor(json) } },
    { ...headers, ...content(answers[at], method), ...(at === sent.length - 1 && ending(call.trailers, !clientEnded)) },
  ]);
}

function testFor(json: string): { equals: unknown } | { includes: unknown } {
  if (!holdsCredential(json)) return { equals: JSON.parse(json) };
  return { includes: JSON.parse(json, (name, value) => (isCredential(name) ? undefined : value)) };
}

function content(messages: readonly string[], { serverStreams }: Method): ShortReply {
  const parsed = messages.map((json) => ({
    json: JSON.parse(json, (_, value) => (typeof value === 'string' ? literal(value) : value)),
  }));
  return parsed.length === 1 ? parsed[0] : serverStreams ? { messages: parsed } : {};
}

function ending(trailers: Fields, saysOk: boolean): ShortReply {
  const { code, message } = readStatus(trailers) ?? { code: Status.UNKNOWN, message: '' };
  return {
    ...((code !== Status.OK || saysOk) && { 'grpc-status': statusName(code) }),
    ...(code !== Status.OK && message !== '' && { 'grpc-message': literal(toText(message)) }),
    ...metadata('trailers', trailers),
  };
}

function metadata(key: 'headers' | 'trailers', fields: Fields): ShortReply {
  const map = fieldMap(fields, (name) => SET_BY_THE_MOCK.test(name));
  return Object.keys(map).length === 0 ? {} : { [key]: map };
}
