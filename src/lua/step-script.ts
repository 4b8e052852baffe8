// The `luaScript` of a step in a load test: a VM of its own, with `make_request`, `validate_response` or both.
import { basename, join } from 'node:path';
import type { ScriptConfig } from '../config/config.js';
import type { Message, StepScript } from '../config/load-test/model.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { toOctets } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { tableFields, upstreamTable } from './api/header-tables.js';
import { createPlainVm } from './api/index.js';
import { describeError } from './runtime/job.js';
import { isFunction, LuaError, LuaTable, type LuaValue } from './vm/index.js';

/** A script that runs for longer has hung, and with it all the clients of its thread. */
const BUDGET_MS = 10_000;

export function loadStepScript({ source, chunkName, folder, location }: ScriptConfig): StepScript {
  const vm = createPlainVm(
    { budgetMs: BUDGET_MS, scriptPath: join(folder, basename(chunkName)) },
    lineLog(writeToStderr),
  );
  attempt(location, () => vm.call(vm.load(source, `@${toOctets(chunkName)}`)));
  const [make, validate] = ['make_request', 'validate_response'].map((name) => vm.globals.get(name));
  if (!isFunction(make) && !isFunction(validate)) {
    throw new UserError(
      `${location}: the script defines neither make_request nor validate_response. Add one, without "local".`,
    );
  }
  const makeRequest = (last: Message, draft: Message): Message | undefined =>
    attempt('make_request failed', () =>
      requestOf(vm.call(make, upstreamTable(last.fields), last.body, upstreamTable(draft.fields), draft.body), draft),
    );
  const validateResponse = ({ fields, body }: Message): boolean =>
    attempt('validate_response failed', () => vm.call(validate, upstreamTable(fields), body)[0] === true);
  return {
    makeRequest: isFunction(make) ? makeRequest : undefined,
    validateResponse: isFunction(validate) ? validateResponse : undefined,
  };
}

/** A table is the headers and a string is the payload, in either order. Anything else, or nothing, ends the flow. */
function requestOf(results: LuaValue[], draft: Message): Message | undefined {
  let message: Message | undefined;
  for (const result of results.slice(0, 2)) {
    if (result instanceof LuaTable) message = { fields: tableFields(result), body: (message ?? draft).body };
    else if (typeof result === 'string') message = { fields: (message ?? draft).fields, body: result };
    else return undefined;
  }
  return message;
}

function attempt<Result>(lead: string, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    if (!(error instanceof LuaError)) throw error;
    throw new UserError(`${lead}: ${describeError(error).split('\n')[0]}`);
  }
}
