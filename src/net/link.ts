// Calls between two processes or threads. They arrive in the order in which they were made.
import type { Socket } from 'node:net';
import { UserError } from '../text/user-error.js';

/** A child process or a worker thread; or, seen from those, `process` or `parentPort`. */
interface Endpoint {
  send?(message: object, socket: Socket | undefined, options: object, done: (error: Error | null) => void): boolean;
  postMessage?(message: object): void;
  on(event: 'message', listener: (message: Message, socket?: Socket) => void): unknown;
}

type Message =
  | { readonly method: string; readonly id: number | undefined; readonly args: unknown[] }
  | { readonly method?: undefined; readonly id: number; readonly result?: unknown; readonly failure?: Failure };

interface Failure {
  readonly message: string;
  readonly forUser: boolean;
}

type Parameters<Method> = Method extends (...args: infer Args) => unknown ? Args : never;
type Result<Method> = Method extends (...args: never) => infer Value ? Awaited<Value> : never;

/** The other end has gone. */
export class LinkClosed extends UserError {}

/** `Remote` is the methods that the other end offers. */
export class Link<Remote> {
  readonly #endpoint: Endpoint;
  readonly #methods = new Map<string, (...args: unknown[]) => unknown>();
  readonly #pending = new Map<number, { resolve(result: never): void; reject(error: Error): void }>();
  #lastId = 0;
  #closed: LinkClosed | undefined;

  constructor(endpoint: Endpoint) {
    this.#endpoint = endpoint;
    endpoint.on('message', (message, socket) => this.#receive(message, socket));
  }

  /** Lets the other end call these functions too. */
  offer(methods: object): void {
    for (const [name, method] of Object.entries(methods)) this.#methods.set(name, method);
  }

  call<Name extends keyof Remote & string>(
    method: Name,
    ...args: Parameters<Remote[Name]>
  ): Promise<Result<Remote[Name]>> {
    return new Promise((resolve, reject) => {
      if (this.#closed !== undefined) throw this.#closed;
      const id = ++this.#lastId;
      this.#pending.set(id, { resolve, reject });
      this.#send({ method, id, args });
    });
  }

  /** Notifies a method of another process with a copy of a socket, which stays open here. */
  sendSocket(method: keyof Remote & string, socket: Socket): void {
    this.#send({ method, id: undefined, args: [] }, socket);
  }

  /** Calls a method, and does not wait for it. */
  notify<Name extends keyof Remote & string>(method: Name, ...args: Parameters<Remote[Name]>): void {
    this.#send({ method, id: undefined, args });
  }

  /** Fails the calls in progress, and all later ones. */
  close(reason: string): void {
    this.#closed ??= new LinkClosed(reason);
    for (const { reject } of this.#pending.values()) reject(this.#closed);
    this.#pending.clear();
  }

  #send(message: Message, socket?: Socket): void {
    this.#endpoint.postMessage?.(message);
    // A failure means that the other process is ending, which its owner hears of and answers with `close`.
    this.#endpoint.send?.(message, socket, { keepOpen: true }, () => {});
  }

  #receive(message: Message, socket: Socket | undefined): void {
    if (message.method !== undefined) {
      this.#perform(message.method, message.id, socket === undefined ? message.args : [socket]);
      return;
    }
    const { id, result, failure } = message;
    const call = this.#pending.get(id);
    this.#pending.delete(id);
    if (failure === undefined) call?.resolve(result as never);
    else call?.reject(failure.forUser ? new UserError(failure.message) : new Error(failure.message));
  }

  async #perform(name: string, id: number | undefined, args: unknown[]): Promise<void> {
    const method = this.#methods.get(name);
    if (id === undefined) return void method?.(...args);
    try {
      if (method === undefined) throw new Error(`${name} is not offered`);
      this.#send({ id, result: await method(...args) });
    } catch (error) {
      const forUser = error instanceof UserError;
      this.#send({ id, failure: { message: forUser ? error.message : `${(error as Error).stack}`, forUser } });
    }
  }
}
