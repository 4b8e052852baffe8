// What a load test's file asks for beside its requests: statistics as it goes, and a rate that can change.
import type { LoadSettings } from '../../config/load-test/model.js';
import { toOctets } from '../../text/octets.js';
import type { LoadPlan } from '../../tools/load/plan.js';
import { followRateFile, serveRateControl } from '../../tools/load/rate-control.js';
import { Statistics } from '../../tools/load/report/statistics.js';
import type { LoadRun } from '../../tools/load/run.js';

/** Gives the function that stops them. `write` takes UTF-8. */
export function startCompanions(
  settings: LoadSettings,
  plan: LoadPlan,
  run: LoadRun,
  write: (octets: string) => void,
): () => void {
  const {
    'statistics-interval': interval,
    'request-per-second-feed-file': feed,
    'builtin-server-listening-port': port,
  } = settings;
  const statistics = new Statistics(plan, interval, run.totals, (text) => write(toOctets(text)));
  if (interval > 0) run.observers.push(statistics);
  const control = {
    setRate: (rps: number) => run.setRate(rps),
    warn: (message: string) => process.stderr.write(`warning: ${message}\n`),
  };
  const stopFeed = feed === '' ? undefined : followRateFile(feed, control);
  const stopServer = port ? serveRateControl(port, () => statistics.latest, control) : undefined;
  return () => {
    stopFeed?.();
    stopServer?.();
  };
}
