// What the admin API tells of a mock as a whole.
import type { AnyConfig } from '../../config/mock-config.js';
import { BUCKET_SECONDS } from '../../observe/statistics/traffic.js';
import type { Control, MockStatus } from '../control/control.js';
import type { CatalogueFault, Overview, Statistics } from './api.js';

export function overviewOf(control: Control, url: string): Overview {
  const byName = new Map<string, boolean>();
  for (const { name, generated } of control.serviceConfigs) byName.set(name, generated && byName.get(name) !== false);
  return {
    url,
    journal: control.hasJournal,
    services: Array.from(byName, ([name, generated]) => ({ name, generated })),
  };
}

export function statisticsOf({ counts, traffic, usage }: MockStatus): Statistics {
  return {
    timeMs: Date.now(),
    replies: counts.replies.flatMap(({ id: _, ...row }) => (row.answered + row.throttled > 0 ? row : [])),
    unmatched: counts.unmatched,
    aborted: traffic.aborted,
    connections: usage.reduce((sum, { connections }) => sum + connections, 0),
    statuses: Object.fromEntries(traffic.byStatus),
    durations: BUCKET_SECONDS.map((bound, index) => ({
      upToMs: bound < Infinity ? 1000 * bound : null,
      count: traffic.buckets[index],
    })),
    durationSumMs: 1000 * traffic.seconds,
  };
}

/** As written, with the services of the moment. It is made to be passed around, so it has no credentials. */
export function currentConfig(control: Control): AnyConfig {
  const { 'admin-token': _, ...keys } = control.config.json;
  return { ...keys, store: keys.store?.replace(/\/\/.*@/, '//'), services: control.services() };
}

/** The scenarios that are nothing but one response's steps. */
export async function catalogueFaults(): Promise<CatalogueFault[]> {
  const { SCENARIOS } = await import('../../tools/conformance/scenarios/catalogue.js');
  return SCENARIOS.cases.flatMap(({ name, server, config: { Service, ...others } }) => {
    const [{ wire, name: _, 'status-code': __, payload: ___, ...more }, ...rest] = Service.flatMap(
      ({ Responses }) => Responses,
    );
    const isAlone = rest.length + Object.keys({ ...others, ...more }).length === 0;
    return wire !== undefined && isAlone ? { name, description: server, wire } : [];
  });
}
