// `h2mock load`: benchmarks a server, with h2load's flags.

import { fileErrorReason } from '../text/file-error.js';
import { LogFile } from '../tools/load/log-file.js';
import type { LoadPlan } from '../tools/load/plan.js';
import { formatCount } from '../tools/load/report/format.js';
import { showProgress } from '../tools/load/report/progress-line.js';
import { buildReport, type LoadReport } from '../tools/load/report/report.js';
import { renderReport } from '../tools/load/report/text.js';
import { describeVerdict, judge, type Verdict } from '../tools/load/report/thresholds.js';
import type { LogSink } from '../tools/load/request-log.js';
import { LoadRun } from '../tools/load/run.js';
import { printHelp } from './arguments.js';
import { Flags } from './load/flags.js';
import { readPlan, readThresholds } from './load/plan.js';
import { USAGE } from './load/usage.js';

const SIGNALS = ['SIGINT', 'SIGTERM'] as const;
const INTERRUPTED = 130;

export async function run(args: string[]): Promise<number> {
  const flags = new Flags(args);
  const { help, json, 'log-file': logPath } = flags.values;
  if (help) return printHelp(USAGE);
  const thresholds = readThresholds(flags);
  const plan = await readPlan(flags);
  const log = logPath === undefined ? undefined : new LogFile(logPath);
  const report = await measure(plan, log?.sink);
  const verdicts = thresholds.map((threshold) => judge(threshold, report));
  const asJson = { ...report, thresholds: verdicts };
  const unprinted = await print(json ? `${JSON.stringify(asJson, null, 2)}\n` : renderReport(report, verdicts));
  const problems = [...findProblems(plan, report, verdicts), ...unprinted];
  if (problems.length > 0) process.stderr.write(`\n${problems.join('\n')}\n`);
  await log?.close();
  if (report.interrupted) return INTERRUPTED;
  return problems.length > 0 ? 1 : 0;
}

async function measure(plan: LoadPlan, sink: LogSink | undefined): Promise<LoadReport> {
  const load = await LoadRun.prepare(plan, sink);
  const canRedraw = process.stderr.isTTY && process.env.TERM !== 'dumb';
  const hideProgress = canRedraw ? showProgress(process.stderr, plan, load) : undefined;
  let interrupted = false;
  const interrupt = (): void => {
    interrupted = true;
    load.stop();
  };
  for (const signal of SIGNALS) process.once(signal, interrupt);
  const outcomes = await load.start();
  for (const signal of SIGNALS) process.off(signal, interrupt);
  hideProgress?.();
  return buildReport(plan, outcomes, interrupted);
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
