// `open_response`, and the stream that it gives: an answer that a script sends a piece, or a step, at a time.

import { COMPRESSED, grpcFrame } from '../../grpc/framing.js';
import { buildTrailers } from '../../http/response.js';
import type { Outcome, ResponseWriter } from '../../server/exchange/exchange.js';
import type { Octets } from '../../text/octets.js';
import { jsonAt } from '../rapidjson/encoder.js';
import { suspend } from '../runtime/job.js';
import type { RequestJob } from '../runtime/request-job.js';
import { type Arguments, type HostFunction, type HostResult, LuaTable, LuaUserdata, WAIT } from '../vm/index.js';
import { addressedJob } from './address.js';
import { scriptResponse, tableFields } from './header-tables.js';
import { stepsAt } from './step-tables.js';

class ResponseStream {
  /** Let go when the response is over, since a script may keep its stream for any time. */
  #writer: ResponseWriter | undefined;
  readonly #job: RequestJob;

  constructor(job: RequestJob, writer: ResponseWriter | undefined) {
    this.#job = job;
    this.#writer = writer;
  }

  write(args: Arguments, bytes: Octets): HostResult {
    // The answer to HEAD is over with its headers, and a script that writes until it is told to stop must be told.
    return this.send(args, (writer, outcome) => writer.write(bytes, (sent) => outcome(sent && !this.#job.answersHead)));
  }

  writeMessage(args: Arguments): HostResult {
    if (!this.#job.decodesMessages) return this.write(args, grpcFrame(args.string(2)));
    return this.write(args, grpcFrame(jsonAt(args, 2), args.get(3) === true ? COMPRESSED : 0));
  }

  /** Waits until it has been let out, which is what keeps a script from outrunning its client. */
  send(args: Arguments, call: (writer: ResponseWriter, outcome: Outcome) => void): HostResult {
    const writer = this.#writer;
    if (writer === undefined) return false;
    const task = suspend(args);
    call(writer, (sent) => {
      if (writer.ended) {
        this.#writer = undefined;
        this.#job.exchange = undefined;
      }
      task.resume(sent);
    });
    return WAIT;
  }
}

const streamAt = (args: Arguments): ResponseStream => args.userdata(1, ResponseStream, 'response stream');

const methods: Record<string, HostFunction> = {
  write: (args) => streamAt(args).write(args, args.string(2)),
  write_message: (args) => streamAt(args).writeMessage(args),

  run(args) {
    const [stream, steps] = [streamAt(args), stepsAt(args, 2)];
    return stream.send(args, (writer, outcome) => writer.perform(steps, outcome));
  },

  finish(args) {
    const [stream, table] = [streamAt(args), args.optionalTable(2)];
    const trailers = table && buildTrailers(tableFields(table));
    return stream.send(args, (writer, outcome) => writer.end(trailers, outcome));
  },
};

export function streamFunctions(): Record<string, HostFunction> {
  const metatable = LuaTable.fromRecord({ __index: LuaTable.fromRecord(methods) });
  return { open_response: (args) => new LuaUserdata(openResponse(args), metatable) };
}

function openResponse(args: Arguments): ResponseStream {
  const [job, first] = addressedJob(args, 'open_response');
  const fields = tableFields(args.table(first));
  // Without a payload, a `content-length` is the script's promise of what it will write.
  return new ResponseStream(
    job,
    job.stream(scriptResponse(fields, args.string(first + 1, ''), undefined, job.defaultStatus, true)),
  );
}
