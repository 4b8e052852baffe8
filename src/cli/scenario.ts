// `h2mock scenario`: lists, prints and serves the servers that misbehave by name.
import { extname } from 'node:path';
import { loadConfig } from '../config/load.js';
import { objectSource } from '../config/source.js';
import { refuseOtherKinds } from '../runtime/file-kinds.js';
import { runMock } from '../runtime/mock.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { listCases } from '../tools/conformance/report/text.js';
import { annotatedConfig, SCENARIOS } from '../tools/conformance/scenarios/catalogue.js';
import { throwawayTls } from '../tools/conformance/scenarios/throwaway-tls.js';
import { describeDuty } from '../tools/conformance/verdict.js';
import { announce } from './announce.js';
import { type Arguments, integerFlag, parseArguments, printHelp, usageError } from './arguments.js';
import { curlLine } from './curl-line.js';
import { closeOnSignal } from './signals.js';

const COMMAND = 'h2mock scenario';

const USAGE = `Usage: h2mock scenario NAME [flags]       Serve a scenario, on any path and method
       h2mock scenario NAME --print       Print its config, to copy and change
       h2mock scenario --list [PATTERN]   Say what each does, and what a correct client does

      --port N              Listen on this port (default: 8081); 0 picks a free one
      --address ADDRESS     Listen on this address (default: 127.0.0.1); * is all of them
      --tls                 Serve TLS with a new certificate, and print the path of its authority's
      --cert FILE           Serve TLS with this certificate (PEM)
      --key FILE            Its private key, unless that is in the same file
  -v, --verbose             Print every frame
  -h, --help                Show this help
`;

const OPTIONS = {
  list: { type: 'boolean' },
  print: { type: 'boolean' },
  port: { type: 'string' },
  address: { type: 'string' },
  tls: { type: 'boolean' },
  cert: { type: 'string' },
  key: { type: 'string' },
  verbose: { type: 'boolean', short: 'v' },
  help: { type: 'boolean', short: 'h' },
} as const;

type Flags = Arguments<typeof OPTIONS>['values'];

export async function run(args: string[]): Promise<number> {
  const { values: flags, positionals } = parseArguments(COMMAND, args, OPTIONS);
  if (flags.help) return printHelp(USAGE);
  if (flags.list)
    return printHelp(listCases(SCENARIOS.match(positionals.length === 0 ? ['*'] : positionals), 'client'));
  if (positionals.length !== 1) throw usageError(COMMAND, 'Name one scenario, or give --list.');
  if (flags.key !== undefined && flags.cert === undefined) throw usageError(COMMAND, '--key needs --cert.');
  if (extname(positionals[0]) !== '') refuseOtherKinds(positionals[0], "a scenario's name");
  const scenario = SCENARIOS.find(positionals[0]);
  const written = { ...flagKeys(flags), ...annotatedConfig(scenario) };
  const generatesCertificate = flags.tls === true && flags.cert === undefined;
  if (flags.print) {
    if (generatesCertificate) throw usageError(COMMAND, 'A printed config needs --cert and --key for TLS.');
    return printHelp(`${JSON.stringify(written, undefined, 2)}\n`);
  }

  const loaded = loadConfig(objectSource(written)).config;
  const generated = generatesCertificate ? throwawayTls() : undefined;
  const config = { ...loaded, tls: generated?.tls ?? loaded.tls };
  const mock = await runMock(config, { log: lineLog(writeToStderr), printStatistics: false });
  const closed = closeOnSignal(mock);
  if (generated !== undefined) process.stdout.write(`cacert: ${generated.caPath}\n`);
  announce(config, mock);
  writeToStderr(`${scenario.server}.\n${describeDuty(scenario, 'client')}.\n`);
  writeToStderr(`Try: ${curlLine({ ...config, services: [] }, mock.url)}\n`);
  await closed;
  return 0;
}

/** The config keys that the flags stand for. */
function flagKeys({ port, address, cert, key = cert, verbose }: Flags): object {
  return {
    address,
    port: port === undefined ? undefined : integerFlag('--port', port, 0, 65_535),
    'cert-file': cert,
    'private-key-file': key,
    verbose,
  };
}
