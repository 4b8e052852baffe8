// A script's surroundings in a worker process, which leaves all that is shared to the main process.
import { type HostedServer, Program, type ProgramHost, Runtime, type ServerRequest, seedFor } from '../../lua/index.js';
import type { Link } from '../../net/link.js';
import type { ServiceHandler } from '../../server/exchange/exchange.js';
import type { Store } from '../../store/store.js';
import type { Log } from '../../text/log.js';
import { UserError } from '../../text/user-error.js';
import type { Assignment, ProgramMethods } from './protocol.js';

interface WorkerSetting {
  readonly link: Link<ProgramMethods>;
  readonly workerIndex: number;
  readonly store: Store;
  readonly log: Log;
  /** The server whose connections this worker takes, unless it is here to run parallel coroutines. */
  readonly server?: { readonly id: string; serve(handlers: ReadonlyMap<string, ServiceHandler>): Promise<void> };
}

/** Runs the script until nothing is left of it, and says whether that went well. If not, the program ends. */
export async function runInWorker(assignment: Assignment, setting: WorkerSetting): Promise<boolean> {
  const { files, script, budgetMs, seed, upstream } = assignment;
  const runtime = new Runtime(setting.store, setting.log, upstream);
  try {
    await new Program(new Map([[script, files[script]]]), runtime, hostOf(setting, seed), budgetMs || Infinity).run();
    return true;
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    await setting.link.call('fail', error.message);
    return false;
  }
}

function hostOf({ link, workerIndex, log, server }: WorkerSetting, seed: number | undefined): ProgramHost {
  return {
    workerIndex,
    seed: seedFor(seed, server?.id ?? 'parallel', workerIndex),
    spread: () => server === undefined,

    async startServer(request: ServerRequest): Promise<HostedServer> {
      const handlers = new Map<string, ServiceHandler>();
      const serves = request.id === server?.id;
      const [facts] = await Promise.all([link.call('startServer', request), serves && server.serve(handlers)]);
      // The main process ends the workers of a server, and no other server needs this one.
      const stopped = serves ? new Promise<void>(() => {}) : Promise.resolve();
      const setHandler: HostedServer['setHandler'] = (service, handler) =>
        serves ? handlers.set(service, handler) : link.notify('expectHandler', request.id, service);
      return { facts, setHandler, log, stopped, stop: () => link.notify('stopServer', request.id) };
    },

    exit(status: number): void {
      link.notify('exitProgram', status);
      process.exit();
    },
  };
}
