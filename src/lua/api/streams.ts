// `open_response`, and the stream that it gives: an answer that a script sends a piece, or a step, at a time.
import type { Step } from '../../config/faults.js';
import { grpcFrame } from '../../grpc/framing.js';
import type { Octets } from '../../text/octets.js';
import { suspend } from '../runtime/job.js';
import { RequestJob } from '../runtime/request-job.js';
import type { ScriptRun } from '../runtime/script-run.js';
import { type Arguments, type HostFunction, type HostResult, LuaTable, LuaUserdata, WAIT } from '../vm/index.js';
import { scriptResponse, tableFields } from './header-tables.js';
import { stepsAt } from './step-tables.js';

class ResponseStream {
  /** Let go when the response is over, since a script may keep its stream for any time. */
  #run: ScriptRun | undefined;
  readonly #job: RequestJob;

  constructor(job: RequestJob, run: ScriptRun | undefined) {
    this.#job = job;
    this.#run = run;
  }

  write(args: Arguments, bytes: Octets): HostResult {
    // The answer to HEAD is over with its headers, and a script that writes until it is told to stop must be told.
    if (this.#job.answersHead) return this.#perform(args, [{ do: 'respond' }], false);
    const head: Step = { do: 'headers', stream: 'this', end: false, optional: true };
    return this.run(
      args,
      bytes === '' ? [head] : [head, { do: 'data', stream: 'this', literal: bytes, end: false, optional: true }],
    );
  }

  finish(args: Arguments, trailers: LuaTable | undefined): HostResult {
    if (trailers !== undefined && this.#run !== undefined && !this.#job.answersHead) {
      this.#run.trailers = scriptResponse([], '', tableFields(trailers), 200, false).trailers;
    }
    return this.run(args, [{ do: 'respond' }]);
  }

  run(args: Arguments, steps: readonly Step[]): HostResult {
    return this.#perform(args, steps, true);
  }

  /** Waits until the steps have been let out, which is what keeps a script from outrunning its client. */
  #perform(args: Arguments, steps: readonly Step[], success: boolean): HostResult {
    const run = this.#run;
    if (run === undefined) return false;
    const task = suspend(args);
    run.perform(steps, (sent) => {
      // Another coroutine may have ended the response while this one waited its turn.
      const late = this.#run === undefined;
      if (run.ended) {
        this.#run = undefined;
        this.#job.closeRun();
      }
      task.resume(sent && success && !late);
    });
    return WAIT;
  }
}

const streamAt = (args: Arguments): ResponseStream => args.userdata(1, ResponseStream, 'response stream');

const methods: Record<string, HostFunction> = {
  write: (args) => streamAt(args).write(args, args.string(2)),
  write_message: (args) => streamAt(args).write(args, grpcFrame(args.string(2))),
  run: (args) => streamAt(args).run(args, stepsAt(args, 2)),
  finish: (args) => streamAt(args).finish(args, args.optionalTable(2)),
};

export function streamFunctions(): Record<string, HostFunction> {
  const metatable = LuaTable.fromRecord({ __index: LuaTable.fromRecord(methods) });
  return { open_response: (args) => new LuaUserdata(openResponse(args), metatable) };
}

function openResponse(args: Arguments): ResponseStream {
  const addressed = args.get(1) instanceof LuaUserdata;
  const job = addressed ? args.userdata(1, RequestJob, 'address') : args.task?.context;
  if (!(job instanceof RequestJob)) throw args.error("'open_response' needs an address outside a request's own code");
  const first = addressed ? 2 : 1;
  const fields = tableFields(args.table(first));
  // Without a payload, a `content-length` is the script's promise of what it will write.
  return new ResponseStream(
    job,
    job.openRun(scriptResponse(fields, args.string(first + 1, ''), undefined, job.defaultStatus, true)),
  );
}
