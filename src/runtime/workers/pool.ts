// Keeps a mock's workers running, and all on the same config. Joining and changing take turns, so a worker either
// starts with a change or is told of it.
import type { Socket } from 'node:net';
import type { Config } from '../../config/config.js';
import type { RequestFilter } from '../../observe/journal/entry.js';
import type { Excerpt } from '../../observe/journal/excerpt.js';
import { addTraffic, noTraffic } from '../../observe/statistics/traffic.js';
import { violation } from '../../server/connection/violation.js';
import { addCounts, rowsFor } from '../../server/counts.js';
import type { StoreAddress } from '../../store/store.js';
import type { Log } from '../../text/log.js';
import { UserError } from '../../text/user-error.js';
import type { Backend, Change, Plan, Report } from '../serving/backend.js';
import { Dealer } from './dealer.js';
import { Member } from './member.js';
import type { MainMethods } from './protocol.js';
import { Serial } from './serial.js';

/** How long a worker may keep the main process waiting, beyond what the config's limits allow it. */
const PATIENCE_MS = 20_000;
const DRAIN_PATIENCE_MS = 2000;
/** A worker that ends sooner is replaced after a pause, which doubles each time. */
const HEALTHY_MS = 10_000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 10_000;

/** A module that calls `enterMock`, and plain data for it. */
export interface WorkerEntry {
  readonly module: URL;
  readonly data?: unknown;
  /** What it may call through its link, besides the mock's own methods. */
  readonly methods?: object;
}

interface PoolEnvironment {
  readonly log: Log;
  readonly storeAddress: StoreAddress;
  readonly entry: WorkerEntry | undefined;
  writeAccess(lines: string): void;
}

export class Pool implements Backend {
  readonly #plan: Plan;
  readonly #environment: PoolEnvironment;
  readonly #dealer = new Dealer();
  readonly #turns = new Serial();
  /** Those that are still starting too. */
  readonly #members = new Set<Member>();
  readonly #pauses = new Set<NodeJS.Timeout>();
  #config: Config;
  /** What the workers that have ended had reported. */
  #retired: Figures;
  #restarts = 0;
  #state: 'starting' | 'serving' | 'closing' = 'starting';

