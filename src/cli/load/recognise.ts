import { readFileSync } from 'node:fs';
import { fileSource } from '../../config/source.js';
import { toUtf8 } from '../../text/decode.js';

/** Checks the file if it is a load test, and gives the verdict. Throws a `UserError`. */
export async function checkLoadTest(path: string): Promise<string | undefined> {
  if (!mentionsScenarios(path)) return undefined;
  const source = fileSource(path);
  // h2loadrunner's earliest files have `scenario`, and should hear of that format too.
  if (!['Scenarios', 'scenario'].some((key) => Object.hasOwn(Object(source.value), key))) return undefined;
  const { length } = (await (await import('./scenarios.js')).readLoadTest(source)).scenarios;
  return `${path} is a valid load test, with ${length} ${length === 1 ? 'scenario' : 'scenarios'}.\n`;
}

/** It spares every other file from being parsed twice. */
function mentionsScenarios(path: string): boolean {
  try {
    return /"(?:Scenarios|scenario)"\s*:|^Scenarios\s*:/m.test(toUtf8(readFileSync(path)).toString('latin1'));
  } catch {
    return false;
  }
}
