// Whoever hears of one process's exchanges. Each is loaded only if it is on, and with none on, the server has no observer.
import type { Config } from '../../config/config.js';
import type { FrameCapture } from '../../observe/capture/capture.js';
import type { Journal } from '../../observe/journal/journal.js';
import type { AccessLog } from '../../observe/logs/access-log.js';
import { TrafficMeter } from '../../observe/statistics/traffic.js';
import type { Observer } from '../../server/observer.js';

export interface ObserverOptions {
  /** How many share the limits. */
  readonly processes: number;
  readonly journal: boolean;
  readonly admin: boolean;
}

export interface Observers {
  readonly journal: Journal | undefined;
  readonly accessLog: AccessLog | undefined;
  readonly meter: TrafficMeter | undefined;
  readonly capture: FrameCapture | undefined;
  /** Tells them all. */
  readonly all: Observer | undefined;
  readonly questions: Questions;
}

/** What the main process may ask about all that one process has seen. */
export interface Questions {
  requests: Journal['query'];
  nearestRequest: Journal['nearest'];
  clearRequests(): void;
  connections: FrameCapture['list'];
  connection: FrameCapture['find'];
  clearCapture(): void;
}

export async function loadObservers(
  { limits, logs }: Config,
  options: ObserverOptions,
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
  const meter = options.admin ? new TrafficMeter() : undefined;
  const capture = options.admin
    ? new (await import('../../observe/capture/capture.js')).FrameCapture(limits.captureBytes / options.processes)
    : undefined;
  // The main process knows which parts are on, and asks no others.
  const questions: Questions = {
    requests: (query) => (journal as Journal).query(query),
    nearestRequest: (filter) => journal?.nearest(filter),
    clearRequests: () => journal?.clear(),
    connections: () => (capture as FrameCapture).list(),
    connection: (id) => capture?.find(id),
    clearCapture: () => capture?.clear(),
  };
  const all = combine([journal, accessLog, meter].filter((each) => each !== undefined));
  return { journal, accessLog, meter, capture, all, questions };
}

function combine(observers: readonly Observer[]): Observer | undefined {
  if (observers.length < 2) return observers.at(0);
  return {
    keepBodyBytes: Math.max(...observers.map(({ keepBodyBytes }) => keepBodyBytes)),
    streaming: observers.find(({ streaming }) => streaming)?.streaming,
    observeCallback(machineStartMs, callback): void {
      for (const observer of observers) observer.observeCallback?.(machineStartMs, callback);
    },
    observe(record): void {
      for (const observer of observers) observer.observe(record);
    },
  };
}
