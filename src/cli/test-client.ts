// `h2mock test-client`: runs a client command against the scenarios, and judges it.
import { writeFileSync } from 'node:fs';
import { constants } from 'node:os';
import { fileErrorReason } from '../text/file-error.js';
import { UserError } from '../text/user-error.js';
import type { Baseline } from '../tools/conformance/client/baseline.js';
import { commandClient } from '../tools/conformance/client/command.js';
import { junitReport } from '../tools/conformance/client/junit.js';
import { isFatal, jsonReport, resultDetails, resultLine, summaryLine } from '../tools/conformance/client/report.js';
import { type Result, testClient } from '../tools/conformance/client/suite.js';
import { matchScenarios } from '../tools/conformance/scenarios/catalogue.js';
import type { Scenario } from '../tools/conformance/scenarios/scenario.js';
import { throwawayTls } from '../tools/conformance/scenarios/throwaway-tls.js';
import { type Arguments, integerFlag, parseArguments, printHelp, usageError } from './arguments.js';
import { timeFlag } from './request-flags.js';

const COMMAND = 'h2mock test-client';

const USAGE = `Usage: h2mock test-client [flags] -- COMMAND [ARGUMENT...]

Runs the command once for each scenario, against a new server on loopback. The verdict rests on what it sends,
prints and exits with. It should exit with 0 if its requests succeed, and only then. No shell reads it.
In its arguments, {url}, {host}, {port}, {scenario} and, with --tls, {cacert} are filled in.

      --only PATTERN        Run these scenarios; * stands for any text. May be repeated, or list several with commas
      --skip PATTERN        Leave these out
      --tls                 Serve TLS, not cleartext HTTP/2 with prior knowledge
      --strict              Exit with 1 for a failed SHOULD too, and not only for a MUST
      --timeout TIME        Kill and fail a command that runs for longer: 500ms, 1m. The default is 10s
      --jobs N              Run this many scenarios at once. The default is 4
      --junit FILE          Write the results as JUnit XML
      --json FILE           Write the results as JSON, with every trace
  -v, --verbose             Show the frames of every run, and not only of those that fail the exit status
  -h, --help                Show this help

Example: h2mock test-client -- curl -sS --http2-prior-knowledge {url}
`;

const OPTIONS = {
  only: { type: 'string', multiple: true },
  skip: { type: 'string', multiple: true },
  tls: { type: 'boolean' },
  strict: { type: 'boolean' },
  timeout: { type: 'string', default: '10s' },
  jobs: { type: 'string', default: '4' },
  junit: { type: 'string' },
  json: { type: 'string' },
  verbose: { type: 'boolean', short: 'v' },
  help: { type: 'boolean', short: 'h' },
} as const;

type Flags = Arguments<typeof OPTIONS>['values'];

/** The clients are in process groups of their own, so the terminal's signals reach only us. */
const STOP_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGQUIT'] as const;
const MAX_TIMEOUT_MS = 24 * 60 * 60 * 1000;

export async function run(args: string[]): Promise<number> {
  const end = args.includes('--') ? args.indexOf('--') : args.length;
  const { values: flags, positionals } = parseArguments(COMMAND, args.slice(0, end), OPTIONS);
  if (flags.help) return printHelp(USAGE);
  const words = args.slice(end + 1);
  if (positionals.length > 0 || !words[0]) throw usageError(COMMAND, 'Give the client command after --.');
  const mentions = (placeholder: string): boolean => words.some((word) => word.includes(placeholder));
  if (!mentions('{url}') && !mentions('{port}')) throw usageError(COMMAND, 'The command needs {url} or {port}.');
  if (mentions('{cacert}') && !flags.tls) throw usageError(COMMAND, '{cacert} needs --tls.');
  const scenarios = select(flags);
  const limits = { timeoutMs: timeoutOf(flags), jobs: integerFlag('--jobs', flags.jobs, 1, 64) };
  const strict = flags.strict === true;
  // A bad path is found now, and no earlier report is left to pass for this run's.
  for (const flag of ['junit', 'json'] as const) writeReport(flag, flags, () => '');

  // On the way out, every client is killed.
  for (const signal of STOP_SIGNALS) process.on(signal, () => process.exit(128 + constants.signals[signal]));
  const generated = flags.tls ? throwawayTls() : undefined;
  const results = await testClient(commandClient(words, generated?.caPath), scenarios, {
    ...limits,
    tls: generated?.tls,
    variesByScenario: mentions('{scenario}'),
    onBaseline: (baseline) => print(describeBaseline(baseline)),
    onResult: (result) => printResult(result, flags.verbose === true || isFatal(result, strict)),
  });
  print(`\n${summaryLine(results)}`);
  writeReport('junit', flags, () => junitReport(results, strict));
  writeReport('json', flags, () => jsonReport(words, results, strict));
  return results.some((result) => isFatal(result, strict)) ? 1 : 0;
}

function select({ only = ['*'], skip = [] }: Flags): Scenario[] {
  const matching = (lists: string[]): Scenario[] => matchScenarios(lists.flatMap((list) => list.split(',')));
  const skipped = matching(skip);
  const chosen = matching(only).filter((scenario) => !skipped.includes(scenario));
  if (chosen.length === 0) throw usageError(COMMAND, '--skip leaves no scenario to run.');
  return chosen;
}

function timeoutOf({ timeout }: Flags): number {
  const timeoutMs = timeFlag('--timeout', timeout);
  if (timeoutMs > 0 && timeoutMs <= MAX_TIMEOUT_MS) return timeoutMs;
  throw new UserError(`--timeout takes a time from 1ms to a day, not ${JSON.stringify(timeout)}.`);
}

function writeReport(flag: 'junit' | 'json', flags: Flags, content: () => string): void {
  const path = flags[flag];
  if (path === undefined) return;
  const text = content();
  try {
    writeFileSync(path, text);
  } catch (error) {
    throw new UserError(`--${flag} ${path}: cannot write it, as ${fileErrorReason(error)}.`);
  }
}

function describeBaseline({ requests, prints, showsFailureBy }: Baseline): string {
  const count = requests.length === 1 ? '1 request' : `${requests.length} requests`;
  const failure =
    showsFailureBy === 'nothing'
      ? 'gives no sign when one is reset, so every run will count as a success'
      : `shows failure by its ${showsFailureBy}`;
  return `The command makes ${count}, prints ${prints}, and ${failure}.\n`;
}

function printResult(result: Result, detailed: boolean): void {
  const details = detailed ? resultDetails(result).map((line) => `    ${line}`) : [];
  print([resultLine(result), ...details].join('\n'));
}

function print(text: string): void {
  process.stdout.write(`${text}\n`);
}
