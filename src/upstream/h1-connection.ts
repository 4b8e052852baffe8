// Carries calls over one HTTP/1.1 connection, one at a time.
//
// A server may close an idle connection just as a request sets out, and then nobody can tell whether it was processed.
// Such a request is never sent again. Instead the race is avoided: a connection is given up before the server would
// close it, and a request is written only after the event loop has had its chance to see a FIN.

import {
  type EncodedMessage,
  encodeRequest,
  Http1Error,
  type MessageHandler,
  type ResponseHead,
  ResponseParser,
  withoutHopByHop,
} from '../h1/index.js';
import { encodeSettings } from '../h2/index.js';
import { type Fields, fieldValue } from '../http/message.js';
import { type Flushable, flushSoon } from '../net/flush-queue.js';
import { destroySoon, endGracefully } from '../net/linger.js';
import { describeFields } from '../net/trace/describe-frame.js';
import { escapeOctets } from '../text/octets.js';
import type { Call } from './call.js';
import type { Connection, Line } from './connection.js';
import { METHOD } from './request-fields.js';

/** Under the 5 seconds of Node and Apache, for servers that don't say. */
const DEFAULT_IDLE_MS = 4000;
const MAX_IDLE_MS = 60_000;
/** The kernel takes this much at once, though TLS may not have said so by the time the answer comes. */
const SMALL_WRITE_BYTES = 16 * 1024;
const KEEP_ALIVE_TIMEOUT = /\btimeout=(\d+)/i;

export class H1Connection implements Connection, MessageHandler<ResponseHead>, Flushable {
  readonly line: Line;
  readonly #parser = new ResponseParser(this);
  #call: Call | undefined;
  #unwritten: EncodedMessage | undefined;
  #sentCount = 0;
  #offersUpgrade: boolean;
  #keepAlive = true;
  #retired = false;
  #allowedIdleMs = DEFAULT_IDLE_MS;
  #staleAtMs = performance.now() + DEFAULT_IDLE_MS;

  constructor(line: Line, offersUpgrade: boolean) {
    this.line = line;
    this.#offersUpgrade = offersUpgrade;
  }

  get hasRoom(): boolean {
    return this.#call === undefined && !this.#retired && performance.now() < this.#staleAtMs;
  }

  send(call: Call): void {
    const h2cSettings = this.#offersUpgrade ? encodeSettings(this.line.session.settings ?? {}) : undefined;
    try {
      this.#unwritten = encodeRequest(call.fields, call.body, { h2cSettings });
    } catch (error) {
      if (!(error instanceof Http1Error)) throw error;
      call.fail(error.message);
      this.line.owner.vacated(this);
      return;
    }
    this.#call = call;
    call.holder = this;
    flushSoon(this);
  }

