// The servers that a program has started. Each id is started once, however many coroutines ask.
import type { HostedServer, ProgramHost, ServerRequest } from './host.js';

export class Servers {
  readonly #host: ProgramHost;
  readonly #onStopped: () => void;
  readonly #starts = new Map<string, Promise<HostedServer>>();
  readonly #started = new Map<string, HostedServer>();
  #active = 0;
  #closing = false;

  constructor(host: ProgramHost, onStopped: () => void) {
    this.#host = host;
    this.#onStopped = onStopped;
  }

  /** Some server is starting, serving or draining. */
  get active(): boolean {
    return this.#active > 0;
  }

  start(request: ServerRequest): Promise<HostedServer> {
    const start = this.#starts.get(request.id) ?? this.#startAnew(request);
    this.#starts.set(request.id, start);
    return start;
  }

  find(id: string): HostedServer | undefined {
    return this.#started.get(id);
  }

  /** Stops all, and any that starts later. */
  async close(): Promise<void> {
    this.#closing = true;
    for (const server of this.#started.values()) server.stop();
    await Promise.allSettled([...this.#starts.values()].map(async (start) => (await start).stopped));
  }

  async #startAnew(request: ServerRequest): Promise<HostedServer> {
    const release = (): void => {
      this.#active--;
      this.#onStopped();
    };
    this.#active++;
    try {
      const server = await this.#host.startServer(request);
      this.#started.set(request.id, server);
      void server.stopped.then(release);
      if (this.#closing) server.stop();
      return server;
    } catch (error) {
      release();
      throw error;
    }
  }
}
