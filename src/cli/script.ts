// `h2mock --script=FILE`: runs Lua programs.
import { Launcher } from '../launcher/launcher.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { UserError } from '../text/user-error.js';
import type { Protocol, UpstreamOptions } from '../upstream/index.js';
import { announce } from './announce.js';
import { integerFlag, parseArguments, printHelp, usageError } from './arguments.js';
import { readConfigFile } from './config-file.js';
import { closeOnSignal } from './signals.js';
import { loadClientTls, TLS_HELP, TLS_OPTIONS } from './tls-flags.js';

const COMMAND = 'h2mock --script';

const USAGE = `Usage: h2mock --script=FILE [--script=FILE...] [flags]

Runs Lua scripts until all their coroutines have ended and none of their servers runs.

      --script FILE         A script to run; each has its own globals
      --script-budget-ms N  Stop Lua code that runs for longer without waiting; 0 never does
      --store URL           Keep the store in Redis: redis://HOST[:PORT][/DATABASE]
  -p, --no-tls-proto NAME   Speak h2c (the default) or http/1.1 to cleartext upstreams
      --h1                  Speak HTTP/1.1 to all upstreams
${TLS_HELP}
  -h, --help                Show this help
`;

const OPTIONS = {
  script: { type: 'string', multiple: true },
  'script-budget-ms': { type: 'string' },
  store: { type: 'string' },
  'no-tls-proto': { type: 'string', short: 'p' },
  h1: { type: 'boolean' },
  ...TLS_OPTIONS,
  help: { type: 'boolean', short: 'h' },
} as const;

export async function run(args: string[]): Promise<number> {
  if (args.includes('--help') || args.includes('-h')) return printHelp(USAGE);
  const { values, positionals } = parseArguments(COMMAND, args, OPTIONS);
  if (values.script === undefined) throw usageError(COMMAND, 'Name a script with --script=FILE.');
  if (positionals.length > 0) {
    throw usageError(COMMAND, `${positionals[0]} is not a flag. A script serves a config by calling start_server.`);
  }
  const budget = values['script-budget-ms'];
  const budgetMs = budget === undefined ? undefined : integerFlag('--script-budget-ms', budget, 0, 2 ** 31 - 1);
  const upstream: UpstreamOptions = {
    tls: loadClientTls(values),
    cleartextProtocol: values.h1 ? 'http/1.1' : cleartextProtocol(values['no-tls-proto']),
    tlsProtocol: values.h1 ? 'http/1.1' : undefined,
  };
  const launcher = new Launcher(
    { files: values.script, budgetMs, upstream },
    {
      storeUrl: values.store,
      log: lineLog(writeToStderr),
      readConfig: (path) => readConfigFile(path).config,
      onListening: announce,
    },
  );
  // Signals are caught only once the scripts have begun to wait, so that Ctrl-C ends one that never does.
  const ended = launcher.run();
  void closeOnSignal(launcher);
  process.on('SIGUSR1', () => launcher.reopenLogs());
  await ended;
  return 0;
}

function cleartextProtocol(name: string | undefined): Protocol {
  if (name === undefined || name === 'h2c') return 'h2';
  if (name === 'http/1.1') return name;
  throw new UserError(`--no-tls-proto takes h2c or http/1.1, not ${JSON.stringify(name)}.`);
}
