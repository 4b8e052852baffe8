// Collects the fields of the header block being received, checks them, and hands the message to the application.
// A fault is thrown as a StreamError; the stream is then closed, and the rest of its block never gets here.
import { StreamError } from '../errors.js';
import type { HeadersKind, SessionHandler } from '../handler.js';
import { markNeverIndexed } from '../hpack/never-indexed.js';
import type { Field } from '../hpack/table.js';
import type { SessionConfig } from '../options.js';
import type { Priorities } from '../priority/priorities.js';
import { ErrorCode, findField } from '../protocol.js';
import type { LocalSettings } from '../settings.js';
import { CLOSED } from '../streams/state.js';
import type { Stream } from '../streams/stream.js';
import { INVALID, traitsOf } from './field-rules.js';
import { MessageRules, quote } from './message-rules.js';

const NO_FIELDS: string[] = [];

export class HeaderBlock {
  #fields = NO_FIELDS;
  #count = 0;
  #listBytes = 0;
  readonly #rules = new MessageRules();
  readonly #config: SessionConfig;
  readonly #local: LocalSettings;
  readonly #priorities: Priorities;
  readonly #handler: SessionHandler;

  constructor(config: SessionConfig, local: LocalSettings, priorities: Priorities, handler: SessionHandler) {
    this.#config = config;
    this.#local = local;
    this.#priorities = priorities;
    this.#handler = handler;
  }

  /** Its fields are no longer kept. */
  get oversized(): boolean {
    return this.#listBytes > this.#config.limits.headerListBytes;
  }

  begin(stream: Stream): void {
    // A block is usually as long as the last, and growing a list costs more than the rest of a field does.
    this.#fields = new Array(this.#count);
    this.#count = 0;
    this.#listBytes = 0;
    this.#rules.reset();
    this.#handler.onHeadersStart?.(stream);
  }

  add(stream: Stream, field: Field): void {
    const { name } = field;
    this.#listBytes += field.size;
    if (this.oversized) return;
    if (this.#config.httpRules) {
      const traits = traitsOf(field);
      if (traits === INVALID) {
        if (this.#handler.onInvalidField?.(stream, name, field.value) === 'ignore' || stream.stateCode === CLOSED)
          return;
        reject(stream, `the field ${quote(name)} has invalid characters`);
      }
      reject(stream, this.#rules.add(field, traits));
    }
    const kept =
      field.known === undefined && !stream.headReceived
        ? this.#handler.keepValue?.(field.bytes, field.start, field.end)
        : undefined;
    this.#fields[this.#count++] = name;
    this.#fields[this.#count++] = (kept as string | undefined) ?? field.value;
    if (field.sensitive) markNeverIndexed(this.#fields, name);
    this.#handler.onField?.(stream, name, field.value, field.sensitive);
  }

  deliverPromise(parent: Stream, promised: Stream): void {
    if (this.#config.httpRules) reject(promised, this.#rules.checkPromise());
    promised.method = this.#rules.method;
    this.#handler.onPushPromise?.(parent, promised, this.#takeFields());
  }

  deliver(stream: Stream, endStream: boolean): void {
    const fields = this.#takeFields();
    const kind = this.#kindOf(stream, fields);
    if (this.#config.httpRules) this.#enforceRules(stream, kind, endStream);
    if (kind !== 'informational') stream.headReceived = true;
    if (kind === 'request') this.#priorities.readRequest(stream.id, fields);
    if (!stream.discarding) this.#handler.onHeaders?.(stream, fields, kind, endStream);
  }

  #takeFields(): string[] {
    const fields = this.#fields;
    this.#fields = NO_FIELDS;
    if (fields.length > this.#count) fields.length = this.#count;
    return fields;
  }

  #kindOf(stream: Stream, fields: string[]): HeadersKind {
    if (stream.headReceived) return 'trailers';
    if (this.#config.role === 'server') return 'request';
    return findField(fields, ':status')?.[0] === '1' ? 'informational' : 'response';
  }

  #enforceRules(stream: Stream, kind: HeadersKind, endStream: boolean): void {
    const rules = this.#rules;
    if (kind === 'request') {
      reject(stream, rules.checkRequest(this.#local.latest.enableConnectProtocol === 1));
      stream.method = rules.method;
      stream.bodyRemaining = rules.requestBodyLength();
    } else if (kind === 'trailers') {
      reject(stream, rules.checkTrailers(endStream, this.#config.role === 'server' && stream.method === 'CONNECT'));
    } else {
      reject(stream, rules.checkResponse(endStream));
      if (kind === 'response') stream.bodyRemaining = rules.responseBodyLength(stream.method);
    }
    // RFC 9113 §8.1.1
    if (endStream && stream.bodyRemaining > 0) reject(stream, 'the body is shorter than content-length');
  }
}

// RFC 9113 §8.1.1
function reject(stream: Stream, fault: string | undefined): void {
  if (fault !== undefined) throw new StreamError(stream.id, ErrorCode.Protocol, fault);
}
