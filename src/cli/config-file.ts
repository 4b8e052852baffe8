import type { Config } from '../config/config.js';
import type { Loaded } from '../config/load.js';
import { formatProblem } from '../config/problem.js';
import type { Source } from '../config/source.js';
import { loadWholeConfig } from '../runtime/load-config.js';

/** Loads a config and prints its warnings. Rejects with a `ConfigError` that lists every problem. */
export async function readConfig(source: Source, isThorough = false): Promise<Loaded<Config>> {
  const loaded = await loadWholeConfig(source, isThorough);
  for (const warning of loaded.warnings) process.stderr.write(`${formatProblem(warning)}\n`);
  return loaded;
}
