// A request's life on the server, as far as it is the same for both protocols:
//
//   receiving ─▶ waiting ─▶ sending ─▶ done      (an early answer skips waiting; an abort skips to done)
//                   ╰▶ stepping ─╯             (the answer is given a step at a time)
//
// A request that is answered at once is never charged to the memory budget.
import type { Duration } from '../../config/faults.js';
import type { Request, Response } from '../../http/message.js';
import { textResponse } from '../../http/response.js';
import { RequestValues } from '../../router/request-values.js';
import type { ExchangeRecord, ProtocolName } from '../observer.js';
import type { RoutedExchange, Site, SiteService } from '../site.js';
import { drawMs } from '../steps/duration.js';
import { Run } from '../steps/run.js';
import { Timer } from '../steps/timers.js';
import type { Wire } from '../steps/wire.js';
import type { ServerWire, WiredExchange } from '../wire/server-wire.js';
import { BodyBuffer } from './body-buffer.js';
import type { Connection } from './connection.js';
import { Observation } from './observation.js';
import { type Violation, violation } from './violation.js';

/** Roughly what the objects of a request that is kept cost, and each string in its field list. */
const EXCHANGE_OVERHEAD_BYTES = 1536;
const STRING_OVERHEAD_BYTES = 24;

/** While a request is ignored no timeout applies, so only TCP's probes can tell that its client has vanished. */
const KEEP_ALIVE_MS = 60_000;

type Phase = 'receiving' | 'waiting' | 'stepping' | 'sending' | 'done';

export abstract class ServerExchange implements RoutedExchange, WiredExchange {
  readonly request: Request;
  readonly values: RequestValues;
  /** Present while the server's observer has yet to hear of this exchange. */
  observation: Observation | undefined;
  onAbort: (() => void) | undefined = undefined;
  /** It is left unanswered on purpose. */
  ignored = false;
  uploading = false;
  /** Present while steps run. */
  wire: ServerWire | undefined = undefined;
  readonly connection: Connection;
  #phase: Phase = 'receiving';
  readonly #site: Site;
  readonly #candidate: SiteService | undefined;
  #body: BodyBuffer | undefined = undefined;
  #bodyBytes = 0;
  #heldBytes = 0;