  flush(): void {
    const { socket, tracer, id } = this.line;
    const call = this.#call;
    // A socket that is no longer writable is about to report its end.
    if (call === undefined || this.#unwritten === undefined || !socket.writable) return;
    const { head, body } = this.#unwritten;
    this.#unwritten = undefined;
    this.#parser.expect(call.fields[METHOD]);
    tracer?.note('send HTTP/1.1 request', ...head.trimEnd().split('\r\n').map(escapeOctets));
    if (typeof body === 'string') {
      socket.write(head + body, 'latin1');
    } else {
      socket.cork();
      socket.write(head, 'latin1');
      socket.write(body);
      socket.uncork();
    }
    call.onSent(id, ++this.#sentCount);
  }

  abandon(): void {
    this.#call = undefined;
    if (this.#unwritten === undefined) {
      this.#drop();
    } else {
      this.#unwritten = undefined;
      this.#becomeIdle();
    }
  }

  receive(bytes: Buffer): void {
    // RFC 9112 §9.2: nothing was asked, so this answers nothing. It is usually a 408 ahead of a close.
    if (this.#call === undefined || this.#unwritten !== undefined) {
      this.#lose('the server spoke out of turn');
      return;
    }
    try {
      this.#parser.push(bytes);
    } catch (error) {
      if (!(error instanceof Http1Error)) throw error;
      this.#lose(`the server broke HTTP/1.1: ${error.message}`);
    }
  }

  inputEnded(failure: string | undefined): void {
    try {
      // Only an orderly close ends a body that has no length (RFC 9112 §8).
      if (failure === undefined) this.#parser.finish();
    } catch (error) {
      if (!(error instanceof Http1Error)) throw error;
    }
    this.#lose(failure ?? 'the server closed the connection');
  }

  retire(): void {
    this.#leavePool();
    if (this.#call !== undefined) return;
    endGracefully(this.line.socket);
    destroySoon(this.line.socket);
  }

  inspect(nowMs: number): void {
    if (this.#call === undefined && !this.#retired && nowMs >= this.#staleAtMs) this.retire();
  }

  // What the parser says

  onHead({ status, fields, keepAlive }: ResponseHead): void {
    const call = this.#call;
    this.line.tracer?.note('recv HTTP/1.1 response', ...describeFields(fields));
    if (call === undefined) return;
    if (status === 101) {
      this.#switchProtocol(call, fields);
    } else if (status >= 200) {
      this.#offersUpgrade = false;
      this.#keepAlive = keepAlive;
      this.#allowedIdleMs = allowedIdleMs(fields);
      call.status = status;
      call.onHead(withoutHopByHop(fields));
    }
  }

  onBody(input: Buffer, start: number, end: number): void {
    this.line.tracer?.note(`recv ${end - start} bytes of body`);
    this.#call?.onBody(input, start, end);
  }

  onEnd(trailers: Fields | undefined): void {
    const call = this.#call;
    if (call === undefined) return;
    if (trailers !== undefined) this.line.tracer?.note('recv trailers', ...describeFields(trailers));
    this.#call = call.holder = undefined;
    call.trailers = trailers;
    // Neither an upload that the answer overtook, nor bytes that follow the answer, may touch the next request.
    const inStep = this.line.socket.writableLength <= SMALL_WRITE_BYTES && this.#parser.unreadBytes === 0;
    if (this.#keepAlive && inStep) this.#becomeIdle();
    else this.retire();
    call.complete();
    call.release();
  }

  // RFC 7540 §3.2
  #switchProtocol(call: Call, fields: Fields): void {
    if (!this.#offersUpgrade || fieldValue(fields, 'upgrade')?.toLowerCase() !== 'h2c') {
      throw new Http1Error(400, 'it switched to a protocol that was not offered');
    }
    this.#call = undefined;
    this.#retired = true;
    this.line.owner.upgraded(this, call, this.#parser.detach());
  }

  #becomeIdle(): void {
    this.#staleAtMs = performance.now() + this.#allowedIdleMs;
    if (this.#retired) this.retire();
    else this.line.owner.vacated(this);
  }

  #lose(reason: string): void {
    const call = this.#call;
    this.#call = undefined;
    if (call !== undefined && this.#unwritten !== undefined) this.line.owner.refused(call, reason, false);
    else call?.fail(call.status === 0 ? reason : `the response was cut short: ${reason}`);
    this.#drop();
  }

  #drop(): void {
    this.line.socket.destroy();
    this.#leavePool();
  }

  #leavePool(): void {
    if (this.#retired) return;
    this.#retired = true;
    this.line.owner.retired(this);
  }
}

function allowedIdleMs(fields: Fields): number {
  const hint = fieldValue(fields, 'keep-alive');
  const seconds = hint && KEEP_ALIVE_TIMEOUT.exec(hint)?.[1];
  if (!seconds) return DEFAULT_IDLE_MS;
  const hintMs = Number(seconds) * 1000;
  return Math.min(MAX_IDLE_MS, Math.max(hintMs - 1000, hintMs / 2));
}
