// `h2mock --script=FILE`: runs Lua programs.
import { constants } from 'node:os';
import type { Config } from '../config/config.js';
import type { Loaded } from '../config/load.js';
import { refuseOtherKinds } from '../runtime/file-kinds.js';
import { loadWholeConfig } from '../runtime/load-config.js';
import { sourceOfFiles } from '../runtime/named-files.js';
import { Launcher } from '../runtime/program/launcher.js';
import { lineLog, writeToStderr } from '../text/line-log.js';
import { UserError } from '../text/user-error.js';
import type { Protocol, UpstreamOptions } from '../upstream/index.js';
import { announce } from './announce.js';
import { optionalInteger, parseArguments, printHelp, usageError } from './arguments.js';
import { readConfig } from './config-file.js';
import { Reloader } from './reloader.js';
import { closeOnSignal } from './signals.js';
import { loadClientTls, TLS_HELP, TLS_OPTIONS } from './tls-flags.js';

const COMMAND = 'h2mock --script';

const USAGE = `Usage: h2mock --script=FILE [--script=FILE...] [flags]

Runs Lua scripts until all their coroutines have ended and none of their servers runs.

      --script FILE         A script to run; each has its own globals
      --script-budget-ms N  Stop Lua code that runs for longer without waiting; 0 never does
      --seed N              Make random choices and values repeatable
      --store URL           Keep the store in Redis: redis://HOST[:PORT][/DATABASE]
  -p, --no-tls-proto NAME   Speak h2c (the default) or http/1.1 to cleartext upstreams
      --h1                  Speak HTTP/1.1 to all upstreams
${TLS_HELP}
  -h, --help                Show this help

SIGHUP reloads the servers' configs, SIGUSR1 reopens their logs, and SIGINT or SIGTERM stops gracefully.
`;

const OPTIONS = {
  script: { type: 'string', multiple: true },
  'script-budget-ms': { type: 'string' },
  seed: { type: 'string' },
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
  const budgetMs = optionalInteger('--script-budget-ms', values['script-budget-ms'], 2 ** 31 - 1);
  const seed = optionalInteger('--seed', values.seed, 2 ** 32 - 1);
  const upstream: UpstreamOptions = {
    tls: loadClientTls(values),
    cleartextProtocol: values.h1 ? 'http/1.1' : cleartextProtocol(values['no-tls-proto']),
    tlsProtocol: values.h1 ? 'http/1.1' : undefined,
  };
  const launcher = createLauncher(
    { files: values.script, budgetMs, seed, upstream },
    {
      storeUrl: values.store,
      log: lineLog(writeToStderr),
      readConfig: async (path) => withBudget(await readConfig(sourceOfFiles([path])), budgetMs).config,
      onListening: announce,
    },
  );
  return runWithSignals(launcher, async (path) => withBudget(await loadWholeConfig(sourceOfFiles([path])), budgetMs));
}

/** A file that compiles is a script, whatever it looks like. */
function createLauncher(...[options, environment]: ConstructorParameters<typeof Launcher>): Launcher {
  try {
    return new Launcher(options, environment);
  } catch (error) {
    for (const path of options.files) refuseOtherKinds(path, 'a Lua script', ['lua']);
    throw error;
  }
}

async function runWithSignals(launcher: Launcher, load: (path: string) => Promise<Loaded<Config>>): Promise<number> {
  let status = 0;
  /** A signal is how a server is meant to end. Any other program it cuts short, which must not pass for success. */
  function noteSignal(signal: NodeJS.Signals): void {
    if (launcher.servers.length > 0 || launcher.stopping) return;
    writeToStderr(`Stopped by ${signal}.\n`);
    status = 128 + constants.signals[signal];
  }

  // Without a listener, this signal starts Node's inspector.
  process.on('SIGUSR1', () => {
    for (const { mock } of launcher.servers) mock.reopenLogs();
  });
  // The others are caught only from the first wait or break on, so that they end a script that blocks before that.
  const ended = launcher.run();
  process.on('SIGINT', noteSignal).on('SIGTERM', noteSignal);
  void closeOnSignal(launcher);
  process.on('SIGHUP', (signal) => {
    noteSignal(signal);
    if (launcher.servers.length === 0) void launcher.close();
    for (const { path, mock } of launcher.servers) void new Reloader(path, [], () => load(path)).reload(mock);
  });
  await ended;
  return status;
}

function withBudget(loaded: Loaded<Config>, budgetMs: number | undefined): Loaded<Config> {
  const { config } = loaded;
  const limits = { ...config.limits, scriptBudgetMs: budgetMs ?? config.limits.scriptBudgetMs };
  return { ...loaded, config: { ...config, limits } };
}

function cleartextProtocol(name: string | undefined): Protocol {
  if (name === undefined || name === 'h2c') return 'h2';
  if (name === 'http/1.1') return name;
  throw new UserError(`--no-tls-proto takes h2c or http/1.1, not ${JSON.stringify(name)}.`);
}
