// Results for people, and as JSON.

import { escapeInJson } from '../../../text/json-escape.js';
import { describeDuty } from '../scenarios/catalogue.js';
import { firstLines, type Output } from './output.js';
import type { Result } from './suite.js';

/** Whether it fails the whole test. */
export function isFatal(result: Result, strict: boolean): boolean {
  return result.verdict === 'fail' && (strict || result.level === 'MUST');
}

export function resultLine(result: Result): string {
  const { name } = result.scenario;
  if (result.verdict === 'pass') return `pass           ${name}`;
  const label = result.verdict === 'fail' ? `FAIL (${result.level})` : 'n/a';
  return `${label.padEnd(14)} ${name}: ${result.reason}`;
}

/** What was asked of the client, what it said, and the frames. All of it is escaped. */
export function resultDetails({ scenario, record }: Result): string[] {
  const lines = [`${scenario.server}.`, `${describeDuty(scenario)}.`];
  if (record === undefined) return lines;
  const { status, stdout, stderr, trace } = record;
  return [...lines, `exit: ${status}`, ...excerpt('stdout', stdout), ...excerpt('stderr', stderr), ...trace];
}

function excerpt(name: string, output: Output): string[] {
  return firstLines(output).map((line) => `${name}: ${line}`);
}

interface Summary {
  readonly passed: number;
  readonly failedMust: number;
  readonly failedShould: number;
  readonly notApplicable: number;
}

function summarise(results: readonly Result[]): Summary {
  const count = (key: string): number =>
    results.filter((result) => (result.verdict === 'fail' ? result.level : result.verdict) === key).length;
  return {
    passed: count('pass'),
    failedMust: count('MUST'),
    failedShould: count('SHOULD'),
    notApplicable: count('not-applicable'),
  };
}

export function summaryLine(results: readonly Result[]): string {
  const { passed, failedMust, failedShould, notApplicable } = summarise(results);
  return `${passed} passed, ${failedMust} failed a MUST, ${failedShould} failed a SHOULD, ${notApplicable} not applicable`;
}

export function jsonReport(command: readonly string[], results: readonly Result[], strict: boolean): string {
  const report = {
    command,
    ok: !results.some((result) => isFatal(result, strict)),
    summary: summarise(results),
    results: results.map(({ scenario: { name, level, section }, record, ...judgement }) => ({
      scenario: name,
      level,
      section,
      ...judgement,
      ...(record && {
        exit: record.status,
        durationMs: Math.round(record.durationMs),
        stdout: record.stdout.text,
        stderr: record.stderr.text,
        trace: record.trace,
      }),
    })),
  };
  // JSON allows DEL and the C1 controls as they are, but a terminal would act on them.
  return `${escapeInJson(JSON.stringify(report, undefined, 2), /[\x7f-\x9f]/g)}\n`;
}
