// A response's `luaScript`: a VM of its own, whose `customize_response` has the last word on each answer.
import { basename, join } from 'node:path';
import type { ScriptConfig } from '../config/config.js';
import { httpDate } from '../http/date.js';
import type { Exchange } from '../http/exchange.js';
import type { Body, Fields, Response } from '../http/message.js';
import { type Octets, toOctets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { requestTable, responseTable, scriptResponse, tableFields } from './api/header-tables.js';
import { createScriptVm } from './api/index.js';
import { describeError, Job } from './runtime/job.js';
import { RequestJob } from './runtime/request-job.js';
import type { Runtime } from './runtime/runtime.js';
import { asString, isFunction, LuaError, LuaTable, type LuaValue, type LuaVm, typeName } from './vm/index.js';

const ENTRY = 'customize_response';

export interface ResponseScript {
  /** Answers, now or later. The script may run for `budgetMs` without waiting. */
  customize(exchange: Exchange, draft: Response, budgetMs: number): void;
  /** A newer config has replaced it. Requests that began before that may still come. */
  retire?(): void;
  close?(): Promise<void>;
}

/** Runs the script's top level. Rejects with a `UserError` that starts with the script's location. */
export async function loadCustomizer(
  script: ScriptConfig,
  runtime: Runtime,
  budgetMs: number,
  seed: string | undefined,
): Promise<ResponseScript> {
  const vm = createScriptVm(runtime, { budgetMs, seed, scriptPath: join(script.folder, basename(script.chunkName)) });
  const problem = await runTopLevel(vm, script, runtime);
  if (problem !== undefined) throw new UserError(`${script.location}: ${problem}`);
  return new Customizer(vm, runtime, script.chunkName);
}

function runTopLevel(vm: LuaVm, { source, chunkName }: ScriptConfig, runtime: Runtime): Promise<string | undefined> {
  return new Promise((report) => {
    try {
      new LoadJob(runtime, vm, report).start(vm, vm.load(source, `@${toOctets(chunkName)}`), [], vm.budgetMs);
    } catch (error) {
      if (!(error instanceof LuaError)) throw error;
      report(describeError(error));
    }
  });
}

class LoadJob extends Job {
  readonly #vm: LuaVm;
  readonly #report: (problem: string | undefined) => void;

  constructor(runtime: Runtime, vm: LuaVm, report: (problem: string | undefined) => void) {
    super(runtime);
    this.#vm = vm;
    this.#report = report;
  }

  protected done(): void {
    const cure = `Add "function ${ENTRY}(request_headers, request_payload, headers, payload)", without "local".`;
    this.#report(isFunction(this.#vm.globals.get(ENTRY)) ? undefined : `the script defines no ${ENTRY}. ${cure}`);
  }

  protected failed(error: LuaError): void {
    this.#report(describeError(error));
  }

  protected parked(): void {
    this.#report('the top level of the script waits for good. Let it end.');
  }

  protected override released(): void {
    this.#report('the mock was closed while the script was loading.');
  }
}

class Customizer implements ResponseScript {
  readonly #vm: LuaVm;
  readonly #runtime: Runtime;
  readonly #name: string;

  constructor(vm: LuaVm, runtime: Runtime, name: string) {
    this.#vm = vm;
    this.#runtime = runtime;
    this.#name = name;
  }

  customize(exchange: Exchange, draft: Response, budgetMs: number): void {
    const { fields, body } = exchange.request;
    const headers = responseTable(draftFields(draft));
    const payload = bodyOctets(draft.body);
    const job = new CustomizeJob(this.#runtime, exchange, {
      script: this.#name,
      status: draft.status,
      headers,
      payload,
      trailers: draft.trailers,
    });
    job.start(this.#vm, this.#vm.globals.get(ENTRY), [requestTable(fields), body, headers, payload], budgetMs);
    job.watchClient();
  }
}

/** What stands where a script returns nil. */
interface Draft {
  readonly script: string;
  readonly status: number;
  readonly headers: LuaTable;
  readonly payload: Octets;
  readonly trailers: Fields | undefined;
}

class CustomizeJob extends RequestJob {
  readonly #draft: Draft;

  constructor(runtime: Runtime, exchange: Exchange, draft: Draft) {
    super(runtime, exchange, runtime.log);
    this.#draft = draft;
  }

  override get defaultStatus(): number {
    return this.#draft.status;
  }

  protected done(results: LuaValue[]): void {
    let response: Response;
    try {
      response = this.#responseOf(results);
    } catch (error) {
      this.fail(`${this.#draft.script}: ${ENTRY} returned a bad answer: ${(error as Error).message}`);
      return;
    }
    this.respond(response);
  }

  protected parked(): void {
    this.leaveUnanswered();
  }

  #responseOf(results: LuaValue[]): Response {
    const draft = this.#draft;
    // Maock tells the results apart by their types, so some scripts return the payload first.
    const swapped = typeof results[0] === 'string';
    const headers = results[swapped ? 1 : 0] ?? draft.headers;
    const payload = results[swapped ? 0 : 1] ?? draft.payload;
    const trailers = results[2];
    const body = asString(payload);
    if (!(headers instanceof LuaTable)) throw wrongType('headers', 'table', headers);
    if (body === undefined) throw wrongType('payload', 'string', payload);
    if (trailers !== undefined && !(trailers instanceof LuaTable)) throw wrongType('trailers', 'table', trailers);
    const trailerFields = trailers === undefined ? draft.trailers : tableFields(trailers);
    return (
      this.badGateway(headers, body) ??
      scriptResponse(tableFields(headers), body, trailerFields, draft.status, this.answersHead)
    );
  }
}

function wrongType(result: string, expected: string, value: LuaValue): UserError {
  return new UserError(`the ${result} must be a ${expected}, not a ${typeName(value)}`);
}

export function bodyOctets(body: Body): Octets {
  return typeof body === 'string' ? body : body.toString('latin1');
}

/** The headers as the config has them: in its spelling, and without those that the server adds. */
function draftFields({ fields, http1 }: Response): Fields {
  const written: Octets[] = [];
  const all = http1 === undefined ? fields : [...fields, ...http1.connectionFields];
  for (let at = 0; at < all.length; at += 2) {
    const name = all[at];
    if (name === 'content-length' || (name === 'date' && all[at + 1] === httpDate())) continue;
    written.push(http1?.spellings.get(name) ?? name, all[at + 1]);
  }
  return written;
}
