import type { Socket } from 'node:net';
import { Http1Error, type MessageHandler, type ResponseHead, ResponseParser } from '../../../h1/index.js';
import type { Flight, Flights } from '../flights.js';
import type { Plan } from '../plan.js';
import type { Connection, Ending } from './connection.js';
import { fieldBytes, type Requests } from './requests.js';

/** A body up to this size is cheaper to copy than to write apart. */
const INLINE_BODY_BYTES = 4096;
const SWITCHING_PROTOCOLS = 101;

export class H1Connection implements Connection, MessageHandler<ResponseHead> {
  ending: Ending | undefined;
  readonly #socket: Socket;
  readonly #parser = new ResponseParser(this);
  readonly #flights: Flights;
  readonly #requests: Requests;
  readonly #depth: number;
  readonly #inlineBody: string | undefined;
  /** Oldest first, which is the order of the answers. */
  readonly #pipeline: Flight[] = [];
  #output = '';
  #keepAlive = true;

  constructor(socket: Socket, flights: Flights, requests: Requests, plan: Plan) {
    const { body } = requests;
    this.#socket = socket;
    this.#flights = flights;
    this.#requests = requests;
    // As in h2load, requests with a body are not pipelined. Nor may any follow a "close" (RFC 9112 §9.6).
    this.#depth = body.length > 0 || requests.close ? 1 : plan.concurrency;
    this.#inlineBody = body.length <= INLINE_BODY_BYTES ? body.toString('latin1') : undefined;
  }

  get capacity(): number {
    return this.ending === undefined && this.#keepAlive && !this.#socket.writableNeedDrain ? this.#depth : 0;
  }

  get bytesSent(): number {
    return this.#socket.bytesWritten;
  }

  send(flight: Flight, uri: number): void {
    this.#pipeline.push(flight);
    this.#parser.expect(this.#requests.method);
    this.#output += this.#requests.http1Head(uri) + (this.#inlineBody ?? '');
    if (this.#inlineBody !== undefined) return;
    this.#socket.cork();
    this.flush();
    this.#socket.write(this.#requests.body);
    this.#socket.uncork();
  }

  flush(): void {
    if (this.#output === '') return;
    this.#socket.write(this.#output, 'latin1');
    this.#output = '';
  }

  receive(bytes: Buffer): void {
    try {
      this.#parser.push(bytes);
    } catch (error) {
      this.#broken(error, 'the server broke HTTP/1.1: ');
    }
  }

  receiveEnd(): void {
    try {
      this.#parser.finish();
    } catch (error) {
      this.#broken(error, '');
    }
  }

  /** HTTP/1.1 can only give up a request along with its connection. */
  cancel(): void {
    this.ending ??= { reason: 'pipelined behind a request that timed out', orderly: true };
    this.close();
    for (const flight of this.#pipeline.splice(0)) {
      if (flight.active && !this.#flights.isOverdue(flight)) this.#flights.fail(flight, this.ending.reason);
    }
  }

  close(): void {
    this.#parser.detach();
  }

  onHead({ fields, status, keepAlive }: ResponseHead): void {
    const { requests } = this.#flights.tally;
    // The status line is no field, and nothing is compressed.
    const bytes = fieldBytes(fields) - fields[0].length - fields[1].length;
    requests.headerBytes += bytes;
    requests.decodedHeaderBytes += bytes;
    if (status === SWITCHING_PROTOCOLS) throw new Http1Error(400, 'it switched protocols unasked');
    if (status < 200) return;
    this.#keepAlive = keepAlive && !this.#requests.close;
    this.#flights.noteStatus(this.#pipeline[0], status);
  }

  onBody(_input: Buffer, start: number, end: number): void {
    this.#flights.tally.requests.bodyBytes += end - start;
  }

  onEnd(): void {
    this.#flights.complete(this.#pipeline.shift() as Flight);
    if (!this.#keepAlive) this.#end({ reason: 'pipelined behind "connection: close"', orderly: true });
  }

  #broken(error: unknown, preamble: string): void {
    if (!(error instanceof Http1Error)) throw error;
    this.#end({ reason: preamble + error.message, orderly: false });
  }

  #end(ending: Ending): void {
    this.ending = ending;
    for (const flight of this.#pipeline.splice(0)) this.#flights.fail(flight, ending.reason);
  }
}
