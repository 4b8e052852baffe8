// The journal keeps a gRPC call's bytes, like any request's. Its messages are decoded only when someone asks.

import { followSteps } from '../../config/grpc/shape.js';
import { fitTest } from '../../config/grpc/where.js';
import type { RuleConfig } from '../../config/matching.js';
import { postOfQuery } from '../../grpc/dialects/connect.js';
import { dialectOf } from '../../grpc/dialects/index.js';
import { MessageReader, readableMessages } from '../../grpc/message-reader.js';
import type { MessageType, Method, Schema } from '../../grpc/schema/schema.js';
import { type Fields, fieldValue, type Request } from '../../http/message.js';
import type { RequestValues } from '../../router/request-values.js';
import { Value } from '../../text/json/value.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import type { RecordedMessage, RecordedRequest } from './entry.js';
import type { StoredExchange } from './record.js';

/** What a kept body may grow to, inflated and as JSON. */
const MAX_GROWTH = 32;
const FREE_BYTES = 16 * 1024;

export function methodOf({ path }: Pick<Request, 'path'>, schema: Schema | undefined): Method | undefined {
  return schema?.methods.get(path.split('?', 1)[0].slice(1));
}

/** The JSON of each message that was kept whole. */
function requestMessages({ method, path, fields, body }: Request, { input }: Method): Octets[] {
  const query = method === 'GET' ? postOfQuery(path) : undefined;
  return messagesIn(input, query?.fields ?? fields, query?.body ?? body);
}

function messagesIn(type: MessageType, fields: Fields, body: Octets): Octets[] {
  const dialect = dialectOf(fieldValue(fields, 'content-type'));
  if (dialect === undefined) return [];
  const maxBytes = FREE_BYTES + MAX_GROWTH * body.length;
  const reader = new MessageReader(type, dialect, fields, maxBytes);
  return readableMessages(reader, body, maxBytes).frames.map(({ message }) => message);
}

/** As rules saw them, with the message at `index` as the body. */
export function callValues(values: RequestValues, method: Method, index = -1): RequestValues {
  const messages = requestMessages(values.request, method);
  const decoded = values.withBody(Value.from(messages.at(index) ?? '{}'));
  decoded.call = { messages: () => `[${messages.join()}]` };
  return decoded;
}

/** A filter's rule may spell names and values as a service's does. One that the method cannot fit stays as it is. */
export function fitRule(rule: RuleConfig, method: Method): RuleConfig {
  try {
    return { ...rule, value: followSteps(rule.value, method).value, test: fitTest(rule.test, rule.value, method) };
  } catch (error) {
    if (error instanceof UserError) return rule;
    throw error;
  }
}

/** A call's entry, with its messages. */
export function presentCall<Entry extends Omit<RecordedRequest, 'id' | 'callbacks'>>(
  entry: Entry,
  { keptRequest, head }: StoredExchange,
  method: Method,
): Entry {
  const { response } = entry;
  const answers =
    response?.status === 200 ? messagesIn(method.output, head.response?.fields ?? [], bytesOf(response)) : [];
  return {
    ...withMessages(entry, requestMessages(keptRequest, method)),
    response: response && withMessages(response, answers),
  };
}

function withMessages<Message extends RecordedMessage>(message: Message, messages: readonly Octets[]): Message {
  const texts = messages.map(toText);
  const decoded = { ...message, messages: texts.map((json) => JSON.parse(json)) };
  return texts.length === 0 ? decoded : { ...decoded, body: texts.at(-1), bodyBase64: btoa(bytesOf(message)) };
}

function bytesOf({ body, bodyBase64 }: RecordedMessage): Octets {
  return bodyBase64 === undefined ? toOctets(body) : atob(bodyBase64);
}
