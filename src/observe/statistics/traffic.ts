import type { ExchangeRecord, Observer } from '../../server/observer.js';

/** The upper bounds of the duration histogram. */
export const BUCKET_SECONDS = [0.0001, 0.001, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5, 10, Infinity];

/** What Prometheus is told of answers. Plain data, so that workers can send theirs to be added up. */
export interface Traffic {
  readonly byStatus: Map<number, number>;
  /** Each answer is in one: the first that holds its duration. */
  readonly buckets: number[];
  seconds: number;
  aborted: number;
}

export function noTraffic(): Traffic {
  return { byStatus: new Map(), buckets: BUCKET_SECONDS.map(() => 0), seconds: 0, aborted: 0 };
}

export function addTraffic(a: Traffic, b: Traffic): Traffic {
  const byStatus = new Map(a.byStatus);
  for (const [status, count] of b.byStatus) byStatus.set(status, count + (byStatus.get(status) ?? 0));
  const buckets = a.buckets.map((count, index) => count + b.buckets[index]);
  return { byStatus, buckets, seconds: a.seconds + b.seconds, aborted: a.aborted + b.aborted };
}

export class TrafficMeter implements Observer {
  readonly keepBodyBytes = 0;
  #traffic = noTraffic();

  /** What has been measured since the last call. */
  take(): Traffic {
    const traffic = this.#traffic;
    this.#traffic = noTraffic();
    return traffic;
  }

  observe({ outcome, response, durationMs }: ExchangeRecord): void {
    const traffic = this.#traffic;
    if (outcome === 'aborted') traffic.aborted++;
    if (response === undefined) return;
    const seconds = durationMs / 1000;
    let bucket = 0;
    while (seconds > BUCKET_SECONDS[bucket]) bucket++;
    traffic.buckets[bucket]++;
    traffic.seconds += seconds;
    traffic.byStatus.set(response.status, (traffic.byStatus.get(response.status) ?? 0) + 1);
  }
}
