// `h2mock check`: finds what is wrong with configs, without serving them.
import { checkScripts } from '../runtime/check-scripts.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { UserError } from '../text/user-error.js';
import { parseArguments, printHelp, usageError } from './arguments.js';
import { readConfigFile } from './config-file.js';
import { checkLoadTest } from './load/recognise.js';

const USAGE = `Usage: h2mock check CONFIG...

Reports every problem in each config or load test, and in the files that it names. Exits with 0 if all can be used.
`;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments('h2mock check', args, { help: { type: 'boolean', short: 'h' } });
  if (values.help) return printHelp(USAGE);
  if (positionals.length === 0) throw usageError('h2mock check', 'Name a config to check.');
  let status = 0;
  for (const path of positionals) {
    try {
      const verdict = await checkLoadTest(path);
      if (verdict !== undefined) {
        process.stdout.write(verdict);
        continue;
      }
      const { config } = readConfigFile(path);
      await checkScripts(config, lineLog(writeToStderr));
      const { length } = config.services;
      process.stdout.write(`${path} is valid, with ${length} ${length === 1 ? 'service' : 'services'}.\n`);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      process.stderr.write(`${error.message}\n`);
      status = 1;
    }
  }
  return status;
}
