// `h2mock CONFIG`: serves a config until it is told to stop.
import { readFileSync } from 'node:fs';
import { runMock } from '../server/mock.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { integerFlag, parseArguments, printHelp, usageError } from './arguments.js';
import { readConfigFile } from './config-file.js';
import { curlLine } from './curl-line.js';
import { closeOnSignal } from './signals.js';

const USAGE = `Usage: h2mock CONFIG [flags]     Serve a mock
       h2mock check CONFIG...    Report what is wrong with a config
       h2mock get URL...         Fetch URLs, and show their frames
       h2mock load URI...        Benchmark a server
       h2mock cert [FOLDER]      Make certificates for local TLS and mTLS

Each command has its own --help.

      --port N              Listen on this port, not the config's; 0 picks a free one
      --address ADDRESS     Listen on this address; * is all of them
  -h, --help                Show this help
      --version             Show the version
`;

const OPTIONS = {
  port: { type: 'string' },
  address: { type: 'string' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments('h2mock', args, OPTIONS);
  if (values.help) return printHelp(USAGE);
  if (values.version) return printHelp(`${packageVersion()}\n`);
  if (positionals.length !== 1) throw usageError('h2mock', 'Name one config file, or a command.');
  const port = values.port === undefined ? undefined : integerFlag('--port', values.port, 0, 65_535);
  const written = readConfigFile(positionals[0]).config;
  const config = { ...written, port: port ?? written.port, address: values.address || written.address };

  const mock = await runMock(config, { log: lineLog(writeToStderr), printStatistics: true });
  const closed = closeOnSignal(mock);
  process.stdout.write(`addr: ${config.address}, port: ${mock.port}\n`);
  writeToStderr(`Try: ${curlLine(config, mock.url)}\n`);
  await closed;
  return 0;
}

function packageVersion(): string {
  return JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version;
}
