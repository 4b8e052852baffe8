// What the results of a whole test come to. Each form of report is written from this.
import { ERROR_CODE_NAMES, type Role } from '../../../h2/protocol.js';
import { describeDuty, type Failure, type Result, type TestCase } from '../verdict.js';

export interface TestReport {
  readonly tested: Role;
  /** The client's command, or the server's URL. */
  readonly command: readonly string[];
  readonly results: readonly Result[];
  /** A failed SHOULD fails the whole test too. */
  readonly strict: boolean;
  /** The names of the cases whose failure does not. */
  readonly knownFailures: ReadonlySet<string>;
  /** The command line that runs one case again. */
  repeat(name: string): string;
}

export type FailedResult = Result & Failure;

export interface Summary {
  readonly passed: number;
  readonly failedMust: number;
  readonly failedShould: number;
  readonly notApplicable: number;
  readonly inconclusive: number;
}

const FIGURES = new RegExp(`"(?:[^"\\\\]|\\\\.)*"|\\b0x[\\da-f]+|\\d+|${ERROR_CODE_NAMES.join('|')}`, 'g');

export function isKnown(result: Result, { knownFailures }: Pick<TestReport, 'knownFailures'>): boolean {
  return result.verdict === 'fail' && knownFailures.has(result.scenario.name);
}

/** Whether it fails the whole test. */
export function isFatal(result: Result, report: TestReport): boolean {
  return result.verdict === 'fail' && !isKnown(result, report) && (report.strict || result.level === 'MUST');
}

export function isOk(report: TestReport): boolean {
  return !report.results.some((result) => result.abandoned || isFatal(result, report));
}

/** The names of the known failures that passed. */
export function nowPassing({ results, knownFailures }: TestReport): string[] {
  const passed = results.filter(({ verdict }) => verdict === 'pass').map(({ scenario }) => scenario.name);
  return passed.filter((name) => knownFailures.has(name));
}

/** What h2mock does in a case. */
export function describeAction(testCase: TestCase, tested: Role): string {
  return testCase[tested === 'client' ? 'server' : 'client'];
}

/** What the RFC requires: the rule that was broken, or else the case's own. */
export function requirementOf(result: Result, tested: Role): string {
  if (result.verdict !== 'fail' || result.rule === undefined) return describeDuty(result.scenario, tested);
  return `A ${tested} ${result.level} ${result.rule.duty} (${result.rule.section})`;
}

export function summarise(results: readonly Result[]): Summary {
  const count = (key: string): number =>
    results.filter((result) => (result.verdict === 'fail' ? result.level : result.verdict) === key).length;
  return {
    passed: count('pass'),
    failedMust: count('MUST'),
    failedShould: count('SHOULD'),
    notApplicable: count('not-applicable'),
    inconclusive: count('inconclusive'),
  };
}

/** Failures have one cause if they break one section in one way, whatever their figures and codes. MUSTs come first. */
export function groupFailures(results: readonly Result[]): FailedResult[][] {
  const groups = new Map<string, FailedResult[]>();
  for (const result of results) {
    if (result.verdict !== 'fail') continue;
    const cause = [result.level, (result.rule ?? result.scenario).section, result.reason.replace(FIGURES, '')].join();
    groups.set(cause, [...(groups.get(cause) ?? []), result]);
  }
  return [...groups.values()].sort(([a], [b]) => a.level.localeCompare(b.level));
}
