// A response's `luaScript`: a VM of its own, whose `customize_response` has the last word on each answer.
import { basename, join } from 'node:path';
import type { ScriptConfig } from '../config/config.js';
import { httpDate } from '../http/date.js';
import { bodyOctets, type Fields, type Response } from '../http/message.js';
import type { Exchange, Intake } from '../server/exchange/exchange.js';
import { type Octets, toOctets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { failureIn, requestTable, responseTable, scriptResponse, tableFields } from './api/header-tables.js';
import { createScriptVm } from './api/index.js';
import { requestBody } from './api/request-body.js';
import { Encoder } from './rapidjson/encoder.js';
import { describeError, Job } from './runtime/job.js';
import { RequestJob } from './runtime/request-job.js';
import type { Runtime } from './runtime/runtime.js';
import { asString, isFunction, LuaError, LuaTable, type LuaValue, type LuaVm, typeName } from './vm/index.js';

const ENTRY = 'customize_response';
/** In its place, for a script that reads the request as it arrives. */
const STREAM_ENTRY = 'customize_stream';

export interface ResponseScript {
  readonly intake: Intake;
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
    this.#report(
      [ENTRY, STREAM_ENTRY].some((name) => isFunction(this.#vm.globals.get(name)))
        ? undefined
        : `the script defines no ${ENTRY}. ${cure}`,
    );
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
  readonly intake: Intake;
  readonly #vm: LuaVm;
  readonly #runtime: Runtime;
  readonly #name: string;
  /** A reply without templates has the same draft for a whole second. */
  #last: { readonly fields: Fields; readonly written: Fields } | undefined;

  constructor(vm: LuaVm, runtime: Runtime, name: string) {
    this.intake = isFunction(vm.globals.get(ENTRY)) ? 'gather' : 'stream';
    this.#vm = vm;
    this.#runtime = runtime;
    this.#name = name;
  }

  customize(exchange: Exchange, draft: Response, budgetMs: number): void {
    const { fields, body } = exchange.request;
    if (this.#last?.fields !== draft.fields) this.#last = { fields: draft.fields, written: draftFields(draft) };
    const headers = responseTable(this.#last.written);
    const payload = bodyOctets(draft.body);
    const entry = this.intake === 'stream' ? STREAM_ENTRY : ENTRY;
    const job = new CustomizeJob(this.#runtime, exchange, {
      script: this.#name,
      entry,
      status: draft.status,
      headers,
      payload,
      trailers: draft.trailers,
    });
    const requestPayload = this.intake === 'stream' ? requestBody(job) : body;
    job.start(
      this.#vm,
      this.#vm.globals.get(entry),
      [requestTable(fields), requestPayload, headers, payload],
      budgetMs,
    );
    job.watchClient();
  }
}

/** What stands where a script returns nil. */
interface Draft {
  readonly script: string;
  readonly entry: string;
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
      this.fail(`${this.#draft.script}: ${this.#draft.entry} returned a bad answer: ${(error as Error).message}`);
      return;
    }
    this.respond(response);
  }

  protected parked(): void {
    this.exchange?.ignore();
  }

  #responseOf(results: LuaValue[]): Response {
    const draft = this.#draft;
    // Maock tells the results apart by their types, so some scripts return the payload first.
    const swapped = typeof results[0] === 'string';
    const headers = results[swapped ? 1 : 0] ?? draft.headers;
    const payload = results[swapped ? 0 : 1] ?? draft.payload;
    const trailers = results[2];
    const body =
      payload instanceof LuaTable && this.decodesMessages ? new Encoder(undefined).encode(payload) : asString(payload);
    if (!(headers instanceof LuaTable)) throw wrongType('headers', 'table', headers);
    if (body === undefined) throw wrongType('payload', 'string', payload, '. For JSON, use rapidjson.encode');
    if (trailers !== undefined && !(trailers instanceof LuaTable)) throw wrongType('trailers', 'table', trailers);
    const trailerFields = trailers === undefined ? draft.trailers : tableFields(trailers);
    const failure = failureIn(headers, body);
    if (failure !== undefined) return this.badGateway(failure);
    return scriptResponse(tableFields(headers), body, trailerFields, draft.status, this.answersHead);
  }
}

function wrongType(result: string, expected: string, value: LuaValue, cure = ''): UserError {
  return new UserError(`the ${result} must be a ${expected}, not a ${typeName(value)}${cure}`);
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
