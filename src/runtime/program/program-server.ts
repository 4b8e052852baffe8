// A server that a script has started, as the main process holds it.
import type { Config } from '../../config/config.js';
import { type HostedServer, type ServerFacts, scriptFailure } from '../../lua/index.js';
import type { Exchange, ServiceHandler } from '../../server/exchange/exchange.js';
import type { Log } from '../../text/log.js';
import { type Mock, type MockOptions, runMock } from '../mock.js';

export class ProgramServer implements HostedServer {
  /** Of its config. */
  readonly path: string;
  readonly mock: Mock;
  readonly facts: ServerFacts;
  readonly log: Log;
  readonly stopped: Promise<void>;
  readonly #handlers: Map<string, ServiceHandler>;
  readonly #stopping = new AbortController();

  static async start(path: string, config: Config, options: MockOptions): Promise<ProgramServer> {
    const handlers = new Map<string, ServiceHandler>();
    return new ProgramServer(path, config, await runMock(config, { ...options, handlers }), handlers);
  }

  private constructor(path: string, { services, limits }: Config, mock: Mock, handlers: Map<string, ServiceHandler>) {
    const serviceNames = services.map(({ name }) => name);
    this.path = path;
    this.mock = mock;
    this.facts = { port: mock.port, serviceNames, budgetMs: limits.scriptBudgetMs || Infinity };
    this.log = mock.log;
    this.#handlers = handlers;
    this.stopped = new Promise((resolve) => {
      this.#stopping.signal.onabort = () => resolve(mock.close());
    });
  }

  setHandler(service: string, handler: ServiceHandler): void {
    this.#handlers.set(service, handler);
  }

  /** Until this process has a handler too, the service fails aloud: its own responses would pass for the handler's. */
  expectHandler(service: string): void {
    if (this.#handlers.has(service)) return;
    const answer = (exchange: Exchange): void => {
      const cure = 'Register it in coroutine 0 too, whose process serves.';
      this.log.error(`${this.path}: only another worker has a handler for "${service}". ${cure}`);
      exchange.respond(scriptFailure());
    };
    this.setHandler(service, { intake: 'drop', answer });
  }

  stop(): void {
    this.#stopping.abort();
  }
}
