// An offloaded script's hold on an exchange, which stays on the server's thread.
import type { Step } from '../../config/faults.js';
import type { Body, Fields, Request, Response } from '../../http/message.js';
import type { Link } from '../../net/link.js';
import { Random } from '../../router/random.js';
import { RequestValues } from '../../router/request-values.js';
import type { BodyReader, Exchange, Outcome, ResponseWriter, Route } from '../../server/exchange/exchange.js';
import type { ProtocolName } from '../../server/observer.js';
import type { Order, ServerMethods, Written } from './messages.js';

const random = new Random();

export class RemoteExchange implements Exchange, ResponseWriter {
  readonly request: Request;
  readonly values: RequestValues;
  readonly protocol: ProtocolName;
  readonly connection = this;
  route: Route;
  onAbort: (() => void) | undefined = undefined;
  open = true;
  ended = false;
  readonly #id: number;
  readonly #link: Link<ServerMethods>;
  readonly #letGo: () => void;
  #reader: BodyReader | undefined;
  #asking = false;

  constructor({ id, request, protocol, path, maxBodyBytes }: Order, link: Link<ServerMethods>, letGo: () => void) {
    this.request = request;
    this.values = new RequestValues(request, random);
    this.values.maxBodyBytes = maxBodyBytes;
    this.route = { service: undefined, reply: undefined, delivery: undefined, path };
    this.protocol = protocol;
    this.#id = id;
    this.#link = link;
    this.#letGo = letGo;
  }

  read(reader: BodyReader): void {
    this.#reader = reader;
    if (this.#asking) return;
    this.#asking = true;
    void this.#link.call('read', this.#id).then((part) => {
      this.#asking = false;
      if (typeof part !== 'string') return part === undefined ? reader.onAbort() : reader.onEnd(part);
      reader.onData(part);
      if (this.#reader !== undefined) this.read(this.#reader);
    });
  }

  /** A piece that has been asked for already still comes. */
  pause(): void {
    this.#reader = undefined;
  }

  respond(response: Response): void {
    this.#link.notify('respond', this.#id, response);
    this.#finish();
  }

  fail(response: Response): void {
    this.#link.notify('fail', this.#id, response);
    this.#finish();
  }

  ignore(): void {
    if (!this.open) return;
    this.#link.notify('ignore', this.#id);
    this.#finish();
  }

  /** A reply's effects stay on the server's thread. */
  afterAnswer(): void {}

  stream(head: Response): ResponseWriter | undefined {
    if (!this.open) return undefined;
    this.open = false;
    this.#link.notify('stream', this.#id, head);
    return this;
  }

  write(piece: Body, outcome?: Outcome): boolean {
    this.#await(this.#link.call('write', this.#id, piece), outcome);
    return false;
  }

  end(trailers?: Fields, outcome?: Outcome): void {
    this.#await(this.#link.call('end', this.#id, trailers), outcome);
  }

  perform(steps: readonly Step[], outcome?: Outcome): void {
    this.#await(this.#link.call('perform', this.#id, steps), outcome);
  }

  /** The client has left. */
  abort(): void {
    this.#finish();
    this.onAbort?.();
  }

  #await(call: Promise<Written>, outcome: Outcome | undefined): void {
    void call.then(([sent, ended]) => {
      if (ended) this.#finish();
      outcome?.(sent);
    });
  }

  #finish(): void {
    this.open = false;
    this.ended = true;
    this.#letGo();
  }
}
