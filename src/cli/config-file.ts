import type { Config } from '../config/config.js';
import { type Loaded, loadConfig } from '../config/load.js';
import { formatProblem } from '../config/problem.js';
import { fileSource } from '../config/source.js';

/** Loads a config and prints its warnings. Throws a `ConfigError` that lists every problem. */
export function readConfigFile(path: string): Loaded<Config> {
  const loaded = loadConfig(fileSource(path));
  for (const warning of loaded.warnings) process.stderr.write(`${formatProblem(warning)}\n`);
  return loaded;
}
