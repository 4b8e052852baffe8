// `h2mock load`: benchmarks a server, with h2load's flags or h2loadrunner's scenarios.
import type { LoadTest } from '../config/load-test/model.js';
import { tuneCompiler } from '../runtime/tune-compiler.js';
import { fileErrorReason } from '../text/file-error.js';
import { toOctets } from '../text/octets.js';
import { OutputFile } from '../tools/load/output-file.js';
import type { LoadPlan } from '../tools/load/plan.js';
import { formatCount } from '../tools/load/report/format.js';
import { CLEAR_LINE, showProgress } from '../tools/load/report/progress-line.js';
import { buildReport, type LoadReport } from '../tools/load/report/report.js';
import { renderReport } from '../tools/load/report/text.js';
import { describeVerdict, judge, type Verdict } from '../tools/load/report/thresholds.js';
import { LoadRun } from '../tools/load/run.js';
import { printHelp } from './arguments.js';
import { Flags } from './load/flags.js';
import { readPlan } from './load/plan.js';
import { sourcesFor } from './load/sources.js';
import { readThresholds } from './load/thresholds.js';
import { USAGE } from './load/usage.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const INTERRUPTED = 130;

type Files = Record<'requests' | 'failures' | 'statistics' | 'page', OutputFile | undefined>;

export async function run(args: string[]): Promise<number> {
  const flags = new Flags(args);
  const { help, json, 'config-file': path, call } = flags.values;
  if (help) return printHelp(USAGE);
  const test = path === undefined ? undefined : await (await import('./load/scenarios.js')).useLoadTest(path, flags);
  const thresholds = readThresholds(flags, test?.scenarios);
  const plain = await readPlan(flags, test);
  const plan = call === undefined ? plain : await (await import('./load/grpc.js')).withGrpcCall(plain, flags, call);
  tuneCompiler();
  const files = openFiles(flags, test);
  const report = await measure(plan, test, files, json ? process.stderr : process.stdout);
  const verdicts = thresholds.flatMap((threshold) => judge(threshold, report));
  if (files.page !== undefined) {
    const { renderPage } = await import('../tools/load/report/page.js');
    files.page.sink(
      toOctets(renderPage(path ?? call ?? flags.uris[0] ?? plan.hosts[0].authority, report, verdicts)),
      () => {},
    );
  }
  const asJson = { ...report, thresholds: verdicts };
  const unprinted = await print(json ? `${JSON.stringify(asJson, null, 2)}\n` : renderReport(report, verdicts));
  const problems = [...findProblems(plan, report, verdicts), ...unprinted];
  if (problems.length > 0) process.stderr.write(`\n${problems.join('\n')}\n`);
  await Promise.all(Object.values(files).map((file) => file?.close()));
  if (report.interrupted) return INTERRUPTED;
  return problems.length > 0 ? 1 : 0;
}

/** Before the run, so that a bad path does not cost its results. */
function openFiles({ values }: Flags, test: LoadTest | undefined): Files {
  const open = (label: string, path = '', mode?: 'replace'): OutputFile | undefined =>
    path === '' ? undefined : new OutputFile(label, path, mode);
  return {
    requests: open('--log-file', values['log-file']),
    failures: open('failed-request-log-file', test?.settings['failed-request-log-file']),
    statistics: open('statistics-file', test?.settings['statistics-file']),
    page: open('--html', values.html, 'replace'),
  };
}

async function measure(
  plan: LoadPlan,
  test: LoadTest | undefined,
  files: Files,
  terminal: NodeJS.WriteStream,
): Promise<LoadReport> {
  const sinks = { requests: files.requests?.sink, failures: files.failures?.sink };
  const load = await LoadRun.prepare(plan, sinks, {
    sourcesFor,
    threadEntry: new URL('./load/thread.js', import.meta.url),
  });
  const canRedraw = process.stderr.isTTY && process.env.TERM !== 'dumb';
  const writeStatistics = (lines: string): void => {
    if (files.statistics !== undefined) files.statistics.sink(lines, () => {});
    else terminal.write(canRedraw && terminal.isTTY ? CLEAR_LINE + lines : lines, 'latin1');
  };
  const stopCompanions =
    test && (await import('./load/companions.js')).startCompanions(test.settings, plan, load, writeStatistics);
  const hideProgress = canRedraw ? showProgress(process.stderr, plan, load) : undefined;
  let interrupted = false;
  const interrupt = (): void => {
    interrupted = true;
    load.stop();
  };
  for (const signal of SIGNALS) process.once(signal, interrupt);
  const outcomes = await load.start().finally(() => {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    hideProgress?.();
    stopCompanions?.();
  });
  return buildReport(plan, load, outcomes, interrupted);
}

/** Gives the problem, if the text was lost. A reader that has left did not want it. */
function print(text: string): Promise<string[]> {
  return new Promise((resolve) => {
    process.stdout.write(text, (error?: NodeJS.ErrnoException | null) =>
      resolve(error && error.code !== 'EPIPE' ? [`The report could not be written: ${fileErrorReason(error)}.`] : []),
    );
  });
}

/** Why the command fails, if it does. */
function findProblems(plan: LoadPlan, report: LoadReport, verdicts: readonly Verdict[]): string[] {
  const { connections, requests, interrupted } = report;
  const problems = Object.entries(connections.failures).map(
    ([reason, count]) => `${formatCount(count)} of ${formatCount(plan.clients)} clients failed: ${reason}`,
  );
  const answered = requests.succeeded + requests.failed - requests.errored;
  if (answered === 0 && problems.length === 0 && !interrupted) problems.push('No request was answered in full.');
  return [...problems, ...verdicts.filter(({ met }) => !met).map(describeVerdict)];
}