  /** Resolves once every worker serves. */
  static async start(config: Config, plan: Plan, environment: PoolEnvironment): Promise<Pool> {
    const pool = new Pool(config, plan, environment);
    try {
      await Promise.all(Array.from({ length: plan.shards }, (_, index) => pool.#launch(index, 0)));
    } catch (error) {
      await pool.drain();
      throw error;
    }
    pool.#state = 'serving';
    return pool;
  }

  private constructor(config: Config, plan: Plan, environment: PoolEnvironment) {
    this.#config = config;
    this.#plan = plan;
    this.#environment = environment;
    this.#retired = noFigures(config);
  }

  accept(socket: Socket): void {
    const { limits } = this.#config;
    if (this.#dealer.connections < limits.connections) {
      this.#dealer.accept(socket);
      return;
    }
    this.#environment.log.warn(`refusing a connection: ${violation('connections', limits).reason}`);
    socket.destroy();
  }

  change(change: Change): Promise<void> {
    return this.#turns.run(async () => {
      const outcomes = await Promise.allSettled(this.#askAll(({ link }) => link.call('prepare', change)));
      const refusal = outcomes.find((outcome) => outcome.status === 'rejected');
      await Promise.all(this.#askAll(({ link }) => link.call('conclude', refusal === undefined)));
      if (refusal !== undefined) throw refusal.reason;
      this.#adopt(change);
    });
  }

  async report(): Promise<Report> {
    await Promise.all(this.#dealer.members.map((member) => member.refreshReport()));
    const reports = this.#dealer.members.flatMap(({ lastReport }) => lastReport ?? []);
    const usage = reports.flatMap((report) => report.usage);
    return { ...reports.reduce(addFigures, this.#retired), usage, restarts: this.#restarts };
  }

  async query(filter: RequestFilter): Promise<Excerpt[]> {
    const answers = await Promise.all(this.#askAll(({ link }) => link.call('query', filter)));
    return answers.flatMap((excerpts) => excerpts ?? []);
  }

  async clearJournal(): Promise<void> {
    await Promise.all(this.#askAll(({ link }) => link.call('clearJournal')));
  }

  async drain(): Promise<void> {
    this.#state = 'closing';
    this.#dealer.close();
    for (const pause of this.#pauses) clearTimeout(pause);
    const patienceMs = (this.#config.limits.drainTimeoutMs || Infinity) + DRAIN_PATIENCE_MS;
    await Promise.all(Array.from(this.#members, (member) => member.stop(patienceMs)));
  }

  destroy(): void {
    for (const member of this.#members) member.destroy();
  }

  get #patienceMs(): number {
    return PATIENCE_MS + this.#config.limits.scriptBudgetMs;
  }

  #askAll<Result>(ask: (member: Member) => Promise<Result>): Promise<Result | undefined>[] {
    return this.#dealer.members.map((member) => member.await(ask(member), this.#patienceMs));
  }

  #adopt({ config, reset }: Change): void {
    const { counts, traffic } = this.#retired;
    this.#config = config;
    if (reset) {
      this.#retired = noFigures(config);
      for (const member of this.#members) member.lastReport = undefined;
    } else {
      this.#retired = { counts: { ...counts, replies: rowsFor(config.services, counts.replies) }, traffic };
    }
  }

  /** Resolves once the worker serves. `pauseMs` is how long its start was put off. */
  #launch(index: number, pauseMs: number): Promise<void> {
    const { log, storeAddress, entry, writeAccess } = this.#environment;
    const member = new Member(index, entry?.module ?? new URL('./worker.js', import.meta.url), log);
    this.#members.add(member);
    return new Promise((resolve, reject) => {
      member.link.offer({
        ...entry?.methods,
        hello: () => ({ index, storeAddress, data: entry?.data }),
        join: () => void this.#turns.run(() => this.#admit(member)).then(resolve, reject),
        connectionClosed: () => member.connections--,
        log: (level, message) => log[level](message),
        writeAccess,
      } satisfies MainMethods);
      member.ended.then((how) => {
        reject(new UserError(`Worker ${index} ${how} before it could serve.`));
        this.#retire(member, how, pauseMs);
      });
    });
  }

  async #admit(member: Member): Promise<void> {
    const started = member.link.call('start', this.#config, this.#plan).then(() => true);
    try {
      if (!(await member.await(started, this.#patienceMs))) return;
    } catch (error) {
      if (this.#state === 'serving') this.#environment.log.error((error as Error).message);
      member.destroy();
      throw error;
    }
    member.beginServing();
    this.#dealer.add(member);
  }

  #retire(member: Member, how: string, lastPauseMs: number): void {
    const { index, lastReport, servingSinceMs = Infinity } = member;
    this.#members.delete(member);
    this.#dealer.remove(member);
    if (lastReport !== undefined) this.#retired = addFigures(this.#retired, lastReport);
    if (this.#state === 'closing' || (this.#state === 'starting' && servingSinceMs === Infinity)) return;
    const healthy = performance.now() - servingSinceMs >= HEALTHY_MS;
    const pauseMs = healthy ? 0 : Math.min(LONGEST_PAUSE_MS, 2 * lastPauseMs || FIRST_PAUSE_MS);
    this.#environment.log.error(`worker ${index} ${how}. Another starts ${healthy ? 'now' : `in ${pauseMs} ms`}.`);
    const pause = setTimeout(() => {
      this.#pauses.delete(pause);
      this.#restarts++;
      // If it fails, it is retired and replaced in its turn.
      this.#launch(index, pauseMs).catch(() => {});
    }, pauseMs);
    this.#pauses.add(pause);
  }
}

type Figures = Pick<Report, 'counts' | 'traffic'>;

function noFigures({ services }: Config): Figures {
  return { counts: { replies: rowsFor(services), unmatched: 0 }, traffic: noTraffic() };
}

function addFigures(sum: Figures, { counts, traffic }: Figures): Figures {
  return { counts: addCounts(sum.counts, counts), traffic: addTraffic(sum.traffic, traffic) };
}
