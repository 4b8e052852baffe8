// Whoever hears of one process's exchanges. Each is loaded only if it is on, and with none on, the server has no observer.
import type { Config } from '../../config/config.js';
import type { RequestFilter } from '../../observe/journal/entry.js';
import type { Excerpt } from '../../observe/journal/excerpt.js';
import type { Journal } from '../../observe/journal/journal.js';
import type { AccessLog } from '../../observe/logs/access-log.js';
import { TrafficMeter } from '../../observe/statistics/traffic.js';
import type { Observer } from '../../server/observer.js';
import type { ServingOptions } from './backend.js';

export interface Observers {
  readonly journal: Journal | undefined;
  readonly accessLog: AccessLog | undefined;
  readonly meter: TrafficMeter | undefined;
  /** Tells them all. */
  readonly all: Observer | undefined;
  readonly questions: Questions;
}

/** What the main process may ask about all that one process has seen. */
export interface Questions {
  requests(filter: RequestFilter): Excerpt;
  clearRequests(): void;
}

export async function loadObservers(
  { limits, logs }: Config,
  options: ServingOptions,
  writeAccess: (lines: string) => void,
): Promise<Observers> {
  const share = Math.floor(limits.journalBytes / options.processes);
  const journal = options.journal
    ? new (await import('../../observe/journal/journal.js')).Journal(share, limits.journalBodyBytes)
    : undefined;
  const accessLog =
    logs.access === undefined
      ? undefined
      : new (await import('../../observe/logs/access-log.js')).AccessLog(logs.accessFormat, writeAccess);
  const meter = options.metrics ? new TrafficMeter() : undefined;
  const questions: Questions = {
    requests: (filter) => (journal as Journal).query(filter),
    clearRequests: () => journal?.clear(),
  };
  const all = combine([journal, accessLog, meter].filter((each) => each !== undefined));
  return { journal, accessLog, meter, all, questions };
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
