// Results for a terminal. Whatever came from the peer is escaped.
import type { Role } from '../../../h2/index.js';
import { firstLines, type Output } from '../output.js';
import { traceLines } from '../trace.js';
import { describeDuty, type Result, type TestCase } from '../verdict.js';
import {
  describeAction,
  type FailedResult,
  groupFailures,
  isFatal,
  isKnown,
  nowPassing,
  requirementOf,
  summarise,
  type TestReport,
} from './report.js';

/** The fault and the reaction to it come last. The other reports have the frames before them. */
const FRAMES_OF_A_FAILURE = 12;
const LABELS = { pass: 'pass', 'not-applicable': 'n/a', inconclusive: 'inconclusive' } as const;

export function verdictLabel(result: Result, known = false): string {
  return result.verdict === 'fail' ? `${known ? 'known' : 'FAIL'} (${result.level})` : LABELS[result.verdict];
}

export function resultLine(result: Result, known = false): string {
  const reason = result.verdict === 'pass' ? '' : `: ${result.reason}`;
  return `${verdictLabel(result, known).padEnd(14)} ${result.scenario.name}${reason}`;
}

/** What was asked of the peer, what it said, and the frames. */
export function resultDetails(result: Result, tested: Role): string[] {
  return [`${describeAction(result.scenario, tested)}.`, `${requirementOf(result, tested)}.`, ...evidence(result)];
}

/** Each cause of failure once, and the totals. */
export function closingLines(report: TestReport): string[] {
  const groups = groupFailures(report.results.filter((result) => !isKnown(result, report)));
  const mended = nowPassing(report);
  return [
    ...groups.flatMap((group) => ['', ...describeGroup(group, report)]),
    ...(mended.length === 0 ? [] : ['', `These known failures now pass, and can leave the list: ${mended.join(', ')}`]),
    '',
    summaryLine(report),
  ];
}

export function summaryLine(report: TestReport): string {
  const { passed, failedMust, failedShould, notApplicable, inconclusive } = summarise(report.results);
  const known = report.results.filter((result) => isKnown(result, report)).length;
  return [
    `${passed} passed, ${failedMust} failed a MUST, ${failedShould} failed a SHOULD, ${notApplicable} not applicable`,
    inconclusive > 0 ? `, ${inconclusive} inconclusive` : '',
    known > 0 ? ` (known failures: ${known})` : '',
  ].join('');
}

export function listCases(cases: readonly (TestCase & { readonly origin?: string })[], tested: Role): string {
  const width = Math.max(...cases.map(({ name }) => name.length)) + 2;
  const entries = cases.map((testCase) => {
    const origin = testCase.origin === undefined ? [] : [`From ${testCase.origin}`];
    const lines = [describeAction(testCase, tested), describeDuty(testCase, tested), ...origin];
    return `${testCase.name.padEnd(width)}${lines.join(`\n${' '.repeat(width)}`)}\n`;
  });
  return entries.join('');
}

export function indented(lines: readonly string[]): string[] {
  return lines.map((line) => `    ${line}`);
}

function describeGroup([first, ...others]: readonly FailedResult[], report: TestReport): string[] {
  const { tested } = report;
  const lines = [
    `Test:     ${describeAction(first.scenario, tested)}.`,
    `Required: ${requirementOf(first, tested)}.`,
    `Happened: I${first.reason.slice(1)}.`,
    ...(others.length === 0 ? [] : [`Likewise: ${others.map(({ scenario }) => scenario.name).join(', ')}`]),
    `Repeat:   ${report.repeat(first.scenario.name)}`,
    ...(isFatal(first, report) ? evidence(first, FRAMES_OF_A_FAILURE) : []),
  ];
  const more = others.length === 0 ? '' : `, and ${others.length} more`;
  return [`Failed a ${first.level}: ${first.scenario.name}${more}`, ...indented(lines)];
}

function evidence({ record }: Result, mostFrames = Infinity): string[] {
  if (record === undefined) return [];
  const { exit, trace } = record;
  return [
    ...(exit ? [`exit: ${exit.status}`, ...excerpt('stdout', exit.stdout), ...excerpt('stderr', exit.stderr)] : []),
    ...(trace.length > mostFrames ? ['...'] : []),
    ...traceLines(trace.slice(-mostFrames)),
  ];
}

function excerpt(name: string, output: Output): string[] {
  return firstLines(output).map((line) => `${name}: ${line}`);
}
