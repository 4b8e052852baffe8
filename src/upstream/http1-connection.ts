// Carries calls over one HTTP/1.1 connection.
//
// A server may close an idle connection just as a request sets out, and then nobody can tell whether it was processed.
// Such a request is never sent again. Instead the race is avoided: a connection is given up before the server would
// close it, and a request is written only after the event loop has had its chance to see a FIN.
import type { Socket } from 'node:net';
import { Http1Error, type MessageHandler, type ResponseHead, ResponseParser } from '../h1/index.js';
import { type Fields, fieldValue } from '../http/message.js';
import { type Flushable, flushSoon } from '../net/flush-queue.js';
import { destroySoon, endGracefully } from '../net/linger.js';
import { describeFields } from '../net/trace/describe-frame.js';
import type { Octets } from '../text/octets.js';
import type { Call } from './call.js';
import { CLOSED_BY_SERVER, ClientConnection, type ConnectionOwner, type ConnectionSettings } from './connection.js';
import { RequestOutput } from './http1-output.js';

/** Under the 5 seconds of Node and Apache, for servers that don't say. */
const DEFAULT_IDLE_MS = 4000;
const MAX_IDLE_MS = 60_000;
const KEEP_ALIVE_TIMEOUT = /\btimeout=(\d+)/i;
const OUT_OF_TURN = 'the server spoke out of turn';

export class Http1Connection extends ClientConnection implements MessageHandler<ResponseHead>, Flushable {
  readonly #parser = new ResponseParser(this);
  readonly #output: RequestOutput;
  readonly #depth: number;
  /** Those that await an answer, in the order of the answers. The first `#written` have left. */
  readonly #calls: Call[] = [];
  #written = 0;
  #sentCount = 0;
  #flushComing = false;
  #keepAlive = true;
  #keepAliveHint: Octets | undefined;
  #idleSinceMs = performance.now();

