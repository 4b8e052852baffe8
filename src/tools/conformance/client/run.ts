// One run of a client, against a server of its own.
import { once } from 'node:events';
import type { Socket } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Config, TlsConfig } from '../../../config/config.js';
import { loadConfig } from '../../../config/load.js';
import type { MockConfig } from '../../../config/mock-config.js';
import { objectSource } from '../../../config/source.js';
import { Random } from '../../../router/random.js';
import { listen, localUrl } from '../../../server/listener.js';
import { Server } from '../../../server/server.js';
import { ServiceTable } from '../../../server/services/service-table.js';
import type { Log } from '../../../text/log.js';
import { type Entry, Recording } from '../recording.js';
import type { Exit } from '../verdict.js';
import { type Attempt, attemptsOn } from './attempts.js';

export const HOST = '127.0.0.1';
const MAX_LOG_LINES = 10;
/** How long the client's last frames have to arrive, should something else keep its connections open. */
const LAST_WORDS_MS = 5000;
/** A client that is still receiving gets its timeout again, this many times. */
const MAX_EXTENSIONS = 5;

export interface Target {
  readonly url: string;
  readonly host: string;
  readonly port: number;
  readonly scenario: string;
}

/** Makes its requests and ends. It must end at once when told to stop. */
export type Client = (target: Target, stop: AbortSignal) => Promise<Exit>;

export interface RunOptions {
  readonly timeoutMs: number;
  readonly tls?: TlsConfig;
  readonly port?: number;
}

export interface ClientRun extends Exit {
  /** Why the client had to be stopped, if it had. */
  readonly stopped: string | undefined;
  /** It was taking DATA when it was stopped. */
  readonly receiving: boolean;
  /** The later frames are missing. */
  readonly recordingFull: boolean;
  readonly durationMs: number;
  readonly acceptedConnections: number;
  /** The frames of those that spoke HTTP/2. */
  readonly connections: readonly (readonly Entry[])[];
  readonly attempts: readonly Attempt[];
  readonly http1Answers: number;
  /** The client's last frames may be missing, as when a write meets a closed connection and Node reads no more. */
  readonly lostInput: boolean;
  readonly serverLog: readonly string[];
}

export async function runClient(
  client: Client,
  scenario: string,
  config: MockConfig,
  options: RunOptions,
): Promise<ClientRun> {
  const stopper = new AbortController();
  const recorder = new RecordingServer({ ...loadConfig(objectSource(config)).config, tls: options.tls });
  const listener = await listen(HOST, options.port ?? 0, recorder.log, (socket) => recorder.accept(socket));
  const { port } = listener;
  const target = { url: `${localUrl(options.tls !== undefined, HOST, port)}/`, host: HOST, port, scenario };
  const { timeoutMs } = options;
  let periods = 0;
  let receiving = false;
  const timer = setInterval(() => {
    receiving = recorder.recording.nowMs - recorder.recording.dataReadByMs < timeoutMs / 2;
    if (++periods <= MAX_EXTENSIONS && receiving) return;
    clearInterval(timer);
    stopper.abort(`it did not finish in ${(periods * timeoutMs) / 1000} s`);
  }, timeoutMs);
  const startMs = performance.now();
  try {
    const exit = await client(target, stopper.signal);
    const ending = {
      stopped: stopper.signal.reason as string | undefined,
      receiving,
      durationMs: performance.now() - startMs,
    };
    return { ...exit, ...ending, ...(await recorder.findings()) };
  } finally {
    clearInterval(timer);
    listener.close();
    recorder.server.destroy();
  }
}

/** A server that keeps a record of all that reaches it. */
class RecordingServer {
  readonly server: Server;
  readonly log: Log = { warn: (line) => this.#note(line), error: (line) => this.#note(line) };
  readonly recording = new Recording(() => {
    this.#recordingFull = true;
  });
  readonly #sockets = new Set<Socket>();
  readonly #serverLog: string[] = [];
  #acceptedConnections = 0;
  #http1Answers = 0;
  #lostInput = false;
  #recordingFull = false;

  constructor(config: Config) {
    const { log } = this;
    this.server = new Server(config, new ServiceTable(config, { log, random: new Random(), handlers: new Map() }), log);
    this.server.tap = (socket) => {
      socket.on('error', ({ syscall }: NodeJS.ErrnoException) => {
        this.#lostInput ||= syscall === 'write';
      });
      return this.recording.tap();
    };
    this.server.observer = {
      keepBodyBytes: 0,
      observe: ({ protocol, outcome }) => {
        if (protocol !== 'HTTP/2' && outcome === 'answered') this.#http1Answers++;
      },
    };
  }

  accept(socket: Socket): void {
    this.#acceptedConnections++;
    this.#sockets.add(socket.on('close', () => this.#sockets.delete(socket)));
    this.server.accept(socket);
  }

  /** For when the client has gone. */
  async findings(): Promise<Omit<ClientRun, keyof Exit | 'stopped' | 'receiving' | 'durationMs'>> {
    const closings = Promise.allSettled([...this.#sockets].map((socket) => once(socket, 'close')));
    await Promise.race([closings, sleep(LAST_WORDS_MS, undefined, { ref: false })]);
    const { connections } = this.recording;
    return {
      acceptedConnections: this.#acceptedConnections,
      connections,
      attempts: connections.flatMap(attemptsOn),
      http1Answers: this.#http1Answers,
      lostInput: this.#lostInput || this.#sockets.size > 0,
      recordingFull: this.#recordingFull,
      serverLog: this.#serverLog,
    };
  }

  #note(line: string): void {
    if (this.#serverLog.length < MAX_LOG_LINES) this.#serverLog.push(line);
  }
}
