// Results as JUnit XML. What fails the exit status is a failure here; a SHOULD that does not is noted in the output.
import { escapeOctets, toOctets } from '../../../text/octets.js';
import { isFatal, resultDetails, resultLine } from './report.js';
import type { Result } from './suite.js';

const SUITE = 'h2mock test-client';

export function junitReport(results: readonly Result[], strict: boolean): string {
  const totals = {
    name: SUITE,
    tests: results.length,
    failures: results.filter((result) => isFatal(result, strict)).length,
    errors: 0,
    skipped: results.filter(({ verdict }) => verdict === 'not-applicable').length,
    time: seconds(results.reduce((sum, { record }) => sum + (record?.durationMs ?? 0), 0)),
  };
  const cases = results.map((result) => `${testCase(result, strict)}\n`).join('');
  const suite = element('testsuite', totals, `\n${cases}`);
  return `<?xml version="1.0" encoding="UTF-8"?>\n${element('testsuites', {}, `\n${suite}\n`)}\n`;
}

function testCase(result: Result, strict: boolean): string {
  const { scenario, record } = result;
  const attributes = { name: scenario.name, classname: SUITE, time: seconds(record?.durationMs ?? 0) };
  if (result.verdict === 'pass') return element('testcase', attributes);
  if (result.verdict === 'not-applicable') {
    return element('testcase', attributes, element('skipped', { message: result.reason }));
  }
  const details = escapeXml([resultLine(result), ...resultDetails(result)].join('\n'));
  const verdict = isFatal(result, strict)
    ? element('failure', { type: result.level, message: result.reason }, details)
    : element('system-out', {}, details);
  return element('testcase', attributes, verdict + element('system-err', {}, escapeXml(record?.stderr.text ?? '')));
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
