// Results as JSON, with the same fields for a client and a server.
import { escapeInJson } from '../../../text/json/escape.js';
import { traceLines } from '../trace.js';
import type { Result } from '../verdict.js';
import { groupFailures, isKnown, isOk, nowPassing, requirementOf, summarise, type TestReport } from './report.js';

export function jsonReport(report: TestReport): string {
  const { command, results } = report;
  const content = {
    command,
    ok: isOk(report),
    summary: summarise(results),
    groups: groupFailures(results).map((group) => group.map(({ scenario }) => scenario.name)),
    nowPassing: nowPassing(report),
    results: results.map((result) => describeResult(result, report)),
  };
  // JSON allows DEL and the C1 controls as they are, but a terminal would act on them.
  return `${escapeInJson(JSON.stringify(content, undefined, 2), /[\x7f-\x9f]/g)}\n`;
}

function describeResult(result: Result, report: TestReport): object {
  const { scenario, verdict, record } = result;
  return {
    scenario: scenario.name,
    level: verdict === 'fail' ? result.level : scenario.level,
    section: scenario.section,
    verdict,
    reason: verdict === 'pass' ? undefined : result.reason,
    requirement: requirementOf(result, report.tested),
    ...(verdict === 'fail' && { known: isKnown(result, report), repeat: report.repeat(scenario.name) }),
    ...(record && {
      exit: record.exit?.status,
      durationMs: Math.round(record.durationMs),
      stdout: record.exit?.stdout.text,
      stderr: record.exit?.stderr.text,
      trace: traceLines(record.trace),
    }),
  };
}
