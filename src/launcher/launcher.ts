// A program's main process. It runs every script, holds the store, and owns the servers and the workers.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Config } from '../config/config.js';
import { type HostedServer, Program, type ProgramHost, Runtime, type ServerRequest } from '../lua/index.js';
import { type Mock, runMock } from '../mock/mock.js';
import type { Log } from '../text/log.js';
import { spawnWorker, type WorkerProcess } from '../workers/spawn.js';
import { ProgramStore } from './program-store.js';
import type {
  ParallelMethods,
  ParallelWorkerMethods,
  ProgramMethods,
  ProgramOptions,
  ServerAssignment,
} from './protocol.js';

export interface LauncherEnvironment {
  readonly storeUrl: string | undefined;
  readonly log: Log;
  readConfig(path: string): Config;
  onListening(config: Config, mock: Mock): void;
}

export class Launcher implements ProgramHost {
  readonly workerIndex = 0;
  readonly #options: ProgramOptions;
  readonly #environment: LauncherEnvironment;
  readonly #store: ProgramStore;
  readonly #program: Program;
  readonly #mocks = new Set<Mock>();
  readonly #workers = new Set<WorkerProcess<ParallelWorkerMethods>>();
  #stopping = false;

  /** Throws a `UserError` if a script cannot be read or compiled. */
  constructor(options: ProgramOptions, environment: LauncherEnvironment) {
    this.#options = options;
    this.#environment = environment;
    this.#store = new ProgramStore(environment.storeUrl);
    const runtime = new Runtime(this.#store, environment.log, options.upstream);
    this.#program = new Program(new Map(options.files.entries()), runtime, this, options.budgetMs || Infinity);
  }

  /** Resolves when the program is over, and rejects with a `UserError` if it fails. Nothing is left running. */
  async run(): Promise<void> {
    try {
      await this.#program.run();
    } finally {
      const closed = this.close();
      this.destroy();
      await closed;
      await Promise.all([...this.#workers].map((worker) => worker.ended));
      await this.#store.close();
    }
  }

  /** Ends the program once its servers have answered the requests that they have accepted. */
  close(): Promise<void> {
    this.#stopping = true;
    for (const { link } of this.#workers) link.notify('exit');
    return this.#program.stop();
  }

  destroy(): void {
    for (const mock of this.#mocks) mock.destroy();
    for (const worker of this.#workers) worker.kill();
  }

  reopenLogs(): void {
    for (const mock of this.#mocks) mock.reopenLogs();
  }

  async startServer({ id, script, configFile, printStatistics, scalable }: ServerRequest): Promise<HostedServer> {
    const config = this.#readConfig(configFile, script);
    const handlers: HostedServer['handlers'] = new Map();
    const stopping = new AbortController();
    const data: ServerAssignment = { ...this.#options, script, serverId: id };
    // Workers whose server is stopping are cut off wherever they are, which is no failure of the program.
    const fail = (problem: string): void => void (stopping.signal.aborted || this.#program.fail(problem));
    const module = new URL('./server-worker.js', import.meta.url);
    const mock = await runMock(config, {
      log: this.#environment.log,
      printStatistics,
      upstream: this.#options.upstream,
      store: this.#store,
      storeAddress: this.#store.address,
      handlers,
      workerEntry: scalable ? { module, data, methods: { ...this.#methods(), fail } } : undefined,
    });
    this.#mocks.add(mock);
    this.#environment.onListening(config, mock);
    const stopped = new Promise<void>((resolve) => {
      stopping.signal.onabort = () => resolve(mock.close().then(() => void this.#mocks.delete(mock)));
    });
    const serviceNames = config.services.map(({ name }) => name);
    const facts = { port: mock.port, serviceNames, budgetMs: config.limits.scriptBudgetMs || Infinity };
    return { facts, handlers, log: mock.log, stopped, stop: () => stopping.abort() };
  }

  spread(script: number, workers: number): boolean {
    for (let workerIndex = 1; workerIndex < workers; workerIndex++) this.#startWorker(script, workerIndex);
    return true;
  }

  exit(status: number): void {
    for (const worker of this.#workers) worker.kill();
    process.exit(status);
  }

  #readConfig(file: string, script: number): Config {
    const besideScript = join(dirname(this.#options.files[script]), file);
    const config = this.#environment.readConfig(!existsSync(file) && existsSync(besideScript) ? besideScript : file);
    if (!this.#store.adopt(config)) {
      this.#environment.log.warn(`${file}: "store" is ignored, as another is in use by now. Name it with --store.`);
    }
    const scriptBudgetMs = this.#options.budgetMs ?? config.limits.scriptBudgetMs;
    return { ...config, limits: { ...config.limits, scriptBudgetMs } };
  }

  #methods(): ProgramMethods {
    const { servers } = this.#program;
    return {
      startServer: async (request) => (await servers.start(request)).facts,
      stopServer: (id) => servers.find(id)?.stop(),
      fail: (problem) => this.#program.fail(problem),
      exitProgram: (status) => this.exit(status),
    };
  }

  #startWorker(script: number, workerIndex: number): void {
    const worker = spawnWorker<ParallelWorkerMethods>(new URL('./parallel-worker.js', import.meta.url));
    let left = false;
    worker.link.offer({
      ...this.#methods(),
      leave() {
        left = true;
      },
      assignment: async () => ({ ...this.#options, script, workerIndex, storeAddress: await this.#store.share() }),
    } satisfies ParallelMethods);
    this.#workers.add(worker);
    const ended = worker.ended.then((how) => {
      this.#workers.delete(worker);
      // Its coroutines cannot be run again, and a test with some of them missing would mislead.
      if (!left && !this.#stopping) {
        this.#program.fail(`${this.#options.files[script]}: worker ${workerIndex} ${how}.`);
      }
    });
    this.#program.waitFor(ended);
  }
}
