// What `test-client` and `test-server` share: the flags that choose cases, and the reports.
import { writeFileSync } from 'node:fs';
import type { Role } from '../h2/index.js';
import { decodeText } from '../text/decode.js';
import { fileErrorReason } from '../text/file-error.js';
import { escapeControls } from '../text/octets.js';
import { shellWord } from '../text/shell-word.js';
import { UserError } from '../text/user-error.js';
import type { Catalogue } from '../tools/conformance/catalogue.js';
import { htmlReport } from '../tools/conformance/report/html.js';
import { jsonReport } from '../tools/conformance/report/json.js';
import { junitReport } from '../tools/conformance/report/junit.js';
import { isKnown, isOk } from '../tools/conformance/report/report.js';
import { closingLines, indented, resultDetails, resultLine } from '../tools/conformance/report/text.js';
import type { Result, TestCase } from '../tools/conformance/verdict.js';
import { type Arguments, integerFlag, usageError } from './arguments.js';
import { timeFlag } from './request-flags.js';
import { readFlagFile } from './tls-flags.js';

/** Each command adds its own defaults for `timeout` and `jobs`. */
export const TEST_OPTIONS = {
  only: { type: 'string', multiple: true },
  skip: { type: 'string', multiple: true },
  strict: { type: 'boolean' },
  'known-failures': { type: 'string' },
  junit: { type: 'string' },
  json: { type: 'string' },
  html: { type: 'string' },
  verbose: { type: 'boolean', short: 'v' },
  help: { type: 'boolean', short: 'h' },
} as const;

export const TEST_HELP = `      --only PATTERN        Run these cases; * stands for any text. May be repeated, or list several with commas
      --skip PATTERN        Leave these out
      --strict              Exit with 1 for a failed SHOULD too, and not only for a MUST
      --known-failures FILE Let the cases named in this file fail, and report those that now pass
      --junit FILE          Write the results as JUnit XML
      --json FILE           Write the results as JSON, with every trace
      --html FILE           Write the results as a page, with every trace as a diagram
  -v, --verbose             Show the frames of every case
  -h, --help                Show this help`;

type Flags = Arguments<typeof TEST_OPTIONS>['values'] & { readonly timeout: string; readonly jobs: string };

const REPORTS = { junit: junitReport, json: jsonReport, html: htmlReport } as const;
const MAX_TIMEOUT_MS = 24 * 60 * 60 * 1000;

interface Test<Case extends TestCase> {
  readonly tested: Role;
  readonly catalogue: Catalogue<Case>;
  /** What is tested: the client's command, or the server's URL. */
  readonly command: readonly string[];
  /** The arguments that a repeat of one case needs. */
  readonly repeatWith: readonly string[];
  run(cases: Case[], options: { timeoutMs: number; jobs: number; onResult(result: Result): void }): Promise<Result[]>;
}

/** Gives the exit status. */
export async function runTest<Case extends TestCase>(flags: Flags, test: Test<Case>): Promise<number> {
  const { tested, catalogue, command } = test;
  const cases = selectCases(flags, catalogue, tested);
  const limits = { timeoutMs: timeoutOf(flags), jobs: integerFlag('--jobs', flags.jobs, 1, 64) };
  const knownFailures = readKnownFailures(flags['known-failures'], catalogue);
  // A bad path is found now, and no earlier report is left to pass for this run's.
  writeReports(flags, () => '');

  const onResult = (result: Result): void => {
    const details = flags.verbose ? indented(resultDetails(result, tested)) : [];
    print([resultLine(result, isKnown(result, { knownFailures })), ...details].join('\n'));
  };
  const results = await test.run(cases, { ...limits, onResult });
  const repeat = (name: string): string =>
    ['h2mock', `test-${tested}`, '-v', '--only', name, ...test.repeatWith]
      .map(shellWord)
      .join(' ')
      .replace(/[^\n\t]+/g, escapeControls);
  const report = { tested, command, results, strict: flags.strict === true, knownFailures, repeat };
  print(closingLines(report).join('\n'));
  writeReports(flags, (form) => REPORTS[form](report));
  return isOk(report) ? 0 : 1;
}

export function selectCases<Case extends TestCase>(flags: Flags, catalogue: Catalogue<Case>, tested: Role): Case[] {
  const matching = (lists: string[]): Case[] => catalogue.match(lists.flatMap((list) => list.split(',')));
  const skipped = matching(flags.skip ?? []);
  const chosen = matching(flags.only ?? ['*']).filter((testCase) => !skipped.includes(testCase));
  if (chosen.length === 0) throw usageError(`h2mock test-${tested}`, '--skip leaves nothing to run.');
  return chosen;
}

/** These flags as they could be typed again, but for those that have their default. */
export function retyped<Name extends string>(
  flags: Partial<Record<NoInfer<Name>, string | string[] | boolean>>,
  options: Readonly<Record<Name, { readonly type: string; readonly default?: string }>>,
): string[] {
  return (Object.keys(options) as Name[]).flatMap((name) => {
    const given = [flags[name]].flat().filter((value) => value !== options[name].default);
    return given.flatMap((value) => (typeof value === 'string' ? [`--${name}`, value] : [`--${name}`]));
  });
}

export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

function timeoutOf({ timeout }: Flags): number {
  const timeoutMs = timeFlag('--timeout', timeout);
  if (timeoutMs > 0 && timeoutMs <= MAX_TIMEOUT_MS) return timeoutMs;
  throw new UserError(`--timeout takes a time from 1ms to a day, not ${JSON.stringify(timeout)}.`);
}

/** Names or patterns, apart by blanks or commas. `#` begins a comment. */
function readKnownFailures(path: string | undefined, catalogue: Catalogue<TestCase>): Set<string> {
  if (path === undefined) return new Set();
  const lines = decodeText(readFlagFile('--known-failures', path), path).split(/\r\n?|\n/);
  const cases = lines.flatMap((line, index) => {
    try {
      return catalogue.match(line.split('#')[0].match(/[^\s,]+/g) ?? []);
    } catch (error) {
      throw new UserError(`${path}:${index + 1}: ${(error as Error).message}`);
    }
  });
  return new Set(cases.map(({ name }) => name));
}

function writeReports(flags: Flags, content: (form: keyof typeof REPORTS) => string): void {
  for (const form of Object.keys(REPORTS) as (keyof typeof REPORTS)[]) {
    const path = flags[form];
    if (path === undefined) continue;
    const text = content(form);
    try {
      writeFileSync(path, text);
    } catch (error) {
      throw new UserError(`--${form} ${path}: cannot write it, as ${fileErrorReason(error)}.`);
    }
  }
}
