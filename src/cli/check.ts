// `h2mock check`: finds what is wrong with configs, without serving them.
import { checkScripts } from '../runtime/check-scripts.js';
import { kindOfFile, sourceOfFiles } from '../runtime/named-files.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { UserError } from '../text/user-error.js';
import { parseArguments, printHelp, usageError } from './arguments.js';
import { readConfig } from './config-file.js';
import { checkLoadTest } from './load/recognise.js';

const USAGE = `Usage: h2mock check FILE...

Reports every problem in each config or load test, and in the files that it names. Exits with 0 if all can be used.
An OpenAPI document or a .proto is checked too, and each config's replies against it.
`;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments('h2mock check', args, { help: { type: 'boolean', short: 'h' } });
  if (values.help) return printHelp(USAGE);
  if (positionals.length === 0) throw usageError('h2mock check', 'Name a config to check.');
  const documents = positionals.filter((path) => kindOfFile(path) !== 'config');
  let status = 0;
  for (const path of positionals) {
    try {
      const verdict = documents.includes(path) ? undefined : await checkLoadTest(path);
      if (verdict !== undefined) {
        process.stdout.write(verdict);
        continue;
      }
      const { config } = await readConfig(
        sourceOfFiles(documents.includes(path) ? [path] : [path, ...documents]),
        true,
      );
      await checkScripts(config, lineLog(writeToStderr));
      // What one entry stands for, such as a resource's services, counts once.
      const length = new Set(config.services.map((service) => service.json ?? service)).size;
      process.stdout.write(`${path} is valid, with ${length} ${length === 1 ? 'service' : 'services'}.\n`);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      process.stderr.write(`${error.message}\n`);
      status = 1;
    }
  }
  return status;
}
