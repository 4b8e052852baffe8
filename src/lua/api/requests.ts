// Calls to other servers. None raises an error: a failure has results of the usual types.
import { statusFields, statusOfHttp } from '../../grpc/status.js';
import { fieldValue } from '../../http/message.js';
import { toOctets, toText } from '../../text/octets.js';
import type { UpstreamListener, UpstreamResponse } from '../../upstream/index.js';
import { suspend } from '../runtime/job.js';
import { notSent, type Outcome, SentRequest } from '../runtime/sent-requests.js';
import {
  type Arguments,
  asNumber,
  type HostFunction,
  type HostResult,
  LuaTable,
  type LuaValue,
  type Task,
  WAIT,
} from '../vm/index.js';
import { failureTable, upstreamTable } from './header-tables.js';
import { type RequestKind, readRequest } from './request-arguments.js';

const DEFAULT_TTL_MS = 5000;
const UNKNOWN_IDS = 'no request has these ids, or its response has been taken or dropped';

export const requestFunctions: Record<string, HostFunction> = {
  send_http_request_and_await_response: (args) => sendAndAwait(args, 'plain'),
  forward_http_request_and_await_response: (args) => sendAndAwait(args, 'forward'),
  send_grpc_request_and_await_response: (args) => sendAndAwait(args, 'grpc'),

  send_http_request(args) {
    const task = suspend(args);
    const job = task.context;
    const request = readRequest(args, 'plain', job.connections);
    if (typeof request === 'string') return notSent(job, request);
    job.unclaimed ??= new Set();
    const call = job.runtime.upstream.request(request, new SentRequest(job.runtime.sent, task, job.unclaimed));
    task.onCancel = () => call.cancel();
    return WAIT;
  },

  await_response(args) {
    const task = suspend(args);
    const { runtime, sendFailure } = task.context;
    const request = runtime.sent.find(asNumber(args.get(1)), asNumber(args.get(2)));
    if (request === undefined) return resultsOf(args.get(1) === -1 ? (sendFailure ?? UNKNOWN_IDS) : UNKNOWN_IDS);
    request.claim((outcome) => task.run(resultsOf(outcome)));
    return WAIT;
  },

  make_connection(args) {
    const url = args.get(1);
    if (typeof url !== 'string') return -1;
    const task = suspend(args);
    const { runtime, connections } = task.context;
    runtime.upstream.connect(url, { connections }, (clientId) => task.resume(clientId));
    return WAIT;
  },

  resolve_hostname(args) {
    const name = args.get(1);
    if (typeof name !== 'string') return new LuaTable();
    const ttlMs = args.number(2, DEFAULT_TTL_MS);
    const task = suspend(args);
    task.context.runtime.upstream.resolve(toText(name), ttlMs, (found) => task.resume(LuaTable.fromList([...found])));
    return WAIT;
  },
};

function sendAndAwait(args: Arguments, kind: RequestKind): HostResult {
  const task = suspend(args);
  const { runtime, connections } = task.context;
  const request = readRequest(args, kind, connections);
  if (typeof request === 'string') return resultsOf(request);
  const call = runtime.upstream.request(request, new Awaiter(task, kind));
  task.onCancel = () => call.cancel();
  return WAIT;
}

class Awaiter implements UpstreamListener {
  readonly #task: Task;
  readonly #kind: RequestKind;

  constructor(task: Task, kind: RequestKind) {
    this.#task = task;
    this.#kind = kind;
  }

  onResponse(response: UpstreamResponse): void {
    this.#task.run(resultsOf(this.#kind === 'grpc' ? withGrpcStatus(response) : response));
  }

  onFailure(reason: string): void {
    this.#task.run(resultsOf(reason));
  }
}

/** A script looks for the status in the trailers, also if it came in the headers, or if the answer was not gRPC's. */
function withGrpcStatus(response: UpstreamResponse): UpstreamResponse {
  const { fields, trailers = [] } = response;
  if (fieldValue(trailers, 'grpc-status') !== undefined) return response;
  const status = fieldValue(fields, ':status');
  const ending =
    fieldValue(fields, 'grpc-status') === undefined
      ? statusFields(statusOfHttp(Number(status)), `the answer has HTTP status ${status} and no grpc-status`)
      : fields.filter((_, at) => /^grpc-(?:status|message)/.test(fields[at - (at % 2)]));
  return { ...response, trailers: [...trailers, ...ending] };
}

function resultsOf(outcome: Outcome): LuaValue[] {
  if (typeof outcome === 'string') return [failureTable(toOctets(outcome)), '', new LuaTable(), toOctets(outcome)];
  return [upstreamTable(outcome.fields), outcome.body, upstreamTable(outcome.trailers)];
}
