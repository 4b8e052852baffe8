// The journal keeps a gRPC call's bytes, like any request's. Its messages are decoded only when someone asks.

import { methodChecks } from '../../config/grpc/schema-checks.js';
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

export class RecordedCalls {
  readonly #schema: Schema;

  constructor(schema: Schema) {
    this.#schema = schema;
  }

  methodOf({ path }: Pick<Request, 'path'>): Method | undefined {
    return this.#schema.methods.get(path.split('?', 1)[0].slice(1));
  }

  /** As rules saw them. The body is the last message or, with `asRouted`, the one that the call is recorded under. */
  values(values: RequestValues, asRouted = false): RequestValues {
    const method = this.methodOf(values.request);
    if (method === undefined) return values;
    const messages = requestMessages(values.request, method);
    const decoded = values.withBody(Value.from(messages.at(asRouted && method.serverStreams ? 0 : -1) ?? '{}'));
    decoded.call = { messages: () => `[${messages.join()}]` };
    return decoded;
  }

  /** A filter's rule may spell names and values as a service's does. One that the method cannot fit stays as it is. */
  fitRule(rule: RuleConfig, method: Method): RuleConfig {
    const checks = methodChecks(method);
    try {
      return { ...rule, value: checks.fitValue(rule.value), test: checks.fitTest(rule.test, rule.value) };
    } catch (error) {
      if (error instanceof UserError) return rule;
      throw error;
    }
  }

  /** The entry with its messages, if it is of a call. */
  present(entry: RecordedRequest, exchange: StoredExchange): RecordedRequest {
    const method = this.methodOf(exchange.head);
    if (method === undefined) return entry;
    const { response } = entry;
    const fields = exchange.head.response?.fields ?? [];
    const answers = response?.status === 200 ? messagesIn(method.output, fields, bytesOf(response)) : [];
    const request = withMessages(entry, requestMessages(exchange.keptRequest, method));
    return { ...request, response: response && withMessages(response, answers) };
  }
}

function requestMessages({ method, path, fields, body }: Request, { input }: Method): Octets[] {
  const query = method === 'GET' ? postOfQuery(path) : undefined;
  return messagesIn(input, query?.fields ?? fields, query?.body ?? body);
}

/** The JSON of each message that was kept whole. */
function messagesIn(type: MessageType, fields: Fields, body: Octets): Octets[] {
  const dialect = dialectOf(fieldValue(fields, 'content-type'));
  if (dialect === undefined) return [];
  const maxBytes = FREE_BYTES + MAX_GROWTH * body.length;
  const reader = new MessageReader(type, dialect, fields, maxBytes);
  return readableMessages(reader, body, maxBytes).frames.map(({ message }) => message);
}

function withMessages<Message extends RecordedMessage>(message: Message, messages: readonly Octets[]): Message {
  const texts = messages.map(toText);
  const decoded = { ...message, messages: texts.map((json) => JSON.parse(json)) };
  return texts.length === 0 ? decoded : { ...decoded, body: texts.at(-1), bodyBase64: btoa(bytesOf(message)) };
}

function bytesOf({ body, bodyBase64 }: RecordedMessage): Octets {
  return bodyBase64 === undefined ? toOctets(body) : atob(bodyBase64);
}
