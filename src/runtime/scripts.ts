// The scripts of one mock's responses, in one process. Lua is loaded only if there is one.
import type { Config, Limits, ScriptConfig, ServiceConfig } from '../config/config.js';
import type { ResponseScript, Runtime } from '../lua/index.js';
import type { Responder } from '../server/exchange/exchange.js';
import { openStore } from '../store/open.js';
import { type StoreServer, serveStore } from '../store/serve.js';
import type { Store, StoreAddress } from '../store/store.js';
import type { Log } from '../text/log.js';
import { UserError } from '../text/user-error.js';
import type { UpstreamOptions } from '../upstream/api.js';

export interface ScriptsOptions {
  readonly store: Store;
  /** How another thread can reach that store, unless it is embedded here. */
  readonly storeAddress?: StoreAddress;
  readonly log: Log;
  readonly upstream?: UpstreamOptions;
}

/** A config's scripts, loaded but not yet the ones whose globals a later config inherits. */
interface PreparedScripts {
  readonly responders: ReadonlyMap<ScriptConfig, Responder>;
  /** Lets go of the scripts that these replace, or else of the new ones. */
  conclude(commit: boolean): void;
}

interface Wanted {
  readonly config: ScriptConfig;
  /** Tells it from every other, in the same words on any machine. */
  readonly identity: string;
}

export class Scripts {
  readonly #options: ScriptsOptions;
  /** By what makes two versions of a config have the same script. */
  #current = new Map<string, ResponseScript>();
  #prepared = new Map<string, ResponseScript>();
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
   * A script that the last committed config had too keeps its globals, unless `afresh`. Rejects with a `UserError`
   * that lists every problem, and then nothing has changed. One must be concluded before the next is prepared.
   */
  async prepare(services: readonly ServiceConfig[], limits: Limits, afresh = false): Promise<PreparedScripts> {
    const budgetMs = limits.scriptBudgetMs || Infinity;
    const responders = new Map<ScriptConfig, Responder>();
    const next = new Map<string, ResponseScript>();
    const problems: string[] = [];
    for (const [key, wanted] of wantedScripts(services)) {
      try {
        const script = (afresh ? undefined : this.#current.get(key)) ?? (await this.#loadOne(wanted, budgetMs));
        next.set(key, script);
        responders.set(wanted.config, {
          intake: script.intake,
          answer: (exchange, draft) => script.customize(exchange, draft, budgetMs),
        });
      } catch (error) {
        if (!(error instanceof UserError)) throw error;
        problems.push(error.message);
      }
    }
    this.#prepared = next;
    if (problems.length === 0) return { responders, conclude: (commit) => this.#conclude(commit) };
    this.#conclude(false);
    throw new UserError(problems.join('\n'));
  }

  /** Drops the handlers that still wait, and releases every timer, connection and thread. The store stays open. */
  async close(): Promise<void> {
    this.#conclude(false);
    const scripts = [...this.#current.values(), ...[...this.#retired].map((script) => script.deref())];
    this.#runtime?.close();
    await Promise.all(scripts.map((script) => script?.close?.()));
    await this.#storeServer?.then(
      (server) => server.close(),
      () => {},
    );
  }

  #conclude(commit: boolean): void {
    const [kept, dropped] = commit ? [this.#prepared, this.#current] : [this.#current, this.#prepared];
    this.#current = kept;
    this.#prepared = new Map();
    for (const [key, script] of dropped) {
      if (kept.get(key) !== script) this.#retire(script);
    }
  }

  async #loadOne({ config: script, identity }: Wanted, budgetMs: number): Promise<ResponseScript> {
    const lua = await import('../lua/index.js');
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

/** Loads a config's scripts against an empty store, and lets them go. Rejects as `Scripts.prepare` does. */
export async function checkScripts({ services, limits }: Config, log: Log): Promise<void> {
  const store = openStore({ kind: 'embedded' });
  const scripts = new Scripts({ store, log });
  try {
    await scripts.prepare(services, limits);
  } finally {
    await scripts.close();
    await store.close();
  }
}

function wantedScripts(services: readonly ServiceConfig[]): Map<string, Wanted> {
  const wanted = new Map<string, Wanted>();
  for (const service of services) {
    for (const { name, script: config } of service.replies) {
      if (config === undefined) continue;
      const setting = JSON.stringify([config.offload, config.folder]);
      let identity = JSON.stringify([service.name, name, config.source]);
      // Each response has its own globals, even if nothing tells it from another.
      while (wanted.has(setting + identity)) identity += '+';
      wanted.set(setting + identity, { config, identity });
    }
  }
  return wanted;
}
