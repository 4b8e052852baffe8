// An exchange as the journal keeps it: a few numbers, its head as text, and the starts of its two bodies.
import { isUtf8 } from 'node:buffer';
import type { Body, Fields, Request } from '../../http/message.js';
import type { NearMiss } from '../../router/near-miss/describe.js';
import type { ExchangeRecord } from '../../server/observer.js';
import { type Octets, toText } from '../../text/octets.js';
import type { RecordedHeaders, RecordedMessage, RecordedRequest, RecordedResponse } from './entry.js';
import { decodeHead, type Explanation, encodeHead, type Head } from './head.js';
import type { Ring } from './ring.js';

const AT = { order: 0, startMs: 8, durationMs: 16, headLength: 24, bodyLength: 28, head: 32 } as const;

export function writeRecord(ring: Ring, exchange: ExchangeRecord, explanation: Explanation, bodyLimit: number): void {
  const { request, response, bodyStart } = exchange;
  const answer: Body = response === undefined || request.method === 'HEAD' ? '' : response.body;
  const head = encodeHead(exchange, explanation);
  const headLength = Buffer.byteLength(head);
  const answerAt = AT.head + headLength + bodyStart.length;
  const record = ring.add(answerAt + Math.min(answer.length, bodyLimit));
  if (record === undefined) return;
  record.writeDoubleLE(machineClockMs() - exchange.durationMs, AT.order);
  record.writeDoubleLE(exchange.startMs, AT.startMs);
  record.writeDoubleLE(exchange.durationMs, AT.durationMs);
  record.writeUInt32LE(headLength, AT.headLength);
  record.writeUInt32LE(bodyStart.length, AT.bodyLength);
  record.write(head, AT.head);
  record.write(bodyStart, AT.head + headLength, 'latin1');
  if (typeof answer === 'string') record.write(answer, answerAt, 'latin1');
  else answer.copy(record, answerAt);
}

/** All processes read the same clock here, and it never steps back. */
function machineClockMs(): number {
  const time = process.hrtime();
  return time[0] * 1e3 + time[1] / 1e6;
}

/** Reads a record, and no more of it than is asked for. */
export class StoredExchange {
  readonly #record: Buffer;
  #head: Head | undefined;

  constructor(record: Buffer) {
    this.#record = record;
  }

  /** When it arrived, comparable between processes. */
  get order(): number {
    return this.#record.readDoubleLE(AT.order);
  }

  get head(): Head {
    this.#head ??= decodeHead(this.#record.toString('utf8', AT.head, this.#bodyAt));
    return this.#head;
  }

  get body(): Buffer {
    return this.#record.subarray(this.#bodyAt, this.#answerAt);
  }

  /** Nothing if part of the body was not kept. */
  get wholeRequest(): Request | undefined {
    const { method, path, fields, bodyBytes } = this.head;
    return this.body.length === bodyBytes ? { method, path, fields, body: this.body.toString('latin1') } : undefined;
  }

  present(nearMiss: NearMiss | undefined): RecordedRequest {
    const { head } = this;
    return {
      time: new Date(this.#record.readDoubleLE(AT.startMs)).toISOString(),
      durationMs: Math.round(this.#record.readDoubleLE(AT.durationMs) * 1000) / 1000,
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
      ...presentMessage(response.fields, this.#record.subarray(this.#answerAt), response.bodyBytes, response.trailers),
    };
  }

  get #bodyAt(): number {
    return AT.head + this.#record.readUInt32LE(AT.headLength);
  }

  get #answerAt(): number {
    return this.#bodyAt + this.#record.readUInt32LE(AT.bodyLength);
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
