// What a tester can ask of a running mock. The admin API, the library and reloads all come through here.
// Changes take turns, so each is made to the result of the one before.
import type { Config, ServiceConfig } from '../../config/config.js';
import { loadService, loadServices } from '../../config/load.js';
import type { AnyService } from '../../config/mock-config.js';
import { type Problem, quote } from '../../config/problem.js';
import type { Source } from '../../config/source.js';
import type { JournalPage, RequestFilter } from '../../observe/journal/entry.js';
import { mergeExcerpts } from '../../observe/journal/excerpt.js';
import { nearestWord } from '../../text/nearest.js';
import { UserError } from '../../text/user-error.js';
import type { Backend, Change, Plan, Report } from '../serving/backend.js';
import { Serial } from '../workers/serial.js';
import { keepFixedKeys } from './fixed-keys.js';

export class ControlError extends UserError {
  readonly reason: 'missing' | 'conflict' | 'closed';

  constructor(reason: ControlError['reason'], message: string) {
    super(message);
    this.reason = reason;
  }
}

type Services = readonly ServiceConfig[];

/** The methods that take a `Source` resolve to its warnings. */
export class Control {
  readonly #backend: Backend;
  readonly #plan: Plan;
  readonly #clearStore: () => () => void;
  readonly #turns = new Serial();
  #config: Config;
  /** As last loaded, which is what a reset goes back to. */
  #loaded: Config;
  #closing = false;

  constructor(config: Config, plan: Plan, backend: Backend, clearStore: () => () => void) {
    this.#config = config;
    this.#loaded = config;
    this.#plan = plan;
    this.#backend = backend;
    this.#clearStore = clearStore;
  }

  get config(): Config {
    return this.#config;
  }

  get closing(): boolean {
    return this.#closing;
  }

  services(): AnyService[] {
    return structuredClone(this.#config.services.map(({ json }) => json));
  }

  service(name: string): AnyService {
    return this.#config.services[indexOf(name, this.#config.services)].json;
  }

  async addService(source: Source): Promise<readonly Problem[]> {
    const { config: added, warnings } = loadService(source, (name) =>
      this.#config.services.some((service) => service.name === name),
    );
    await this.#edit((services) => [...withoutNamesake(added[0], services), ...added]);
    return warnings;
  }

  /** The new service takes the place of the first with that name, and any others go. */
  async replaceService(name: string, source: Source): Promise<readonly Problem[]> {
    const { config: added, warnings } = loadService(source);
    await this.#edit((services) => {
      const others = services.filter((service) => service.name !== name);
      return withoutNamesake(added[0], others).toSpliced(indexOf(name, services), 0, ...added);
    });
    return warnings;
  }

  removeService(name: string): Promise<void> {
    return this.#edit((services) => {
      indexOf(name, services);
      return services.filter((service) => service.name !== name);
    });
  }

  async setServices(source: Source): Promise<readonly Problem[]> {
    const { config: services, warnings } = loadServices(source);
    await this.#edit(() => services);
    return warnings;
  }

  /** Resolves to the keys whose change needs a restart, and so has not been made. */
  reload(written: Config): Promise<string[]> {
    return this.#turns.run(async () => {
      const { config, ignored } = keepFixedKeys(this.#config, written);
      await this.#apply({ config, reset: false });
      this.#loaded = config;
      return ignored;
    });
  }

  reset(): Promise<void> {
    return this.#turns.run(async () => {
      // First, since a script may seed the store when it is loaded.
      const restoreStore = this.#clearStore();
      try {
        await this.#apply({ config: this.#loaded, reset: true });
      } catch (error) {
        restoreStore();
        throw error;
      }
    });
  }

  async requests(filter: RequestFilter): Promise<JournalPage> {
    this.#checkOpen();
    if (!this.#plan.journal) throw new ControlError('conflict', 'The journal is off. Remove "journal": false.');
    return mergeExcerpts(await this.#backend.query(filter), filter.limit);
  }

  clearRequests(): Promise<void> {
    return this.#backend.clearJournal();
  }

  report(): Promise<Report> {
    return this.#backend.report();
  }

  /** Refuses further changes, and resolves when the one in progress is done. */
  close(): Promise<void> {
    this.#closing = true;
    return this.#turns.run(async () => {});
  }

  #edit(edit: (services: Services) => Services): Promise<void> {
    return this.#turns.run(() =>
      this.#apply({ config: { ...this.#config, services: edit(this.#config.services) }, reset: false }),
    );
  }

  async #apply(change: Change): Promise<void> {
    this.#checkOpen();
    await this.#backend.change(change);
    this.#config = change.config;
  }

  #checkOpen(): void {
    if (this.#closing) throw new ControlError('closed', 'The mock has been closed.');
  }
}

function indexOf(name: string, services: Services): number {
  const names = services.map((service) => service.name);
  if (names.includes(name)) return names.indexOf(name);
  const nearest = nearestWord(name, names);
  const hint = nearest === undefined ? '' : ` Did you mean ${quote(nearest)}?`;
  throw new ControlError('missing', `There is no service named ${quote(name)}.${hint}`);
}

function withoutNamesake({ name }: ServiceConfig, services: Services): Services {
  if (!services.some((service) => service.name === name)) return services;
  throw new ControlError(
    'conflict',
    `There is a service named ${quote(name)} already. Replace it, or use another name.`,
  );
}
