// Whoever hears of a shard's exchanges. Each is loaded only if it is on, and with none on, the server has no observer.
import type { Config } from '../../config/config.js';
import type { Journal } from '../../observe/journal/journal.js';
import type { AccessLog } from '../../observe/logs/access-log.js';
import { TrafficMeter } from '../../observe/statistics/traffic.js';
import type { Observer } from '../../server/observer.js';
import type { Plan } from './backend.js';

export interface Observers {
  readonly journal: Journal | undefined;
  readonly accessLog: AccessLog | undefined;
  readonly meter: TrafficMeter | undefined;
  /** Tells them all. */
  readonly all: Observer | undefined;
}

export async function loadObservers(
  { limits, logs }: Config,
  plan: Plan,
  writeAccess: (lines: string) => void,
): Promise<Observers> {
  const share = Math.floor(limits.journalBytes / plan.shards);
  const journal = plan.journal
    ? new (await import('../../observe/journal/journal.js')).Journal(share, limits.journalBodyBytes)
    : undefined;
  const accessLog =
    logs.access === undefined
      ? undefined
      : new (await import('../../observe/logs/access-log.js')).AccessLog(logs.accessFormat, writeAccess);
  const meter = plan.metrics ? new TrafficMeter() : undefined;
  return { journal, accessLog, meter, all: combine([journal, accessLog, meter].filter((each) => each !== undefined)) };
}

function combine(observers: readonly Observer[]): Observer | undefined {
  if (observers.length < 2) return observers.at(0);
  return {
    keepBodyBytes: Math.max(...observers.map(({ keepBodyBytes }) => keepBodyBytes)),
    streaming: observers.find(({ streaming }) => streaming)?.streaming,
    observe(record): void {
      for (const observer of observers) observer.observe(record);
    },
  };
}
