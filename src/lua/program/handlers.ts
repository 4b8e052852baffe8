// A service's handler, and the functions that answer its requests.

import { grpcFrame } from '../../grpc/framing.js';
import type { Exchange, Intake, ServiceHandler } from '../../server/exchange/exchange.js';
import { escapeOctets, type Octets } from '../../text/octets.js';
import { failureIn, requestTable, scriptResponse, tableFields } from '../api/header-tables.js';
import { requestBody } from '../api/request-body.js';
import { RequestJob } from '../runtime/request-job.js';
import type { Runtime } from '../runtime/runtime.js';
import {
  type Arguments,
  type HostFunction,
  type HostResult,
  isFunction,
  LuaTable,
  LuaUserdata,
  type LuaVm,
  NO_VALUES,
} from '../vm/index.js';
import type { HostedServer } from './host.js';

const DEFINITION_POLL_MS = 10;
const DEFINITION_PATIENCE_MS = 5000;

/** The script that a handler belongs to. */
export interface HandlerOwner {
  readonly vm: LuaVm;
  readonly runtime: Runtime;
  /** Its top level has more to run. */
  readonly loading: boolean;
}

/** To a script, its request's `address`. Any coroutine may answer it, also after the handler has ended. */
class HandlerJob extends RequestJob {
  protected done(): void {}
  protected parked(): void {}
}

export class Handler implements ServiceHandler {
  readonly intake: Intake;
  readonly #owner: HandlerOwner;
  readonly #name: Octets;
  readonly #connections: number;
  readonly #server: HostedServer;

  constructor(owner: HandlerOwner, server: HostedServer, name: Octets, connections: number, streams: boolean) {
    this.intake = streams ? 'stream' : 'gather';
    this.#owner = owner;
    this.#server = server;
    this.#name = name;
    this.#connections = connections;
  }

  /** A top level that has yet to define the function is given `patienceMs` to do so. */
  answer(exchange: Exchange, patienceMs: number = DEFINITION_PATIENCE_MS): void {
    const { vm, runtime } = this.#owner;
    const callee = vm.globals.get(this.#name);
    if (!isFunction(callee)) {
      this.#handleLater(exchange, patienceMs);
      return;
    }
    const { fields, body } = exchange.request;
    const job = new HandlerJob(runtime, exchange, this.#server.log);
    job.connections = this.#connections;
    const payload = this.intake === 'stream' ? requestBody(job) : body;
    job.start(vm, callee, [new LuaUserdata(job), requestTable(fields), payload], this.#server.facts.budgetMs);
    job.watchClient();
  }

  #handleLater(exchange: Exchange, patienceMs: number): void {
    if (this.#owner.loading && patienceMs > 0) {
      const timer = setTimeout(() => this.answer(exchange, patienceMs - DEFINITION_POLL_MS), DEFINITION_POLL_MS);
      exchange.onAbort = () => clearTimeout(timer);
    } else {
      new HandlerJob(this.#owner.runtime, exchange, this.#server.log).fail(undefinedHandler(this.#name));
    }
  }
}

export function undefinedHandler(name: Octets): string {
  return `the handler "${escapeOctets(name)}" is not a global function. Define it, without "local".`;
}

export const answerFunctions: Record<string, HostFunction> = {
  send_response: (args) => answer(args, true),
  forward_response: (args) => answer(args, false),
};

function answer(args: Arguments, framesMessages: boolean): HostResult {
  const job = args.userdata(1, HandlerJob, 'address');
  const fields = tableFields(args.table(2));
  // Luasio tells the arguments apart by their types, so trailers may stand in the payload's place.
  const skipsPayload = args.count === 3 && args.get(3) instanceof LuaTable;
  const payload = skipsPayload ? '' : args.string(3, '');
  const trailerTable = args.optionalTable(skipsPayload ? 3 : 4);
  const trailers = trailerTable === undefined ? undefined : tableFields(trailerTable);
  const body = framesMessages && trailers !== undefined && trailers.length > 0 ? grpcFrame(payload) : payload;
  // A failed request has no headers, and passing that on must not look like a success.
  const defaultStatus = !framesMessages && fields.length === 0 ? 502 : 200;
  const failure = failureIn(args.table(2), payload);
  job.respond(
    failure !== undefined
      ? job.badGateway(failure)
      : scriptResponse(fields, body, trailers, defaultStatus, job.answersHead),
  );
  return NO_VALUES;
}
