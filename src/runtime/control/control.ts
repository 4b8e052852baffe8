// What a tester can ask of a running mock. The admin API, the library and reloads all come through here.
// Changes take turns, so each is made to the result of the one before.
import type { Config, ServiceConfig } from '../../config/config.js';
import { loadService, loadServices } from '../../config/load.js';
import type { AnyService } from '../../config/mock-config.js';
import { type Problem, quote } from '../../config/problem.js';
import type { Source } from '../../config/source.js';
import { type ReplyCount, Totals } from '../../observe/statistics/totals.js';
import type { Traffic } from '../../observe/statistics/traffic.js';
import type { Counts } from '../../server/counts.js';
import { checksOf } from '../load-config.js';
import type { Backend, Change, FirstChange, Measurements, Usage } from '../serving/backend.js';
import { keepsState } from '../serving/reply-kinds.js';
import { TaskQueue } from '../workers/task-queue.js';
import { ControlError } from './control-error.js';
import { keepFixedKeys } from './fixed-keys.js';
import { RequestSearch } from './request-search.js';
import { type Edit, ServiceList } from './service-list.js';

export interface MockStatus {
  readonly counts: Counts<ReplyCount>;
  readonly traffic: Traffic;
  /** One for each process that is serving. */
  readonly usage: readonly Usage[];
  readonly restarts: number;
}

interface Environment {
  readonly journal: boolean;
  /** Returns the way back. */
  clearStore(): () => void;
  startBackend(first: FirstChange, handIn: (measurements: Measurements) => void): Promise<Backend>;
}

export class Control {
  readonly search: RequestSearch;
  /** They go up when the services change, and when the journal is emptied. */
  versions = { services: 0, journal: 0 };
  capturing = false;
  readonly #environment: Environment;
  readonly #services = new ServiceList();
  readonly #totals = new Totals();
  readonly #turns = new TaskQueue();
  #backend!: Backend;
  #config: Config;
  #closing = false;

  static async start(config: Config, environment: Environment): Promise<Control> {
    const control = new Control(config, environment);
    const edit = control.#services.planList(config.services);
    control.#services.commit(edit);
    control.#backend = await environment.startBackend(
      { settings: { ...config, services: [] }, removed: [], added: edit.added },
      ({ counts, traffic }) => control.#totals.add(counts, traffic),
    );
    return control;
  }

  private constructor(config: Config, environment: Environment) {
    this.#config = config;
    this.#environment = environment;
    const journals = (): Backend => {
      this.#checkOpen();
      if (!this.hasJournal) throw new ControlError('conflict', 'The journal is off. Remove "journal": false.');
      return this.#backend;
    };
    this.search = new RequestSearch(journals, this.#services, config.folder);
  }

  /** As last loaded, which is what a reset goes back to. */
  get config(): Config {
    return this.#config;
  }

  get closing(): boolean {
    return this.#closing;
  }

  get hasJournal(): boolean {
    return this.#environment.journal;
  }

  get serviceConfigs(): ServiceConfig[] {
    return this.#services.all.map(({ config }) => config);
  }

  /** As they were written, which those of an OpenAPI or .proto file were not. */
  services(): AnyService[] {
    const written = this.serviceConfigs.flatMap(({ generated, json }) => (generated ? [] : [json]));
    return structuredClone([...new Set(written)]);
  }

  service(name: string): AnyService {
    return this.#services.existing(name)[0].config.json;
  }

  /** It takes the place of the first service named `replaced`, and any others of that name go. */
  putService(source: Source, replaced?: string): Promise<{ name: string; warnings: readonly Problem[] }> {
    return this.#turns.run(async () => {
      const isTaken = (name: string): boolean => name !== replaced && this.#services.named(name).length > 0;
      const { config: added, warnings } = loadService(source, isTaken, await checksOf(this.#config));
      const removed = replaced === undefined ? [] : this.#services.existing(replaced);
      const [{ name }] = added;
      if (isTaken(name)) {
        const cure = 'Replace it, or use another name.';
        throw new ControlError('conflict', `There is a service named ${quote(name)} already. ${cure}`);
      }
      await this.#apply(this.#services.planReplacing(removed, added));
      return { name, warnings };
    });
  }

  removeService(name: string): Promise<void> {
    return this.#turns.run(() => this.#apply({ removed: this.#services.existing(name), added: [] }));
  }

  /** Replaces all the written ones. */
  async setServices(source: Source): Promise<{ warnings: readonly Problem[] }> {
    const { config: written, warnings } = loadServices(
      source,
      this.#config.descriptors && (await checksOf(this.#config)),
    );
    await this.#turns.run(() => {
      const generated = this.#config.services.filter((service) => service.generated);
      return this.#apply(this.#services.planList([...written, ...generated]));
    });
    return { warnings };
  }

  /** Resolves to the keys whose change needs a restart, and so has not been made. */
  reload(written: Config): Promise<string[]> {
    return this.#turns.run(async () => {
      const { config, ignored } = keepFixedKeys(this.#config, written);
      const edit = this.#services.planList(config.services, () => true);
      await this.#apply(edit, { settings: { ...config, services: [] } });
      this.#config = config;
      return ignored;
    });
  }

  reset(): Promise<void> {
    return this.#turns.run(async () => {
      // First, since a script may seed the store when it is loaded.
      const restoreStore = this.#environment.clearStore();
      try {
        await this.#apply(this.#services.planList(this.#config.services, keepsState), { reset: true });
      } catch (error) {
        restoreStore();
        throw error;
      }
      this.#totals.clear();
      this.#advance('journal');
    });
  }

  async clearRequests(): Promise<void> {
    await this.ask('clearRequests');
    this.#advance('journal');
  }

  setCapturing(capturing: boolean): Promise<void> {
    return this.#turns.run(async () => {
      this.#checkOpen();
      await this.#backend.change({ capturing, removed: [], added: [] });
      this.capturing = capturing;
    });
  }

  readonly ask: Backend['ask'] = (name, ...args) => this.#backend.ask(name, ...args);

  async report(): Promise<MockStatus> {
    const usage = await this.#backend.collect();
    const { replies, unmatched, traffic } = this.#totals;
    return {
      counts: { replies: this.#services.rows(replies), unmatched },
      traffic,
      usage,
      restarts: this.#backend.restarts,
    };
  }

  /** Refuses further changes, and resolves when the one in progress is done. */
  close(): Promise<void> {
    this.#closing = true;
    return this.#turns.run(async () => {});
  }

  async #apply(edit: Edit, scope?: Pick<Change, 'settings' | 'reset'>): Promise<void> {
    this.#checkOpen();
    await this.#backend.change({ ...scope, removed: edit.removed.map(({ key }) => key), added: edit.added });
    for (const id of this.#services.commit(edit)) this.#totals.replies.delete(id);
    this.#advance('services');
  }

  #advance(part: keyof Control['versions']): void {
    this.versions = { ...this.versions, [part]: this.versions[part] + 1 };
  }

  #checkOpen(): void {
    if (this.#closing) throw new ControlError('closed', 'The mock has been closed.');
  }
}
