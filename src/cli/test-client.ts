// `h2mock test-client`: runs a client command against the scenarios, and judges it.
import { constants } from 'node:os';
import { counted } from '../text/counted.js';
import { UserError } from '../text/user-error.js';
import type { Baseline } from '../tools/conformance/client/baseline.js';
import { commandClient } from '../tools/conformance/client/command.js';
import { freePorts } from '../tools/conformance/client/ports.js';
import { testClient } from '../tools/conformance/client/suite.js';
import { SCENARIOS } from '../tools/conformance/scenarios/catalogue.js';
import { throwawayTls } from '../tools/conformance/scenarios/throwaway-tls.js';
import { parseArguments, printHelp, usageError } from './arguments.js';
import { print, retyped, runTest, TEST_HELP, TEST_OPTIONS } from './test-flags.js';

const COMMAND = 'h2mock test-client';

const USAGE = `Usage: h2mock test-client [flags] -- COMMAND [ARGUMENT...]

Runs the command once for each scenario, against a new server on loopback. The verdict rests on what it sends,
prints and exits with. It should exit with 0 if its requests succeed, and only then. No shell reads it.
In its arguments, {url}, {host}, {port}, {scenario} and, with --tls, {cacert} are filled in.

      --tls                 Serve TLS, not cleartext HTTP/2 with prior knowledge
      --ports FIRST[-LAST]  Listen on these ports, one for each job, and not on any that is free
      --timeout TIME        Kill a command that runs for longer, unless it is receiving: 500ms, 1m (default: 10s)
      --jobs N              Run this many scenarios at once (default: 4)
${TEST_HELP}

Example: h2mock test-client -- curl -sS --http2-prior-knowledge {url}
`;

/** Those that bear on a single scenario's run. */
const RUN_OPTIONS = {
  tls: { type: 'boolean' },
  ports: { type: 'string' },
  timeout: { type: 'string', default: '10s' },
} as const;
const OPTIONS = { ...RUN_OPTIONS, ...TEST_OPTIONS, jobs: { type: 'string', default: '4' } } as const;

/** The clients are in process groups of their own, so the terminal's signals reach only us. */
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;

export async function run(args: string[]): Promise<number> {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const { values: flags, positionals } = parseArguments(COMMAND, args.slice(0, end), OPTIONS);
  if (flags.help) return printHelp(USAGE);
  const words = args.slice(end + 1);
  if (positionals.length > 0 || !words[0]) throw usageError(COMMAND, 'Give the client command after --.');
  const mentions = (placeholder: string): boolean => words.some((word) => word.includes(placeholder));
  const range = flags.ports === undefined ? undefined : portRange(flags.ports);
  const hasFixedPort = range !== undefined && range[0] === range[1];
  if (!mentions('{url}') && !mentions('{port}') && !hasFixedPort) {
    throw usageError(COMMAND, 'The command needs {url} or {port}, unless --ports names one port.');
  }
  if (mentions('{cacert}') && !flags.tls) throw usageError(COMMAND, '{cacert} needs --tls.');

  // On the way out, every client is killed.
  for (const signal of STOP_SIGNALS) process.on(signal, () => process.exit(128 + constants.signals[signal]));
  return runTest(flags, {
    tested: 'client',
    catalogue: SCENARIOS,
    command: words,
    repeatWith: [...retyped(flags, RUN_OPTIONS), '--', ...words],
    async run(scenarios, options) {
      const generated = flags.tls ? throwawayTls() : undefined;
      return testClient(commandClient(words, generated?.caPath), scenarios, {
        ...options,
        tls: generated?.tls,
        ports: range && (await freePorts(...range, options.jobs)),
        variesByScenario: mentions('{scenario}'),
        onBaseline: (baseline) => print(describeBaseline(baseline)),
      });
    },
  });
}

function portRange(text: string): [first: number, last: number] {
  const [, first, last = first] = /^(\d+)(?:-(\d+))?$/.exec(text) ?? [];
  const range: [number, number] = [Number(first), Number(last)];
  if (range[0] >= 1 && range[0] <= range[1] && range[1] <= 65_535) return range;
  throw new UserError(`--ports takes a port or a range, such as 9000 or 9000-9003, not ${JSON.stringify(text)}.`);
}

function describeBaseline({ requests, prints, showsFailureBy }: Baseline): string {
  const failure = {
    'exit status': 'shows failure by its exit status',
    'standard error': 'shows failure by its standard error',
    'its own check': 'exits with 0 when they fail as it expects',
    nothing: 'gives no sign when one is reset, so every run will count as a success',
  }[showsFailureBy];
  return `The command makes ${counted(requests.length, 'request')}, prints ${prints}, and ${failure}.\n`;
}
