import { type Context, createContext, Script } from 'node:vm';

export const GAVE_UP = Symbol('gave up');

let sandbox: { readonly context: Context; readonly call: Script } | undefined;

/** Runs a function, and stops it when its time or its stack runs out. Only `node:vm` can interrupt a regex. */
export function withDeadline<Result>(milliseconds: number, task: () => Result): Result | typeof GAVE_UP {
  sandbox ??= { context: createContext({}), call: new Script('task()') };
  sandbox.context.task = task;
  try {
    return sandbox.call.runInContext(sandbox.context, { timeout: Math.ceil(milliseconds) });
  } catch (error) {
    if (error instanceof RangeError || (error as NodeJS.ErrnoException).code === 'ERR_SCRIPT_EXECUTION_TIMEOUT') {
      return GAVE_UP;
    }
    throw error;
  } finally {
    sandbox.context.task = undefined;
  }
}
