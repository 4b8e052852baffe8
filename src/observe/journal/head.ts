// All of an exchange but its numbers and bodies, as lines. No field holds a CR, an LF or a NUL (RFC 9110 §5.5), so
// those can separate them, which costs far less than JSON. JSON is kept for the text that comes from the config.
import { type Fields, fieldValue } from '../../http/message.js';
import type { NearMiss } from '../../router/near-miss/describe.js';
import type { ExchangeRecord, ProtocolName } from '../../server/observer.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import { HeadWriter, readSections } from './head-writer.js';

/** A near miss; or, where working it out has been put off, the number of the services' version. */
export type Explanation = NearMiss | number | undefined;

export interface RecordHead
  extends Pick<ExchangeRecord, 'outcome' | 'protocol' | 'peerAddress' | 'bodyBytes' | 'service' | 'reply'> {
  readonly method: Octets;
  readonly path: Octets;
  readonly fields: Fields;
  readonly trailers: Fields;
  readonly response: { status: number; fields: Fields; trailers: Fields; bodyBytes: number } | undefined;
  readonly explanation: Explanation;
}

const writer = new HeadWriter();
let lastAnswer = { fields: [] as Fields, lines: '' };
let lastRouting: { service?: string; reply?: string; explanation: Explanation; line: Octets } | undefined;

/** What it gives lasts until the next call. */
export function encodeHead(exchange: ExchangeRecord, explanation: Explanation): HeadWriter {
  const { request, response, service, reply } = exchange;
  if (
    !lastRouting ||
    lastRouting.service !== service ||
    lastRouting.reply !== reply ||
    lastRouting.explanation !== explanation
  ) {
    lastRouting = { service, reply, explanation, line: toOctets(JSON.stringify([service, reply, explanation])) };
  }
  writer.begin();
  writer.section(request.rawFields ?? request.fields);
  writer.section(exchange.requestTrailers);
  const filled = response?.filled;
  const fields = filled?.model ?? response?.fields;
  if (fields !== undefined) {
    // Most answers are a model, whose list does not change.
    if (fields !== lastAnswer.fields) lastAnswer = { fields, lines: fields.join('\n') };
    writer.line(lastAnswer.lines);
  }
  if (filled !== undefined) for (let gap = 0; gap < filled.values.length; gap++) writer.fill(filled.values[gap]);
  writer.section();
  writer.section(response?.trailers);
  writer.section([exchange.outcome, exchange.protocol, lastRouting.line, exchange.peerAddress]);
  return writer;
}

export function decodeHead(text: Octets, bodyBytes: number, responseBytes: number): RecordHead {
  const [fields, trailers, [, status, ...answer], answerTrailers, [outcome, protocol, routing, peerAddress]] =
    readSections(text);
  const [service, reply, explanation] = JSON.parse(toText(routing));
  return {
    outcome: outcome as RecordHead['outcome'],
    protocol: protocol as ProtocolName,
    peerAddress,
    bodyBytes,
    service: service ?? undefined,
    reply: reply ?? undefined,
    method: fieldValue(fields, ':method') ?? '',
    path: fieldValue(fields, ':path') ?? '',
    fields,
    trailers,
    response:
      status === undefined
        ? undefined
        : { status: Number(status), fields: answer, trailers: answerTrailers, bodyBytes: responseBytes },
    explanation: explanation ?? undefined,
  };
}
