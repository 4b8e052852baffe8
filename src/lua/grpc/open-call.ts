// A call that a script has made, and reads and writes a message at a time.
import { decodeMessage } from '../../grpc/codec/decode.js';
import { MessageError } from '../../grpc/codec/message-error.js';
import { richStatus, statusType } from '../../grpc/details.js';
import type { Method } from '../../grpc/schema/schema.js';
import { Status, statusName } from '../../grpc/status.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { type CallEnd, type CallListener, GrpcCall, type GrpcTarget } from '../../upstream/grpc-call.js';
import { upstreamTable } from '../api/header-tables.js';
import { jsonAt } from '../rapidjson/encoder.js';
import { type Job, suspend } from '../runtime/job.js';
import { type Arguments, type HostResult, LuaTable, type LuaValue, WAIT } from '../vm/index.js';
import { messageDecoder } from './messages.js';

export class OpenCall implements CallListener {
  readonly #method: Method;
  readonly #job: Job;
  readonly #call: GrpcCall;
  readonly #decode = messageDecoder();
  #unread: Octets[] = [];
  #nextUnread = 0;
  #status: LuaTable | undefined = undefined;
  #finished = false;
  #wakeReader: (() => void) | undefined = undefined;
  #wakeWriters: (() => void)[] = [];

  /** It lasts no longer than the job. */
  constructor(job: Job, target: GrpcTarget, method: Method) {
    this.#method = method;
    this.#job = job;
    this.#call = new GrpcCall(job.runtime.upstream, target, method, this);
    job.openCalls ??= new Set();
    job.openCalls.add(this);
  }

  /** Gives true, once the server has room, or false if the call is over. */
  write(args: Arguments, position: number): HostResult {
    if (this.#status !== undefined || this.#finished) return false;
    if (this.send(args, position)) return true;
    const task = suspend(args);
    this.#wakeWriters.push(() => task.resume(this.#status === undefined));
    return WAIT;
  }

  /** False if the server has no room for more. */
  send(args: Arguments, position: number): boolean {
    try {
      return this.#call.write(jsonAt(args, position));
    } catch (error) {
      if (!(error instanceof MessageError)) throw error;
      throw args.argumentError(position, toOctets(`not a valid ${this.#method.input.name}: ${error.located}`));
    }
  }

  finish(): void {
    if (!this.#finished && this.#status === undefined) this.#call.stream.end();
    this.#finished = true;
  }

  /** Gives the next message, or after the last, nil and the status. */
  read(args: Arguments): HostResult {
    return this.#when(args, () => this.#take());
  }

  /** Gives the last message if the call succeeds, or else nil, and then the status. */
  readToEnd(args: Arguments): HostResult {
    let last: LuaValue;
    return this.#when(args, () => {
      for (let results = this.#take(); results !== undefined; results = this.#take()) {
        const [message, status] = results;
        if (status instanceof LuaTable) return [status.get('code') === Status.OK ? last : undefined, status];
        last = message;
      }
      return undefined;
    });
  }

  cancel(): void {
    if (this.#status !== undefined) return;
    this.#call.stream.cancel();
    this.onEnd({ code: Status.CANCELLED, message: 'the script cancelled the call', headers: [], trailers: [] });
  }

  onMessage(json: Octets): void {
    this.#unread.push(json);
    if (this.#wakeReader === undefined) this.#call.stream.pause();
    else this.#wakeReader();
  }

  onEnd({ code, message, headers, trailers }: CallEnd): void {
    if (this.#status !== undefined) return;
    this.#job.openCalls?.delete(this);
    const tables = { headers: upstreamTable(headers), trailers: upstreamTable(trailers) };
    const details = this.#detailsIn(richStatus(trailers));
    this.#status = LuaTable.fromRecord({ code, name: statusName(code), message, details, ...tables });
    this.onDrain();
    this.#wakeReader?.();
  }

  onDrain(): void {
    for (const wake of this.#wakeWriters.splice(0)) wake();
  }

  #when(args: Arguments, results: () => LuaValue[] | undefined): HostResult {
    if (this.#wakeReader !== undefined) throw args.error('another coroutine is reading this call');
    const ready = results();
    if (ready !== undefined) return ready;
    const task = suspend(args);
    this.#wakeReader = () => {
      const values = results();
      if (values === undefined) return;
      this.#wakeReader = undefined;
      task.run(values);
    };
    this.#call.stream.resume();
    return WAIT;
  }

  #take(): LuaValue[] | undefined {
    if (this.#nextUnread === this.#unread.length) return this.#status && [undefined, this.#status];
    const json = this.#unread[this.#nextUnread++];
    if (this.#nextUnread === this.#unread.length) [this.#unread, this.#nextUnread] = [[], 0];
    return [this.#decode(json)];
  }

  /** They stay in the trailers alone if they are malformed. */
  #detailsIn(status: Octets): LuaValue {
    const type = statusType(this.#method.output.schema);
    try {
      return (this.#decode(decodeMessage(type, status)) as LuaTable).get('details');
    } catch (error) {
      if (error instanceof MessageError) return undefined;
      throw error;
    }
  }
}
