import type { AccessLogFormat } from '../../config/mock-config.js';
import { fieldValue } from '../../http/message.js';
import type { ExchangeRecord, Observer } from '../../server/observer.js';
import { escapeInJson } from '../../text/json/escape.js';
import { escapeOctets, type Octets, toText } from '../../text/octets.js';

const BATCH_LENGTH = 64 * 1024;
const BATCH_MS = 100;
/** What nginx logs for a request that got no answer. Log parsers want a number. */
const NO_ANSWER = { ignored: 444, aborted: 499, answered: 0 };

/** Writes a line for each exchange, in batches of whole lines. */
export class AccessLog implements Observer {
  readonly keepBodyBytes = 0;
  readonly #format: (exchange: ExchangeRecord) => string;
  readonly #write: (lines: string) => void;
  #batch = '';
  #timer: NodeJS.Timeout | undefined;
  #closed = false;

  constructor(format: AccessLogFormat, write: (lines: string) => void) {
    this.#format = format === 'json' ? jsonLine : combinedLine;
    this.#write = write;
  }

  observe(exchange: ExchangeRecord): void {
    this.#batch += this.#format(exchange);
    if (this.#batch.length >= BATCH_LENGTH || this.#closed) this.#flush();
    else this.#timer ??= setTimeout(() => this.#flush(), BATCH_MS);
  }

  close(): void {
    this.#closed = true;
    this.#flush();
  }

  #flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#batch !== '') this.#write(this.#batch);
    this.#batch = '';
  }
}

function combinedLine(exchange: ExchangeRecord): string {
  const { request, response, protocol } = exchange;
  const line = `${quotable(request.method)} ${quotable(request.path)} ${protocol === 'HTTP/2' ? 'HTTP/2.0' : protocol}`;
  const result = `${response?.status ?? NO_ANSWER[exchange.outcome]} ${exchange.responseBytes}`;
  const referer = quotable(fieldValue(request.fields, 'referer'));
  const agent = quotable(fieldValue(request.fields, 'user-agent'));
  return `${exchange.peerAddress || '-'} - - [${combinedTime(exchange.startMs)}] "${line}" ${result} "${referer}" "${agent}"\n`;
}

function quotable(value: Octets | undefined): string {
  if (!value) return '-';
  return /[^ !#-[\]-~]/.test(value) ? escapeOctets(value).replaceAll('"', '\\x22') : value;
}

const lastTime = { second: 0, text: '' };

/** `20/Dec/2026:01:05:01 +0000` */
function combinedTime(ms: number): string {
  const second = Math.floor(ms / 1000);
  if (second !== lastTime.second) {
    const [, day, month, year, time] = new Date(ms).toUTCString().split(' ');
    lastTime.second = second;
    lastTime.text = `${day}/${month}/${year}:${time} +0000`;
  }
  return lastTime.text;
}

function jsonLine(exchange: ExchangeRecord): string {
  const { request } = exchange;
  const json = JSON.stringify({
    time: new Date(exchange.startMs).toISOString(),
    client: exchange.peerAddress,
    protocol: exchange.protocol,
    method: text(request.method),
    authority: text(fieldValue(request.fields, ':authority')),
    path: text(request.path),
    outcome: exchange.outcome,
    status: exchange.response?.status ?? null,
    requestBytes: exchange.bodyBytes,
    responseBytes: exchange.responseBytes,
    durationMs: Math.round(exchange.durationMs * 1000) / 1000,
    service: exchange.service ?? null,
    response: exchange.reply ?? null,
    referer: text(fieldValue(request.fields, 'referer')),
    userAgent: text(fieldValue(request.fields, 'user-agent')),
  });
  // JSON lets through characters that a terminal obeys, or that some readers take for the end of a line.
  return `${escapeInJson(json, /[^ -~]/g)}\n`;
}

function text(value: Octets | undefined): string | null {
  if (value === undefined) return null;
  return /[\x80-\xff]/.test(value) ? toText(value) : value;
}
