// One `--script` in this process: its VM, the coroutines that run its top level, and the functions that only it has.

import { randomUUID } from 'node:crypto';
import { toUtf8 } from '../../text/decode.js';
import { fileErrorReason } from '../../text/file-error.js';
import { nearestWord } from '../../text/nearest.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import { readTextFile } from '../../text/read-file.js';
import { UserError } from '../../text/user-error.js';
import { createScriptVm } from '../api/index.js';
import { describeError, Job, suspend } from '../runtime/job.js';
import type { Runtime } from '../runtime/runtime.js';
import {
  type Arguments,
  type HostResult,
  isFunction,
  isTruthy,
  LuaError,
  type LuaFunction,
  type LuaVm,
  NO_VALUES,
  seedFor,
  WAIT,
  waitThen,
} from '../vm/index.js';
import { answerFunctions, Handler, type HandlerOwner, undefinedHandler } from './handlers.js';
import type { ProgramHost } from './host.js';
import type { Servers } from './servers.js';

const MAX_WORKERS = 256;
const MAX_CONNECTIONS = 65_535;
const MAX_COROUTINES = 10_000_000;

interface ScriptSetting {
  readonly runtime: Runtime;
  readonly host: ProgramHost;
  readonly servers: Servers;
  /** For the top level. */
  readonly budgetMs: number;
  /** A top level has ended: with the report of its error, or well. */
  onEnd(problem: string | undefined): void;
}

/** One run of the top level. There are many after `setup_parallel_test`. */
class TopLevel extends Job {
  readonly id: number;
  /** Every run makes the same calls, so the count tells which server a `start_server` means. */
  serversStarted = 0;
  readonly #report: (outcome: 'done' | 'parked' | LuaError) => void;

  constructor(runtime: Runtime, id: number, report: (outcome: 'done' | 'parked' | LuaError) => void) {
    super(runtime);
    this.id = id;
    this.#report = report;
  }

  protected done(): void {
    this.#report('done');
  }

  protected failed(error: LuaError): void {
    this.#report(error);
  }

  protected parked(): void {
    this.#report('parked');
  }
}

export class Script implements HandlerOwner {
  readonly vm: LuaVm;
  readonly runtime: Runtime;
  readonly #setting: ScriptSetting;
  readonly #path: string;
  readonly #index: number;
  readonly #chunk: LuaFunction;
  readonly #handlerNames = new Set<Octets>();
  /** Runs of the top level that can go on, and those that wait for good. */
  #running = 0;
  #parked = 0;
  #isParallel = false;

  /** Throws a `UserError` if the file cannot be read or compiled. */
  constructor(path: string, index: number, setting: ScriptSetting) {
    this.runtime = setting.runtime;
    this.#setting = setting;
    this.#path = path;
    this.#index = index;
    const seed = seedFor(setting.host.seed, index);
    this.vm = createScriptVm(this.runtime, { budgetMs: setting.budgetMs, seed, scriptPath: path });
    this.vm.exit = (status) => setting.host.exit(status);
    this.vm.define({
      ...answerFunctions,
      start_server: (args) => this.#startServer(args),
      stop_server: (args) => this.#stopServer(args),
      register_service_handler: (args) => this.#registerHandler(args, false),
      register_stream_handler: (args) => this.#registerHandler(args, true),
      setup_parallel_test: (args) => this.#setUpParallelTest(args),
    });
    this.#chunk = compileFile(this.vm, path);
  }

  get loading(): boolean {
    return this.#running > 0;
  }

  get ended(): boolean {
    return this.#running + this.#parked === 0;
  }

  start(): void {
    this.#run(this.#setting.host.workerIndex);
  }

  #run(id: number): void {
    this.#running++;
    const { budgetMs } = this.#setting;
    // Without a budget, only its breaks let a signal end a top level that never waits.
    new TopLevel(this.runtime, id, this.#conclude).start(this.vm, this.#chunk, [], budgetMs, budgetMs === Infinity);
  }

