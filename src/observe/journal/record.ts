// An exchange as the journal keeps it: a few numbers, its head as text, and the starts of its two bodies.
import { isUtf8 } from 'node:buffer';
import { copyBytes, type WordBuffer } from '../../h2/bytes.js';
import type { Body, Fields, Request } from '../../http/message.js';
import type { NearMiss } from '../../router/near-miss/describe.js';
import type { ExchangeRecord } from '../../server/observer.js';
import { type Octets, toText } from '../../text/octets.js';
import { Span } from '../../text/span.js';
import type { RecordedHeaders, RecordedMessage, RecordedRequest, RecordedResponse } from './entry.js';
import { decodeHead, type Explanation, encodeHead, type RecordHead } from './head.js';
import type { Ring } from './ring.js';

/** A record starts with these doubles. */
const AT = {
  order: 0,
  startMs: 8,
  durationMs: 16,
  bodyBytes: 24,
  responseBytes: 32,
  bodyAt: 40,
  answerAt: 48,
} as const;
const HEAD_AT = 56;

export function writeRecord(ring: Ring, exchange: ExchangeRecord, explanation: Explanation, bodyLimit: number): void {
  const { request, response, bodyStart } = exchange;
  const answer = response === undefined || request.method === 'HEAD' ? '' : (response.rawBody ?? response.body);
  const head = encodeHead(exchange, explanation);
  const bodyAt = HEAD_AT + head.length;
  const answerAt = bodyAt + bodyStart.length;
  const record = ring.add(answerAt + Math.min(answer.length, bodyLimit));
  if (record === undefined) return;
  const { bytes, start } = record;
  const numbers = (bytes as WordBuffer).words as DataView;
  numbers.setFloat64(start + AT.order, exchange.machineStartMs, true);
  numbers.setFloat64(start + AT.startMs, exchange.startMs, true);
  numbers.setFloat64(start + AT.durationMs, exchange.durationMs, true);
  numbers.setFloat64(start + AT.bodyBytes, exchange.bodyBytes, true);
  numbers.setFloat64(start + AT.responseBytes, exchange.responseBytes, true);
  numbers.setFloat64(start + AT.bodyAt, bodyAt, true);
  numbers.setFloat64(start + AT.answerAt, answerAt, true);
  head.copyTo(bytes, start + HEAD_AT);
  writeBody(bodyStart, bytes, start + bodyAt, answerAt - bodyAt);
  writeBody(answer, bytes, start + answerAt, record.length - answerAt);
}

function writeBody(body: Body | Span, target: Buffer, at: number, length: number): void {
  if (length === 0) return;
  if (typeof body === 'string') target.write(body, at, length, 'latin1');
  else if (body instanceof Span) copyBytes(body.bytes, body.start, body.start + length, target, at);
  else target.set(length === body.length ? body : body.subarray(0, length), at);
}

/** Reads a record, and no more of it than is asked for. */
export class StoredExchange {
  /** When it arrived, comparable between processes. */
  readonly order: number;
  readonly #record: Buffer;
  #head: RecordHead | undefined;

  constructor(record: Buffer) {
    this.#record = record;
    this.order = this.#number('order');
  }

  get head(): RecordHead {
    this.#head ??= decodeHead(
      this.#record.toString('latin1', HEAD_AT, this.#number('bodyAt')),
      this.#number('bodyBytes'),
      this.#number('responseBytes'),
    );
    return this.#head;
  }

  get body(): Buffer {
    return this.#record.subarray(this.#number('bodyAt'), this.#number('answerAt'));
  }

  /** With as much of its body as was kept. */
  get keptRequest(): Request {
    const { method, path, fields } = this.head;
    return { method, path, fields, body: this.body.toString('latin1') };
  }

  present(nearMiss: NearMiss | undefined): Omit<RecordedRequest, 'id' | 'callbacks'> {
    const { head } = this;
    return {
      time: new Date(this.#number('startMs')).toISOString(),
      durationMs: Math.round(this.#number('durationMs') * 1000) / 1000,
      client: head.peerAddress,
      protocol: head.protocol,
      method: toText(head.method),
      path: readable(head.path),
      ...presentMessage(head.fields, this.body, head.bodyBytes, head.trailers),
      service: head.service ?? null,
      nearMiss: nearMiss ?? null,
      outcome: head.outcome,
      response: this.#presentResponse(),
    };
  }

  #presentResponse(): RecordedResponse | null {
    const { response, reply } = this.head;
    if (response === undefined) return null;
    return {
      name: reply ?? null,
      status: response.status,
      ...presentMessage(
        response.fields,
        this.#record.subarray(this.#number('answerAt')),
        response.bodyBytes,
        response.trailers,
      ),
    };
  }

  #number(name: keyof typeof AT): number {
    return this.#record.readDoubleLE(AT[name]);
  }
}

function presentMessage(fields: Fields, body: Buffer, bodyBytes: number, trailers: Fields): RecordedMessage {
  return {
    headers: presentFields(fields),
    body: body.toString(),
    ...(isUtf8(body) ? {} : { bodyBase64: body.toString('base64') }),
    bodyBytes,
    bodyTruncated: body.length < bodyBytes,
    trailers: presentFields(trailers),
  };
}

function presentFields(fields: Fields): RecordedHeaders {
  const values = new Map<string, string[]>();
  for (let index = 0; index < fields.length; index += 2) {
    const list = values.get(fields[index]) ?? [];
    list.push(readable(fields[index + 1]));
    values.set(fields[index], list);
  }
  return Object.fromEntries(Array.from(values, ([name, list]) => [name, list.length === 1 ? list[0] : list]));
}

/** UTF-8 where it is that, and otherwise a character for each byte. */
function readable(octets: Octets): string {
  const text = toText(octets);
  return text.includes('\ufffd') ? octets : text;
}
