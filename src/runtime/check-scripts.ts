import type { Config } from '../config/config.js';
import { openStore } from '../store/open.js';
import type { Log } from '../text/log.js';
import { ServiceList } from './control/service-list.js';
import { Scripts } from './serving/scripts.js';

/** Loads a config's scripts against an empty store, and lets them go. Rejects as `Scripts.prepare` does. */
export async function checkScripts({ services, limits }: Config, log: Log): Promise<void> {
  const store = openStore({ kind: 'embedded' });
  const scripts = new Scripts({ store, log });
  try {
    await scripts.prepare({ removed: [], added: new ServiceList().planList(services).added }, limits);
  } finally {
    await scripts.close();
    await store.close();
  }
}
