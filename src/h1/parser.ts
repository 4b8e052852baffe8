// The state machine that both roles share: head, body, trailers, and round again.
// - Where the input is cut changes nothing but the size of the body pieces.
// - No handler is called while paused, and a handler may call any method of the parser.
// - After an Http1Error, or a message that closes the connection, further input is dropped (RFC 9112 §9.6).
import type { Fields } from '../http/message.js';
import type { Span } from '../text/span.js';
import { CHUNK_END_LINE, CHUNK_SIZE_LINE, parseChunkSize, parseTrailers } from './chunked.js';
import { Http1Error } from './error.js';
import type { Framing, Head } from './framing.js';
import { LineReader, type TextPart } from './line-reader.js';
import { CRLF } from './syntax.js';

export interface MessageHandler<H extends Head> {
  onHead(head: H): void;
  /** A non-empty range of a buffer that was given to `push`. */
  onBody(input: Buffer, start: number, end: number): void;
  onEnd(trailers: Fields | undefined): void;
}

export interface ParserOptions {
  /** The most that a head may take, start line included; trailers get as much again. 64 KiB unless given. */
  readonly maxHeadBytes?: number;
}

type State = 'head' | 'data' | 'chunk-size' | 'chunk-end' | 'trailers' | 'end' | 'closed';

const FIRST_STATE: Readonly<Record<Framing, State>> = {
  none: 'end',
  length: 'data',
  chunked: 'chunk-size',
  close: 'data',
};
const DEFAULT_MAX_HEAD_BYTES = 64 * 1024;
const MAX_EMPTY_LINES = 8;
/** Sixteen hex digits, as some senders pad to, and CRLF. */
const PLAIN_CHUNK_LINE_BYTES = 18;
const NO_INPUT: Buffer = Buffer.alloc(0);

export abstract class MessageParser<H extends Head> {
  readonly #handler: MessageHandler<H>;
  readonly #lines = new LineReader();
  readonly #headPart: TextPart;
  #state: State = 'head';
  #framing: Framing = 'none';
  #keepAlive = true;
  /** Bytes left of the body, or of the current chunk. */
  #remaining = 0;
  #emptyLines = 0;
  /** What chunk size lines may still take beyond the data that they frame. */
  #extensionAllowance = 0;
  #trailers: Fields | undefined;

  #input = NO_INPUT;
  #position = 0;
  #queue: Buffer[] = [];
  #queuedBytes = 0;
  #inputEnded = false;
  #paused = false;
  #running = false;

  constructor(handler: MessageHandler<H>, { maxHeadBytes = DEFAULT_MAX_HEAD_BYTES }: ParserOptions) {
    this.#handler = handler;
    this.#headPart = { extent: 'section', maxBytes: maxHeadBytes, tooLong: (first) => this.#tooLong(first) };
  }

  protected abstract parseHead(section: Span): H;

  /** Whether the head stands alone, with no body and no `onEnd`. */
  protected abstract isInterim(head: H): boolean;

  /** A head or trailers, as they are to be parsed. */
  protected unfold(section: Span): Span {
    return section;
  }

