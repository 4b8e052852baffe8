// Results as JUnit XML. What fails the exit status is a failure here; a SHOULD that does not is noted in the output.
import { escapeOctets, toOctets } from '../../../text/octets.js';
import type { Result } from '../verdict.js';
import { isFatal, isKnown, type TestReport } from './report.js';
import { resultDetails, resultLine } from './text.js';

type Outcome = 'pass' | 'failure' | 'error' | 'skipped' | 'system-out';

export function junitReport(report: TestReport): string {
  const { results } = report;
  const count = (outcome: Outcome): number => results.filter((result) => outcomeOf(result, report) === outcome).length;
  const totals = {
    name: suiteName(report),
    tests: results.length,
    failures: count('failure'),
    errors: count('error'),
    skipped: count('skipped'),
    time: seconds(results.reduce((sum, { record }) => sum + (record?.durationMs ?? 0), 0)),
  };
  const cases = results.map((result) => `${testCase(result, report)}\n`).join('');
  const suite = element('testsuite', totals, `\n${cases}`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', {}, `\n${suite}\n`)}\n`;
}

function suiteName({ tested }: TestReport): string {
  return `h2mock test-${tested}`;
}

function outcomeOf(result: Result, report: TestReport): Outcome {
  if (result.verdict === 'pass') return 'pass';
  if (result.verdict !== 'fail') return result.abandoned ? 'error' : 'skipped';
  if (isKnown(result, report)) return 'skipped';
  return isFatal(result, report) ? 'failure' : 'system-out';
}

function testCase(result: Result, report: TestReport): string {
  const { scenario, record } = result;
  const attributes = { name: scenario.name, classname: suiteName(report), time: seconds(record?.durationMs ?? 0) };
  if (result.verdict === 'pass') return element('testcase', attributes);
  const outcome = outcomeOf(result, report);
  if (result.verdict !== 'fail' || outcome === 'skipped') {
    const kind = { fail: 'known failure: ', inconclusive: 'inconclusive: ', 'not-applicable': '' }[result.verdict];
    return element('testcase', attributes, element(outcome, { message: kind + result.reason }));
  }
  const lines = [
    resultLine(result),
    ...resultDetails(result, report.tested),
    `Repeat: ${report.repeat(scenario.name)}`,
  ];
  const labels = outcome === 'failure' ? { type: result.level, message: result.reason } : undefined;
  const stderr = record?.exit === undefined ? '' : element('system-err', {}, escapeXml(record.exit.stderr.text));
  return element('testcase', attributes, element(outcome, labels ?? {}, escapeXml(lines.join('\n'))) + stderr);
}

function element(name: string, attributes: Readonly<Record<string, string | number>>, content = ''): string {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${escapeXml(String(value))}"`);
  return `<${name}${pairs.join('')}>${content}</${name}>`;
}

/** XML 1.0 cannot hold most control characters even as references, so they are spelled out. */
function escapeXml(text: string): string {
  return text
    .replace(/[\x00-\x08\x0b-\x1f\x7f-\x9f\ufffe\uffff]/g, (char) => escapeOctets(toOctets(char)))
    .replace(/[<>&"]/g, (char) => `&#${char.charCodeAt(0)};`);
}

function seconds(ms: number): string {
  return (ms / 1000).toFixed(3);
}
