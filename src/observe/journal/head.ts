// All of an exchange but its times and bodies, as one string. No field holds a CR or an LF (RFC 9110 §5.5), so those
// can separate them, which costs far less than JSON. JSON is kept for the text that comes from the config.
import type { Fields } from '../../http/message.js';
import type { NearMiss } from '../../router/near-miss/describe.js';
import type { ExchangeRecord, ProtocolName } from '../../server/observer.js';
import type { Octets } from '../../text/octets.js';

/** A near miss; or, where working it out has been put off, the number of the services' version. */
export type Explanation = NearMiss | number | undefined;

export interface Head
  extends Pick<ExchangeRecord, 'outcome' | 'protocol' | 'peerAddress' | 'bodyBytes' | 'service' | 'reply'> {
  readonly method: Octets;
  readonly path: Octets;
  readonly fields: Fields;
  readonly trailers: Fields;
  readonly response: { status: number; fields: Fields; trailers: Fields; bodyBytes: number } | undefined;
  readonly explanation: Explanation;
}

export function encodeHead(exchange: ExchangeRecord, explanation: Explanation): string {
  const { outcome, protocol, peerAddress, bodyBytes, request, response } = exchange;
  const routing = JSON.stringify([exchange.service, exchange.reply, explanation]);
  const head = `${routing}\r${outcome}\n${protocol}\n${peerAddress}\n${bodyBytes}\n${request.method}\n${request.path}\r${request.fields.join('\n')}\r${exchange.requestTrailers?.join('\n') ?? ''}`;
  if (response === undefined) return head;
  return `${head}\r${exchange.responseBytes}\r${response.fields.join('\n')}\r${response.trailers?.join('\n') ?? ''}`;
}

export function decodeHead(text: string): Head {
  const [routing, facts, fields, requestTrailers, answerBytes, answerFields, trailers] = text.split('\r');
  const [service, reply, explanation] = JSON.parse(routing);
  const [outcome, protocol, peerAddress, bodyBytes, method, path] = facts.split('\n');
  return {
    outcome: outcome as Head['outcome'],
    protocol: protocol as ProtocolName,
    peerAddress,
    bodyBytes: Number(bodyBytes),
    service: service ?? undefined,
    reply: reply ?? undefined,
    method,
    path,
    fields: split(fields),
    trailers: split(requestTrailers),
    response: answerBytes === undefined ? undefined : decodeResponse(split(answerFields), trailers, answerBytes),
    explanation: explanation ?? undefined,
  };
}

function decodeResponse([, status, ...fields]: Fields, trailers: string, bodyBytes: string): Head['response'] {
  return { status: Number(status), fields, trailers: split(trailers), bodyBytes: Number(bodyBytes) };
}

function split(fields: string): Fields {
  return fields === '' ? [] : fields.split('\n');
}