  /** Which timeout applies: between messages, within a head, or within a body or its trailers. */
  get phase(): 'idle' | 'head' | 'body' {
    if (this.#state === 'head') return this.#lines.started ? 'head' : 'idle';
    return this.#state === 'closed' ? 'idle' : 'body';
  }

  /** Input that waits for `resume`. The caller bounds it, by pausing its socket. */
  get unreadBytes(): number {
    return this.#input.length - this.#position + this.#queuedBytes;
  }

  /** Reads more input, which must stay unchanged until it is read or retained. Throws Http1Error. */
  push(input: Buffer): void {
    if (this.unreadBytes === 0) {
      this.#input = input;
      this.#position = 0;
    } else if (input.length > 0) {
      this.#queue.push(input);
      this.#queuedBytes += input.length;
    }
    this.#run();
  }

  /** Copies what is still unread of the latest input, so that the caller can use that buffer again. */
  retain(latest: Buffer): void {
    if (this.#queue.at(-1) === latest) {
      this.#queue[this.#queue.length - 1] = Buffer.from(latest);
    } else if (this.#input === latest) {
      this.#input = this.#position < latest.length ? Buffer.from(latest.subarray(this.#position)) : NO_INPUT;
      this.#position = 0;
    }
  }

  /** The peer has closed. Throws Http1Error if that cuts a message short; when paused, `resume` does. */
  finish(): void {
    this.#inputEnded = true;
    this.#run();
  }

  pause(): void {
    this.#paused = true;
  }

  /** Goes on from where it paused. Throws Http1Error. */
  resume(): void {
    this.#paused = false;
    this.#run();
  }

  /** From `onHead`: makes all that follows, until the peer closes, the body of this message. */
  readUntilClose(): void {
    this.#state = 'data';
    this.#framing = 'close';
    this.#keepAlive = false;
  }

  /** Stops for good, and hands back what has not been read, for the protocol that takes over. */
  detach(): Buffer {
    const unread = Buffer.concat([this.#input.subarray(this.#position), ...this.#queue]);
    this.#state = 'closed';
    this.#dropInput();
    return unread;
  }

  #run(): void {
    if (this.#running) return;
    this.#running = true;
    try {
      while (!this.#paused && this.#advance());
    } catch (error) {
      this.#state = 'closed';
      this.#dropInput();
      throw error;
    } finally {
      this.#running = false;
    }
  }

  /** Takes one step, or returns false if there is none to take. */
  #advance(): boolean {
    if (this.#state === 'end') this.#endMessage();
    else if (this.#position < this.#input.length) this.#read();
    else if (this.#queuedBytes > 0) this.#dequeue();
    else if (this.#inputEnded && this.#state !== 'closed') this.#endInput();
    else {
      // An idle connection should not keep its last read alive.
      this.#input = NO_INPUT;
      this.#position = 0;
      return false;
    }
    return true;
  }

  #read(): void {
    const state = this.#state;
    if (state === 'head') this.#readHead();
    else if (state === 'data') this.#readData();
    else if (state === 'chunk-size') this.#readChunkSize();
    else if (state === 'chunk-end') this.#readChunkEnd();
    else if (state === 'trailers') this.#readTrailers();
    else this.#dropInput();
  }

  #readText(part: TextPart): Span | undefined {
    this.#position = this.#lines.read(part, this.#input, this.#position);
    return this.#lines.take();
  }

  #readHead(): void {
    const section = this.#readText(this.#headPart);
    if (section === undefined) return;
    // RFC 9112 §2.2: some clients send an empty line after a body.
    if (section.length === CRLF.length) {
      if (++this.#emptyLines > MAX_EMPTY_LINES) throw new Http1Error(400, 'too many empty lines before a message');
      return;
    }
    const head = this.parseHead(this.unfold(section));
    this.#emptyLines = 0;
    if (!this.isInterim(head)) this.#startBody(head);
    this.#handler.onHead(head);
  }

  #startBody({ framing, keepAlive, contentLength }: Head): void {
    this.#state = FIRST_STATE[framing];
    this.#framing = framing;
    this.#keepAlive = keepAlive;
    this.#remaining = contentLength ?? 0;
    this.#extensionAllowance = this.#headPart.maxBytes;
  }

  #readData(): void {
    const start = this.#position;
    let end = this.#input.length;
    if (this.#framing !== 'close') {
      end = Math.min(end, start + this.#remaining);
      this.#remaining -= end - start;
      if (this.#remaining === 0) this.#state = this.#framing === 'chunked' ? 'chunk-end' : 'end';
    }
    this.#position = end;
    this.#handler.onBody(this.#input, start, end);
  }

  #readChunkSize(): void {
    const line = this.#readText(CHUNK_SIZE_LINE);
    if (line === undefined) return;
    this.#remaining = parseChunkSize(line.octets);
    // RFC 9112 §7.1.1: a limit on the body does not see extensions, so they may not outgrow it without bound.
    this.#extensionAllowance += this.#remaining - Math.max(0, line.length - PLAIN_CHUNK_LINE_BYTES);
    if (this.#extensionAllowance < 0) throw new Http1Error(400, 'the chunk extensions are far larger than the body');
    this.#state = this.#remaining > 0 ? 'data' : 'trailers';
  }

  #readChunkEnd(): void {
    if (this.#readText(CHUNK_END_LINE) !== undefined) this.#state = 'chunk-size';
  }

  #readTrailers(): void {
    const section = this.#readText(this.#headPart);
    if (section === undefined) return;
    this.#trailers = parseTrailers(this.unfold(section));
    this.#state = 'end';
  }

  #endMessage(): void {
    const trailers = this.#trailers;
    this.#trailers = undefined;
    this.#state = this.#keepAlive ? 'head' : 'closed';
    this.#handler.onEnd(trailers);
  }

  // RFC 9112 §8
  #endInput(): void {
    if (this.#state === 'data' && this.#framing === 'close') this.#state = 'end';
    else if (this.phase === 'idle') this.#state = 'closed';
    else throw new Http1Error(400, `the connection closed before the end of the ${this.phase}`);
  }

  #tooLong(inFirstLine: boolean): Http1Error {
    const excess = `over the limit of ${this.#headPart.maxBytes} bytes`;
    if (this.#state === 'trailers') return new Http1Error(431, `the trailers are ${excess}`);
    // RFC 9112 §3, RFC 6585 §5
    if (inFirstLine) return new Http1Error(414, `the first line is ${excess}`);
    return new Http1Error(431, `the header fields are ${excess}`);
  }

  #dequeue(): void {
    const queued = Buffer.concat(this.#queue, this.#queuedBytes);
    this.#dropInput();
    this.#input = queued;
  }

  #dropInput(): void {
    this.#input = NO_INPUT;
    this.#position = 0;
    this.#queue = [];
    this.#queuedBytes = 0;
  }
}