  constructor(connection: Connection, request: Request, protocol: ProtocolName) {
    const { observer } = connection.host;
    this.observation = observer && new Observation(observer, protocol, connection.peerAddress);
    this.connection = connection;
    this.request = request;
    this.#site = connection.host.site;
    this.values = new RequestValues(request, this.#site.random);
    this.#candidate = this.#site.router.candidate(this.values);
  }

  /** Writes the response, and calls `close` once the protocol has no more need of this exchange. */
  protected abstract send(response: Response): void;

  /** It will never be answered. */
  protected abstract abandon(): void;

  protected abstract createWire(): ServerWire & Wire;

  get open(): boolean {
    return this.#phase === 'receiving' || this.#phase === 'waiting';
  }

  /** The client waits for us, for the answer or for more of it. */
  get unfinished(): boolean {
    return this.#phase !== 'sending' && this.#phase !== 'done';
  }

  /** The request is incomplete, and has no answer yet. */
  get receiving(): boolean {
    return this.#phase === 'receiving';
  }

  /** Called after the headers, if a body follows. */
  expectBody(declaredLength: number | undefined): void {
    this.uploading = true;
    if (declaredLength !== undefined && this.#refusesBody(declaredLength)) return;
    if (this.#site.answersEarly(this, this.#candidate)) {
      this.#answer();
      return;
    }
    if (this.#site.readsBody(this.#candidate)) this.#body = new BodyBuffer();
    this.hold(0);
  }

  receiveBody(bytes: Buffer, start: number, end: number): void {
    this.#bodyBytes += end - start;
    if (this.observation !== undefined) this.hold(this.observation.receiveBody(bytes, start, end));
    if (this.#phase !== 'receiving' || this.#refusesBody(this.#bodyBytes) || this.#body === undefined) return;
    this.hold(this.#body.append(bytes, start, end, this.connection.host.config.limits.requestBodyBytes));
  }

  /** Returns the request, now that it is complete. */
  completeRequest(): Request {
    if (this.#body !== undefined) this.request.body = this.#body.toOctets();
    this.#dropBody();
    return this.request;
  }

  /** The request is complete: has it answered. */
  dispatch(): void {
    this.uploading = false;
    if (this.#phase === 'receiving') this.#answer();
    else this.wire?.poll();
  }

  #answer(): void {
    this.completeRequest();
    this.#phase = 'waiting';
    this.connection.awaitedAnswers++;
    try {
      this.#site.answer(this, this.#candidate);
    } catch (error) {
      if (!this.open) throw error;
      this.connection.reportFault(error as Error);
      this.respond(textResponse(500, 'internal error'));
    }
    if (this.unfinished) this.hold(0);
  }

  respond(response: Response): void {
    if (!this.open || this.ignored) return;
    this.#enter('sending');
    if (this.observation !== undefined) this.#report('answered', response);
    this.send(response);
  }

  refuse({ status, reason }: Violation): void {
    this.respond(textResponse(status, reason));
  }

  ignore(): void {
    if (!this.open || this.ignored) return;
    this.#leaveHanging();
    this.#report('ignored');
  }

  respondAfter(response: Response, delay: Duration): void {
    const timer = new Timer(() => this.connection.guard(() => this.respond(response)));
    timer.start(performance.now() + drawMs(delay, this.#site.random));
    this.onAbort = () => timer.stop();
    this.hold(ownBytes(response));
  }

  openRun(response: Response, bytesPerSecond?: number): Run {
    const wire = this.createWire();
    this.wire = wire;
    return new Run(wire, response, this.#site.random, bytesPerSecond);
  }

  weigh(response: Response): number {
    return footprint(this.request) + this.request.body.length + ownBytes(response);
  }

  beginSteps(response: Response): void {
    if (this.#phase !== 'waiting') return;
    this.#phase = 'stepping';
    this.#report('answered', response);
  }

  endSteps(answered: boolean): void {
    this.wire = undefined;
    if (this.#phase !== 'stepping') return;
    if (!answered) {
      this.#leaveHanging();
      return;
    }
    this.connection.awaitedAnswers--;
    this.#phase = 'sending';
  }

  /** The answer has gone, or never will. */
  close(): void {
    const { unfinished, open } = this;
    this.#enter('done');
    if (this.#heldBytes > 0) this.connection.host.budget.release(this.connection, this.#heldBytes);
    this.#heldBytes = 0;
    if (!unfinished) return;
    if (open) this.#abort();
    else this.connection.awaitedAnswers--;
    this.wire?.closed();
  }

  /** Charges the budget for this exchange, the first time, and for `bytes` more. That may end the connection. */
  hold(bytes: number): void {
    if (this.#phase === 'done') return;
    const charge = this.#heldBytes === 0 ? bytes + footprint(this.request) : bytes;
    this.#heldBytes += charge;
    this.connection.host.budget.charge(this.connection, charge);
  }

  #abort(): void {
    this.#report('aborted');
    if (this.onAbort !== undefined) this.#shield(this.onAbort);
  }

  #leaveHanging(): void {
    this.ignored = true;
    this.connection.socket.setKeepAlive(true, KEEP_ALIVE_MS);
    this.abandon();
  }

  #report(outcome: ExchangeRecord['outcome'], response?: Response): void {
    const { observation } = this;
    this.observation = undefined;
    if (observation !== undefined) this.#shield(() => observation.report(outcome, this.request, response));
  }

  /** A listener that throws must not keep the other streams of a closing connection from being closed. */
  #shield(listener: () => void): void {
    try {
      listener();
    } catch (error) {
      this.connection.reportFault(error as Error);
    }
  }

  #enter(phase: 'sending' | 'done'): void {
    if (this.#phase === 'waiting') this.connection.awaitedAnswers--;
    this.#phase = phase;
    this.#dropBody();
  }

  #dropBody(): void {
    this.#body?.free();
    this.#body = undefined;
  }

  #refusesBody(length: number): boolean {
    const { limits } = this.connection.host.config;
    if (length > limits.requestBodyBytes) this.refuse(violation('requestBodyBytes', limits));
    return length > limits.requestBodyBytes;
  }
}

function footprint({ fields }: Request): number {
  let bytes = EXCHANGE_OVERHEAD_BYTES;
  for (let index = 0; index < fields.length; index++) bytes += fields[index].length + STRING_OVERHEAD_BYTES;
  return bytes;
}

/** The memory that a response takes beyond the config's: a constant one is shared by all its requests. */
export function ownBytes({ fields, body }: Response): number {
  return Object.isFrozen(fields) ? 0 : fields.reduce((bytes, item) => bytes + item.length, body.length);
}