  readonly #conclude = (outcome: 'done' | 'parked' | LuaError): void => {
    this.#running--;
    if (outcome === 'parked') this.#parked++;
    const problem = outcome instanceof LuaError ? describeError(outcome) : undefined;
    if (problem === undefined && this.#running === 0) this.#reportUndefinedHandlers();
    this.#setting.onEnd(problem);
  };

  #reportUndefinedHandlers(): void {
    for (const name of this.#handlerNames) {
      if (!isFunction(this.vm.globals.get(name))) this.runtime.log.error(`${this.#path}: ${undefinedHandler(name)}`);
    }
  }

  #startServer(args: Arguments): HostResult {
    const configFile = toText(args.string(1));
    const task = suspend(args);
    const job = task.context;
    const ordinal = job instanceof TopLevel ? ++job.serversStarted : randomUUID();
    // Parallel coroutines know their ids, so each may choose another config.
    const id = `server-${this.#index + 1}.${ordinal}${this.#isParallel ? `-${args.string(1)}` : ''}`;
    const scalable = job instanceof TopLevel && !this.#isParallel;
    const request = { id, script: this.#index, configFile, printStatistics: isTruthy(args.get(2)), scalable };
    this.#setting.servers.start(request).then(
      ({ facts }) => task.resume(id, facts.port),
      (error: Error) => task.resume(undefined, toOctets(error.message)),
    );
    return waitThen((results) => {
      if (results[0] === undefined) throw args.error(results[1] as Octets);
      return results;
    });
  }

  #stopServer(args: Arguments): HostResult {
    this.#setting.servers.find(args.string(1))?.stop();
    return NO_VALUES;
  }

  #registerHandler(args: Arguments, streams: boolean): HostResult {
    const server = this.#setting.servers.find(args.string(1));
    if (server === undefined) throw args.argumentError(1, 'no server has this id');
    const service = toText(args.string(2));
    const { serviceNames } = server.facts;
    if (!serviceNames.includes(service)) {
      const meant = nearestWord(service, serviceNames);
      const hint = meant === undefined ? '' : `. Did you mean "${meant}"?`;
      throw args.argumentError(2, toOctets(`no service has the request name "${service}"${hint}`));
    }
    const name = args.string(3);
    const connections = args.get(4) === undefined ? 1 : count(args, 4, MAX_CONNECTIONS);
    this.#handlerNames.add(name);
    server.setHandler(service, new Handler(this, server, name, connections, streams));
    return NO_VALUES;
  }

  /** The first caller in each worker is that worker's first coroutine, and starts the others when it first pauses. */
  #setUpParallelTest(args: Arguments): HostResult {
    const workers = count(args, 1, MAX_WORKERS);
    const connections = count(args, 2, MAX_CONNECTIONS);
    const coroutines = count(args, 3, MAX_COROUTINES);
    const task = suspend(args);
    const job = task.context;
    if (!(job instanceof TopLevel)) throw args.error("'setup_parallel_test' belongs in the top level, not a handler");
    job.connections = connections;
    if (this.#isParallel) return job.id;
    this.#isParallel = true;
    if (!this.#setting.host.spread(this.#index, Math.min(workers, coroutines))) {
      job.park(task);
      return WAIT;
    }
    setImmediate(() => {
      if (task.ended) return;
      // Counted as one more run, so that the script does not seem to have ended between two of them.
      this.#running++;
      task.resume(job.id);
      for (let id = job.id + workers; id < coroutines && !this.runtime.closed; id += workers) this.#run(id);
      this.#conclude('done');
    });
    return WAIT;
  }
}

function count(args: Arguments, position: number, most: number): number {
  const value = args.integer(position);
  if (value < 1 || value > most) throw args.argumentError(position, `a number from 1 to ${most} expected`);
  return value;
}

function compileFile(vm: LuaVm, path: string): LuaFunction {
  try {
    return vm.load(toUtf8(readTextFile(path)).toString('latin1'), `@${toOctets(path)}`);
  } catch (error) {
    if (error instanceof LuaError) throw new UserError(describeError(error));
    throw new UserError(`--script ${path}: cannot read it, as ${fileErrorReason(error)}.`);
  }
}
