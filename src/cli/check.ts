// `h2mock check`: finds what is wrong with configs, without serving them.

import { fileSource } from '../config/source.js';
import { checkScripts } from '../runtime/check-scripts.js';
import { kindOfFile } from '../runtime/file-kinds.js';
import { sourceOfFiles } from '../runtime/named-files.js';
import { counted } from '../text/counted.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { UserError } from '../text/user-error.js';
import { parseArguments, printHelp, usageError } from './arguments.js';
import { readConfig } from './config-file.js';

const USAGE = `Usage: h2mock check FILE...

Reports every problem in each config or load test, and in the files that it names. Exits with 0 if all can be used.
An OpenAPI document or a .proto is checked too, and each config's replies against it.
`;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments('h2mock check', args, { help: { type: 'boolean', short: 'h' } });
  if (values.help) return printHelp(USAGE);
  if (positionals.length === 0) throw usageError('h2mock check', 'Name a config to check.');
  const kinds = positionals.map(kindOfFile);
  const documents = positionals.filter((_, index) => kinds[index] === 'openapi' || kinds[index] === 'proto');
  let status = 0;
  for (const [index, path] of positionals.entries()) {
    try {
      const verdict = kinds[index] === 'load-test' ? checkLoadTest(path) : checkServed(path, documents);
      process.stdout.write(`${await verdict}\n`);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      process.stderr.write(`${error.message}\n`);
      status = 1;
    }
  }
  return status;
}

/** A config is checked against the documents, and a document on its own. */
async function checkServed(path: string, documents: readonly string[]): Promise<string> {
  const { config } = await readConfig(sourceOfFiles(documents.includes(path) ? [path] : [path, ...documents]), true);
  await checkScripts(config, lineLog(writeToStderr));
  // What one entry stands for, such as a resource's services, counts once.
  const entries = new Set(config.services.map((service) => service.json ?? service));
  return `${path} is valid, with ${counted(entries.size, 'service')}.`;
}

async function checkLoadTest(path: string): Promise<string> {
  const { readLoadTest } = await import('./load/scenarios.js');
  const { scenarios } = await readLoadTest(fileSource(path));
  return `${path} is a valid load test, with ${counted(scenarios.length, 'scenario')}.`;
}
