// The body of an open request, for a handler that reads it a piece at a time.
import { COMPRESSED, GrpcFrameReader } from '../../grpc/framing.js';
import { GrpcError } from '../../grpc/status.js';
import type { Fields } from '../../http/message.js';
import { readPiece } from '../../server/exchange/read-piece.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { messageDecoder } from '../grpc/messages.js';
import { suspend } from '../runtime/job.js';
import type { RequestJob } from '../runtime/request-job.js';
import { type Arguments, type HostResult, LuaTable, LuaUserdata, type LuaValue, WAIT } from '../vm/index.js';
import { requestTable } from './header-tables.js';

const CUT_SHORT = 'the request was cut short';

class RequestBody {
  /** Present once all of the body has been read. */
  trailers: Fields | undefined;
  readonly #job: RequestJob;
  readonly #messages: GrpcFrameReader;
  readonly #decode: ((json: Octets) => LuaValue) | undefined;
  #reading = false;

  constructor(job: RequestJob) {
    this.#job = job;
    // A call has applied its own limit, and JSON is larger than what was sent.
    this.#messages = new GrpcFrameReader(job.decodesMessages ? Infinity : undefined);
    this.#decode = job.decodesMessages ? messageDecoder() : undefined;
  }

  read(args: Arguments): HostResult {
    return this.#readUntil(args, (piece) => [piece]);
  }

  readMessage(args: Arguments): HostResult {
    return this.#takeMessage('') ?? this.#readUntil(args, (piece) => this.#takeMessage(piece));
  }

  /** Gives each piece to `results`, and then undefined for the end, until that has some. */
  #readUntil(args: Arguments, results: (piece: Octets | undefined) => LuaValue[] | undefined): HostResult {
    if (this.#reading) throw args.error('another coroutine is reading this body');
    const task = suspend(args);
    const finish = (values: LuaValue[]): void => {
      this.#reading = false;
      task.run(values);
    };
    const receive = (part: Octets | Fields | undefined): void => {
      if (typeof part === 'object') this.trailers = part;
      const values = part === undefined ? [undefined, CUT_SHORT] : results(typeof part === 'object' ? undefined : part);
      if (values === undefined) readNext();
      else finish(values);
    };
    const readNext = (): void => {
      const { exchange } = this.#job;
      if (this.trailers !== undefined || exchange === undefined) receive(this.trailers);
      else readPiece(exchange, receive);
    };
    this.#reading = true;
    readNext();
    return WAIT;
  }

  #takeMessage(piece: Octets | undefined): LuaValue[] | undefined {
    try {
      if (piece === undefined) {
        this.#messages.end();
        return [undefined];
      }
      this.#messages.push(piece);
      const frame = this.#messages.next();
      if (frame && this.#decode) return [this.#decode(frame.message), frame.flags === COMPRESSED];
      return frame && (frame.flags & COMPRESSED ? [undefined, 'the message is compressed'] : [frame.message]);
    } catch (error) {
      if (error instanceof GrpcError) return [undefined, toOctets(error.message)];
      throw error;
    }
  }
}

const bodyAt = (args: Arguments): RequestBody => args.userdata(1, RequestBody, 'request body');

export function requestBody(job: RequestJob): LuaUserdata {
  const methods = LuaTable.fromRecord({
    read: (args: Arguments) => bodyAt(args).read(args),
    read_message: (args: Arguments) => bodyAt(args).readMessage(args),
    trailers(args: Arguments) {
      const { trailers } = bodyAt(args);
      return trailers && requestTable(trailers);
    },
  });
  return new LuaUserdata(new RequestBody(job), LuaTable.fromRecord({ __index: methods }));
}
