// The scripts of one mock's responses, in one process. Lua is loaded only if there is one.
import type { Limits, ScriptConfig } from '../../config/config.js';
import type { ResponseScript, Runtime } from '../../lua/index.js';
import type { Responder } from '../../server/exchange/exchange.js';
import type { PlacedService } from '../../server/services/served-service.js';
import { type StoreServer, serveStore } from '../../store/serve.js';
import type { Store, StoreAddress } from '../../store/store.js';
import type { Log } from '../../text/log.js';
import { UserError } from '../../text/user-error.js';
import type { UpstreamOptions } from '../../upstream/api.js';
import type { Change } from './backend.js';
import { numberRepeats } from './identity.js';

export interface ScriptsOptions {
  readonly store: Store;
  /** How another thread can reach that store, unless it is embedded here. */
  readonly storeAddress?: StoreAddress;
  readonly log: Log;
  readonly upstream?: UpstreamOptions;
}

/** A change's scripts, loaded but not yet the ones whose globals a later change inherits. */
interface PreparedScripts {
  readonly responders: ReadonlyMap<ScriptConfig, Responder>;
  /** Lets go of the scripts that these replace, or else of the new ones. */
  conclude(commit: boolean): void;
}

/** By the key of their service, and then by what makes two versions of it have the same script. */
type Loaded = Map<string, Map<string, ResponseScript>>;

export class Scripts {
  readonly #options: ScriptsOptions;
  readonly #current: Loaded = new Map();
  #prepared: Loaded = new Map();
  /** Replaced ones that hold a thread, for as long as some request might use them. */
  readonly #retired = new Set<WeakRef<ResponseScript>>();
  readonly #seed: number | undefined;
  #runtime: Runtime | undefined;
  #storeServer: Promise<StoreServer> | undefined;

  constructor(options: ScriptsOptions, seed?: number) {
    this.#seed = seed;
    this.#options = options;
  }

  /**
   * A script that the replaced service had too keeps its globals, except at a reset. Rejects with a `UserError` that
   * lists every problem, and then nothing has changed. One must be concluded before the next is prepared.
   */
  async prepare({ reset, removed, added }: Change, limits: Limits): Promise<PreparedScripts> {
    const budgetMs = limits.scriptBudgetMs || Infinity;
    const responders = new Map<ScriptConfig, Responder>();
    const problems: string[] = [];
    for (const service of added) {
      const earlier = reset ? undefined : this.#current.get(service.key);
      for (const { config, identity } of scriptsOf(service)) {
        const key = JSON.stringify([config.offload, config.folder, identity]);
        try {
          const script = earlier?.get(key) ?? (await this.#load(config, identity, budgetMs));
          this.#prepared.set(service.key, (this.#prepared.get(service.key) ?? new Map()).set(key, script));
          responders.set(config, {
            intake: script.intake,
            answer: (exchange, draft) => script.customize(exchange, draft, budgetMs),
          });
        } catch (error) {
          if (!(error instanceof UserError)) throw error;
          problems.push(error.message);
        }
      }
    }
    if (problems.length === 0)
      return { responders, conclude: (commit) => (commit ? this.#commit(removed) : this.#drop()) };
    this.#drop();
    throw new UserError(problems.join('\n'));
  }

  /** Drops the handlers that still wait, and releases every timer, connection and thread. The store stays open. */
  async close(): Promise<void> {
    this.#drop();
    const current = [...this.#current.values()].flatMap((scripts) => [...scripts.values()]);
    const scripts = [...current, ...[...this.#retired].map((script) => script.deref())];
    this.#runtime?.close();
    await Promise.all(scripts.map((script) => script?.close?.()));
    await this.#storeServer?.then(
      (server) => server.close(),
      () => {},
    );
  }

  #commit(removed: readonly string[]): void {
    for (const key of removed) {
      this.#retireUnshared(this.#current.get(key), this.#prepared.get(key));
      this.#current.delete(key);
    }
    for (const [key, scripts] of this.#prepared) this.#current.set(key, scripts);
    this.#prepared = new Map();
  }

  #drop(): void {
    for (const [key, scripts] of this.#prepared) this.#retireUnshared(scripts, this.#current.get(key));
    this.#prepared = new Map();
  }

  #retireUnshared(dropped = new Map<string, ResponseScript>(), kept?: Map<string, ResponseScript>): void {
    for (const [key, script] of dropped) if (kept?.get(key) !== script) this.#retire(script);
  }

  async #load(script: ScriptConfig, identity: string, budgetMs: number): Promise<ResponseScript> {
    const lua = await import('../../lua/index.js');
    const { store, log, upstream } = this.#options;
    const seed = lua.seedFor(this.#seed, identity);
    if (script.offload)
      return lua.loadOffloaded({ script, store: await this.#shareStore(), upstream, budgetMs, seed }, log);
    this.#runtime ??= new lua.Runtime(store, log, upstream);
    return lua.loadCustomizer(script, this.#runtime, budgetMs, seed);
  }

  async #shareStore(): Promise<StoreAddress> {
    const { store, storeAddress } = this.#options;
    if (storeAddress !== undefined && storeAddress.kind !== 'embedded') return storeAddress;
    this.#storeServer ??= serveStore(store);
    return (await this.#storeServer).address;
  }

  #retire(script: ResponseScript): void {
    if (script.retire === undefined) return;
    script.retire();
    for (const earlier of this.#retired) {
      if (earlier.deref() === undefined) this.#retired.delete(earlier);
    }
    this.#retired.add(new WeakRef(script));
  }
}

/** An identity tells a script from every other, in the same words on any machine. */
function scriptsOf({ key, config }: PlacedService): { config: ScriptConfig; identity: string }[] {
  const scripted = config.replies.flatMap(({ name, script }) => (script ? [{ name, config: script }] : []));
  const texts = scripted.map(({ name, config }) => `[${key},${JSON.stringify(name)},${JSON.stringify(config.source)}]`);
  return numberRepeats(texts).map((identity, place) => ({ ...scripted[place], identity }));
}