  constructor(socket: Socket, owner: ConnectionOwner, settings: ConnectionSettings) {
    super(socket, owner, settings);
    this.#output = new RequestOutput(socket, settings);
    // RFC 9112 §9.6: no request may follow a "close".
    this.#depth = settings.singleUse ? 1 : (settings.pipelineDepth ?? 1);
    socket.on('drain', () => this.#drained());
  }

  get hasRoom(): boolean {
    const { length } = this.#calls;
    if (length >= this.#depth || this.ending !== undefined || !this.#keepAlive || this.#output.busy) return false;
    // As in h2load, nothing is pipelined behind a body.
    return length === 0 || this.#calls[length - 1].body.length === 0;
  }

  get bytesSent(): number {
    return this.#output.bytesSent;
  }

  send(call: Call): void {
    this.#calls.push(call);
    call.holder = this;
    call.sent = true;
    if (!this.#flushComing) flushSoon(this);
    this.#flushComing = true;
  }

  cork(): void {
    this.#flushComing = true;
  }

  flush(): void {
    this.#flushComing = false;
    // A socket that is no longer writable is about to report its end.
    while (this.#written < this.#calls.length && this.socket.writable) this.#write(this.#calls[this.#written]);
    this.#output.flush();
  }

  forward(call: Call): boolean {
    if (call !== this.#output.uploading) return false;
    const fault = this.#output.continueUpload();
    if (fault !== undefined) call.abort(fault);
    else if (call.upload?.finished && this.#written === 0) this.#letGo(call);
    return !this.socket.writableNeedDrain;
  }

  regulate({ paused }: Call): void {
    if (paused) this.socket.pause();
    else this.socket.resume();
  }

  /** Once a request has left, it can only be given up along with its connection. */
  abandon(call: Call): void {
    const place = this.#calls.indexOf(call);
    if (place < this.#written) {
      this.#drop('pipelined behind a request that was given up', true);
    } else {
      this.#calls.splice(place, 1);
      this.#vacate();
    }
  }

  receive(bytes: Buffer): void {
    try {
      // RFC 9112 §9.2: nothing was asked, so this answers nothing. It is usually a 408 ahead of a close.
      if (this.#written === 0) this.#drop(OUT_OF_TURN, false);
      else this.#parser.push(bytes);
    } catch (error) {
      if (!(error instanceof Http1Error)) throw error;
      this.#drop(`the server broke HTTP/1.1: ${error.message}`, false);
    }
  }

  inputEnded(failure: string | undefined): void {
    let reason = failure ?? CLOSED_BY_SERVER;
    try {
      // Only an orderly close ends a body that has no length (RFC 9112 §8).
      if (failure === undefined) this.#parser.finish();
    } catch (error) {
      if (!(error instanceof Http1Error)) throw error;
      reason = error.message;
    }
    this.#drop(reason, this.#written === 0);
  }

  inspect(nowMs: number): void {
    const idle = this.#calls.length === 0 && this.#output.uploading === undefined;
    if (idle && nowMs - this.#idleSinceMs >= allowedIdleMs(this.#keepAliveHint)) this.retire();
  }

  // What the parser says

  onHead({ status, fields, keepAlive, framing }: ResponseHead): void {
    const call = this.#calls[0];
    this.settings.tracer?.note('recv HTTP/1.1 response', ...describeFields(fields));
    if (status === 101) {
      this.#switchProtocol(call, fields);
    } else if (status < 200) {
      call.onInterim(fields);
    } else {
      this.#output.h2cSettings = undefined;
      this.#keepAlive = keepAlive && !this.#output.singleUse;
      this.#keepAliveHint = fieldValue(fields, 'keep-alive');
      call.status = status;
      call.onHead(fields, framing === 'none');
    }
  }

  onBody(input: Buffer, start: number, end: number): void {
    this.settings.tracer?.note(`recv ${end - start} bytes of body`);
    this.#calls[0].onBody(input, start, end);
  }

  onEnd(trailers: Fields | undefined): void {
    const call = this.#calls.shift() as Call;
    if (trailers !== undefined) this.settings.tracer?.note('recv trailers', ...describeFields(trailers));
    call.trailers = trailers;
    if (call.paused) this.socket.resume();
    const uploading = call === this.#output.uploading;
    if (!uploading) call.holder = undefined;
    // Neither an upload that the answer overtook, nor bytes that follow the answer, may touch the next request.
    const overrun = --this.#written === 0 && this.#parser.unreadBytes > 0;
    const reusable = this.#keepAlive && !overrun && (call.finishesUpload || !(uploading || this.#output.busy));
    if (!reusable) this.#loseCalls(overrun ? OUT_OF_TURN : 'pipelined behind "connection: close"', !overrun, call);
    else if (!uploading) this.#vacate();
    call.complete();
    if (!(reusable && uploading)) call.release();
  }

  protected closeIfDone(): void {
    if (this.#calls.length > 0 || this.#output.uploading !== undefined || this.socket.destroyed) return;
    endGracefully(this.socket);
    destroySoon(this.socket);
  }

  #write(call: Call): void {
    const fault = this.#output.begin(call);
    if (fault !== undefined) {
      call.abort(fault);
      return;
    }
    this.#written++;
    if (call.paused) this.socket.pause();
    this.#parser.expect(fieldValue(call.fields, ':method') as Octets);
    call.onSent(this.id, ++this.#sentCount);
    if (call.upload !== undefined && this.forward(call)) call.onDrain();
  }

  #drained(): void {
    const call = this.#output.uploading;
    if (call !== undefined) call.onDrain();
    else if (this.#calls.length === 0 || this.#depth > 1) this.#vacate();
  }

  #letGo(call: Call): void {
    call.release();
    this.#vacate();
  }

  #vacate(): void {
    if (this.#calls.length === 0) this.#idleSinceMs = performance.now();
    if (this.ending !== undefined) this.closeIfDone();
    else if (this.hasRoom) this.owner.vacated(this);
  }

  // RFC 7540 §3.2
  #switchProtocol(call: Call, fields: Fields): void {
    if (this.#output.h2cSettings === undefined || fieldValue(fields, 'upgrade')?.toLowerCase() !== 'h2c') {
      throw new Http1Error(400, 'it switched to a protocol that was not offered');
    }
    this.#calls.length = this.#written = 0;
    this.ending = { reason: 'upgraded to HTTP/2', orderly: true };
    this.owner.upgraded?.(this, call, this.#parser.detach());
  }

  #drop(reason: string, orderly: boolean): void {
    this.socket.destroy();
    this.#loseCalls(reason, orderly, undefined);
  }

  /** Ends every call but the one that has just been `answered`. */
  #loseCalls(reason: string, orderly: boolean, answered: Call | undefined): void {
    const unwritten = this.#calls.splice(this.#written);
    const written = this.#calls.splice(0);
    const { uploading } = this.#output;
    this.#output.uploading = undefined;
    this.#written = 0;
    this.#parser.detach();
    for (const call of written) call.lose(reason);
    if (uploading !== answered) uploading?.lose(reason);
    for (const call of unwritten) this.owner.refused(call, reason, false);
    this.retire({ reason, orderly });
  }
}

function allowedIdleMs(hint: Octets | undefined): number {
  const seconds = hint && KEEP_ALIVE_TIMEOUT.exec(hint)?.[1];
  if (!seconds) return DEFAULT_IDLE_MS;
  const hintMs = Number(seconds) * 1000;
  return Math.min(MAX_IDLE_MS, Math.max(hintMs - 1000, hintMs / 2));
}
