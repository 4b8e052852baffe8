// A program's main process. It runs every script, holds the store, and owns the servers and the workers.
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Config } from '../../config/config.js';
import { type HostedServer, Program, type ProgramHost, Runtime, type ServerRequest, seedFor } from '../../lua/index.js';
import type { Log } from '../../text/log.js';
import type { Mock } from '../mock.js';
import { spawnWorker, type WorkerProcess } from '../workers/spawn.js';
import { ProgramServer } from './program-server.js';
import { ProgramStore } from './program-store.js';
import type {
  ParallelMethods,
  ParallelWorkerMethods,
  ProgramMethods,
  ProgramOptions,
  ServerAssignment,
} from './protocol.js';

const NOT_SCALABLE =
  'as the server is started by a handler or after setup_parallel_test. Start it earlier, or in a --script of its own.';

interface LauncherEnvironment {
  readonly storeUrl: string | undefined;
  readonly log: Log;
  readConfig(path: string): Promise<Config>;
  onListening(config: Config, mock: Mock): void;
}

export class Launcher implements ProgramHost {
  readonly workerIndex = 0;
  readonly seed: string | undefined;
  readonly #options: ProgramOptions;
  readonly #environment: LauncherEnvironment;
  readonly #store: ProgramStore;
  readonly #program: Program;
  readonly #servers = new Map<string, ProgramServer>();
  readonly #workers = new Set<WorkerProcess<ParallelWorkerMethods>>();
  #stopping = false;

  /** Throws a `UserError` if a script cannot be read or compiled. */
  constructor(options: ProgramOptions, environment: LauncherEnvironment) {
    this.seed = seedFor(options.seed);
    this.#options = options;
    this.#environment = environment;
    this.#store = new ProgramStore(environment.storeUrl);
    const runtime = new Runtime(this.#store, environment.log, options.upstream);
    this.#program = new Program(new Map(options.files.entries()), runtime, this, options.budgetMs || Infinity);
  }

  get stopping(): boolean {
    return this.#stopping;
  }

  /** Those that serve or drain. */
  get servers(): ProgramServer[] {
    return [...this.#servers.values()];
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
    for (const { mock } of this.servers) mock.destroy();
    for (const worker of this.#workers) worker.kill();
  }

  async startServer(request: ServerRequest): Promise<HostedServer> {
    const path = this.#findConfig(request);
    const config = await this.#environment.readConfig(path);
    const ignore = (key: string, why: string): void =>
      this.#environment.log.warn(`${path}: "${key}" is ignored, ${why}`);
    if (!this.#store.adopt(config)) ignore('store', 'as another is in use by now. Name it with --store.');
    if (!request.scalable && config.threads !== 1) ignore('threads', NOT_SCALABLE);
    let server: ProgramServer | undefined;
    // Workers whose server is stopping are cut off wherever they are, which is no failure of the program.
    const fail = (problem: string): void => void (server?.mock.control.closing || this.#program.fail(problem));
    const data: ServerAssignment = { ...this.#options, script: request.script, serverId: request.id };
    const module = new URL('./server-worker.js', import.meta.url);
    server = await ProgramServer.start(path, config, {
      log: this.#environment.log,
      printStatistics: request.printStatistics,
      seed: this.#options.seed,
      upstream: this.#options.upstream,
      store: this.#store,
      storeAddress: this.#store.address,
      workerEntry: request.scalable ? { module, data, methods: { ...this.#methods(), fail } } : undefined,
    });
    this.#servers.set(request.id, server);
    void server.stopped.then(() => this.#servers.delete(request.id));
    this.#environment.onListening(config, server.mock);
    return server;
  }

  spread(script: number, workers: number): boolean {
    for (let workerIndex = 1; workerIndex < workers; workerIndex++) this.#startWorker(script, workerIndex);
    return true;
  }

  exit(status: number): void {
    for (const worker of this.#workers) worker.kill();
    process.exit(status);
  }

  #findConfig({ configFile, script }: ServerRequest): string {
    const besideScript = join(dirname(this.#options.files[script]), configFile);
    return !existsSync(configFile) && existsSync(besideScript) ? besideScript : configFile;
  }

  #methods(): ProgramMethods {
    const { servers } = this.#program;
    return {
      startServer: async (request) => (await servers.start(request)).facts,
      stopServer: (id) => servers.find(id)?.stop(),
      expectHandler: (id, service) => this.#servers.get(id)?.expectHandler(service),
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
