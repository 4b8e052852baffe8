// `h2mock FILE...`: serves until it is told to stop.
import { readFileSync } from 'node:fs';
import type { Config } from '../config/config.js';
import type { OpenApiOptions } from '../config/mock-config.js';
import type { Source } from '../config/source.js';
import { checksOf, loadWholeConfig } from '../runtime/load-config.js';
import { type Mock, runMock } from '../runtime/mock.js';
import { sourceOfFiles } from '../runtime/named-files.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { announce } from './announce.js';
import { type Arguments, optionalInteger, parseArguments, printHelp, usageError } from './arguments.js';
import { readConfig } from './config-file.js';
import { curlLine } from './curl-line.js';
import { Reloader } from './reloader.js';
import { closeOnSignal } from './signals.js';

const USAGE = `Usage: h2mock FILE... [flags]    Serve a config, OpenAPI documents and .proto files
       h2mock --script=FILE      Run a Lua program
       h2mock init [FILE]        Write a starter config
       h2mock check CONFIG...    Report what is wrong with a config
       h2mock record URL         Write a config from a real server's answers
       h2mock get URL...         Fetch URLs, and show their frames
       h2mock load URI...        Benchmark a server
       h2mock scenario NAME      Serve a named misbehaviour; --list shows them
       h2mock test-client -- CMD Judge an HTTP/2 client against those scenarios
       h2mock test-server URL    Judge an HTTP/2 server against the RFCs
       h2mock cert [FOLDER]      Make certificates for local TLS and mTLS

Each command has its own --help.

      --port N              Listen on this port, not the config's; 0 picks a free one
      --address ADDRESS     Listen on this address; * is all of them
      --threads N           Serve with this many workers; 0 is one for each core
      --admin-port N        Offer the admin API on this port
      --admin-address ADDR  Offer it on this address; beyond loopback, set H2MOCK_ADMIN_TOKEN
      --ui                  Show the mock in a browser, at the admin port or else a free one
      --watch               Reload the config when it or one of its files changes
      --seed N              Make random choices and values repeatable
      --stateful            OpenAPI: remember what is created
      --callbacks           OpenAPI: send callbacks to the URIs in requests
      --no-validate         OpenAPI: accept requests that break the document
      --base-path PATH      OpenAPI: serve under this path, not the document's
      --proto-path FOLDER   gRPC: look for imports here too; may be repeated
  -h, --help                Show this help
      --version             Show the version

SIGHUP reloads the config, SIGUSR1 reopens the logs, and SIGINT or SIGTERM stops gracefully.
`;

const OPTIONS = {
  port: { type: 'string' },
  address: { type: 'string' },
  threads: { type: 'string' },
  'admin-port': { type: 'string' },
  'admin-address': { type: 'string' },
  ui: { type: 'boolean' },
  watch: { type: 'boolean' },
  seed: { type: 'string' },
  stateful: { type: 'boolean' },
  callbacks: { type: 'boolean' },
  'no-validate': { type: 'boolean' },
  'base-path': { type: 'string' },
  'proto-path': { type: 'string', multiple: true },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean' },
} as const;

type Flags = Arguments<typeof OPTIONS>['values'];

export async function run(args: string[]): Promise<number> {
  const { values, positionals } = parseArguments('h2mock', args, OPTIONS);
  if (values.help) return printHelp(USAGE);
  if (values.version) return printHelp(`${packageVersion()}\n`);
  if (positionals.length === 0)
    throw usageError('h2mock', 'Name one config file, OpenAPI documents, .proto files, or a command.');
  const source = (): Source =>
    sourceOfFiles(positionals, { openapi: openApiOptions(values), protoPath: values['proto-path'] });
  const seed = optionalInteger('--seed', values.seed, 2 ** 32 - 1);
  const override = overrides(values);

  let mock: Mock | undefined;
  // Without a listener, this signal starts Node's inspector.
  process.on('SIGUSR1', () => mock?.reopenLogs());
  // And this one ends the process. One that comes during the start takes effect after it.
  let reloadIsDue = false;
  process.on('SIGHUP', () => {
    reloadIsDue = mock === undefined;
  });
  const loaded = await readConfig(source());
  const config = override(loaded.config);
  const reloader = new Reloader(positionals.join(', '), loaded.files, async () => {
    const reloaded = await loadWholeConfig(source());
    return { ...reloaded, config: override(reloaded.config) };
  });
  mock = await runMock(config, { log: lineLog(writeToStderr), printStatistics: true, seed });
  const closed = closeOnSignal(mock);
  process.on('SIGHUP', () => reloader.reload(mock));
  if (reloadIsDue) reloader.reload(mock);
  if (values.watch) reloader.watch(mock);

  announce(config, mock);
  if (values.ui) process.stdout.write(`dashboard: ${mock.adminUrl}/\n`);
  writeToStderr(`Try: ${curlLine(config, mock.url, await checksOf(config))}\n`);
  await closed;
  return 0;
}

/** Checks the flags, and gives what puts them in place of a config's keys. */
function overrides(flags: Flags): (written: Config) => Config {
  const port = optionalInteger('--port', flags.port, 65_535);
  const threads = optionalInteger('--threads', flags.threads, 1024);
  const adminPort = optionalInteger('--admin-port', flags['admin-port'], 65_535);
  return ({ admin, ...written }) => ({
    ...written,
    port: port ?? written.port,
    address: flags.address || written.address,
    threads: threads ?? written.threads,
    admin: {
      ...admin,
      port: adminPort ?? admin.port ?? (flags.ui ? 0 : undefined),
      address: flags['admin-address'] || admin.address,
    },
  });
}

function openApiOptions(flags: Flags): Omit<OpenApiOptions, 'file'> {
  const { stateful, callbacks, 'base-path': basePath, 'no-validate': noValidate } = flags;
  const options = { stateful, callbacks, 'base-path': basePath, validate: noValidate && false };
  return Object.fromEntries(Object.entries(options).filter(([, value]) => value !== undefined));
}

function packageVersion(): string {
  return JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8')).version;
}
