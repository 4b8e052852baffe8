// The exchange of a real connection, as far as it is the same for both protocols. `phases.ts` has its life.
// A request that is answered at once is never charged to the memory budget.
import type { Step } from '../../config/faults.js';
import { ErrorCode } from '../../h2/protocol.js';
import type { Body, Fields, Response } from '../../http/message.js';
import type { ReceivedRequest } from '../../http/received-request.js';
import { textResponse } from '../../http/response.js';
import { RequestValues } from '../../router/request-values.js';
import type { Octets } from '../../text/octets.js';
import { TooLargeError } from '../../text/too-large.js';
import type { Channel } from '../answer/channel.js';
import { streamGzipped } from '../answer/gzip-writer.js';
import { ResponseStream, type StreamOwner } from '../answer/response-stream.js';
import type { Carrier } from '../calls/carrier.js';
import type { ServerConnection } from '../connection/connection.js';
import { type Violation, violation } from '../connection/violation.js';
import type { CallbackObserver, ExchangeRecord, ProtocolName } from '../observer.js';
import type { ServedService } from '../services/served-service.js';
import type { ServiceTable } from '../services/service-table.js';
import { drawMs } from '../steps/duration.js';
import { Timer } from '../steps/timers.js';
import { BodyBuffer } from './body-buffer.js';
import { BodyQueue, type BodySource } from './body-queue.js';
import type { BodyReader, Intake, ResponseWriter, Route } from './exchange.js';
import { footprint, ownBytes } from './footprint.js';
import { Observation } from './observation.js';
import * as Phase from './phases.js';
import { addHolder, removeHolder, type SlabHolder } from './slab-holders.js';

/** While a request is ignored no timeout applies, so only TCP's probes can tell that its client has vanished. */
const KEEP_ALIVE_MS = 60_000;

export abstract class ServerExchange implements Carrier, BodySource, StreamOwner, SlabHolder {
  readonly request: ReceivedRequest;
  values: RequestValues;
  readonly protocol: ProtocolName;
  readonly connection: ServerConnection;
  route: Route | undefined = undefined;
  onAbort: (() => void) | undefined = undefined;
  /** Present while the server's observer has yet to hear of this exchange. */
  observation: Observation | undefined;
  /** More of the request is to come. */
  uploading = false;
  #phase = Phase.RECEIVING;
  readonly #services: ServiceTable;
  readonly #candidate: ServedService | undefined;
  #gathered: BodyBuffer | undefined = undefined;
  #queue: BodyQueue | undefined = undefined;
  #trailers: Fields | undefined = undefined;
  #bodyBytes = 0;
  #heldBytes = 0;
  /** -1 unless it is among the holders of slabs. */
  #holderPlace = -1;
  #delay: Timer | undefined = undefined;
  #stream: ResponseStream | undefined = undefined;
  #afterAnswer: (() => void) | undefined = undefined;

  constructor(connection: ServerConnection, request: ReceivedRequest, protocol: ProtocolName) {
    const { observer, services } = connection.host;
    this.observation = observer && new Observation(observer, protocol, connection.peerAddress);
    this.request = request;
    this.values = new RequestValues(request, services.random);
    this.protocol = protocol;
    this.connection = connection;
    this.#services = services;
    this.#candidate = services.candidate(this);
  }

  /** Writes a whole response, and calls `close` once the protocol has no more need of this exchange. */
  protected abstract send(response: Response): void;
  protected abstract openChannel(): Channel;
  /** It will never be answered in full. */
  protected abstract abandon(): void;
  /** The body is wanted, in this way. */
  protected abstract invite(intake: Intake): void;
  abstract credit(bytes: number): void;

  get open(): boolean {
    return this.#phase <= Phase.WAITING;
  }

  get receiving(): boolean {
    return this.#phase === Phase.RECEIVING;
  }

  /** No part of an answer has gone, and one is still meant to. */
  get unanswered(): boolean {
    return this.#phase <= Phase.PREPARING;
  }

  get hanging(): boolean {
    return this.#phase === Phase.HANGING;
  }

  get unfinished(): boolean {
    return this.#phase < Phase.SENDING;
  }

  /** Present from when an answer in pieces or steps is opened. */
  get channel(): Channel | undefined {
    return this.#stream?.channel;
  }

  // The request

  get intake(): Intake {
    return this.#services.intake(this, this.#candidate);
  }

  /** What has arrived, and waits for the reader. */
  get unreadBytes(): number {
    return this.#queue?.heldBytes ?? 0;
  }

  /** Called after the headers, if a body follows. */
  expectBody(declaredLength: number | undefined): void {
    const { intake } = this;
    this.uploading = true;
    if (intake === 'stream') this.#queue = new BodyQueue(this);
    else if (declaredLength !== undefined && this.#refusesBody(declaredLength)) return;
    if (intake === 'gather') this.#gathered = new BodyBuffer();
    if (intake !== 'early') this.invite(intake);
    if (intake === 'early' || intake === 'stream') this.#dispatch();
    else this.hold(0);
  }

  receiveBody(bytes: Buffer, start: number, end: number): void {
    this.#bodyBytes += end - start;
    if (this.observation !== undefined) this.hold(this.observation.receiveBody(bytes, start, end));
    this.#queue?.push(bytes.toString('latin1', start, end));
    if (!this.receiving || this.#refusesBody(this.#bodyBytes) || this.#gathered === undefined) return;
    this.hold(this.#gathered.append(bytes, start, end, this.connection.host.config.limits.requestBodyBytes));
  }

  receiveTrailers(trailers: Fields): void {
    this.#trailers = trailers;
    if (this.observation !== undefined) this.observation.requestTrailers = trailers;
    this.hold(footprint(trailers));
  }

  /** The request is complete. */
  receiveEnd(): void {
    this.uploading = false;
    if (this.receiving) {
      this.#dispatch();
    } else {
      this.channel?.requestEnded();
      this.#queue?.end(this.#trailers);
    }
  }

  /** Returns the request, with as much of a body as it is going to have. */
  completeRequest(): ReceivedRequest {
    if (this.#gathered !== undefined) this.request.body = this.#gathered.take();
    this.#dropGathered();
    return this.request;
  }

  read(reader: BodyReader): void {
    if (this.#queue === undefined) {
      this.#queue = new BodyQueue(this);
      this.#queue.push(this.request.body);
      this.#queue.end(this.#trailers);
    }
    this.#queue.read(reader);
  }

  pause(): void {
    this.#queue?.read(undefined);
  }

  unread(bytes: Octets): void {
    this.#queue?.unread(bytes);
  }

  #dispatch(): void {
    this.completeRequest();
    this.#advance(Phase.DISPATCH);
    try {
      this.#services.answer(this, this.#candidate);
    } catch (error) {
      if (!this.open) throw error;
      const isRefusal = error instanceof TooLargeError;
      if (!isRefusal) this.connection.reportFault(error as Error);
      this.respond(isRefusal ? textResponse(413, error.message) : textResponse(500, 'internal error'));
    }
    if (this.unfinished) this.hold(this.values.decodedBytes);
  }

  #refusesBody(length: number): boolean {
    const { limits } = this.connection.host.config;
    if (length > limits.requestBodyBytes) this.refuse(violation('requestBodyBytes', limits));
    return length > limits.requestBodyBytes;
  }

  #dropGathered(): void {
    this.#gathered?.free();
    this.#gathered = undefined;
  }

  // The answer

  respond(draft: Response): void {
    if (!this.open) return;
    const delivery = this.route?.delivery;
    const response = this.#encode(draft);
    if (delivery === undefined || delivery.immediate) {
      this.sendWhole(response);
    } else if (delivery.onlyDelay !== undefined) {
      // A stream that only waits would do the same, at many times the cost.
      this.#advance(Phase.PREPARE);
      this.#delay = new Timer(() => this.connection.guard(() => this.sendWhole(response)));
      this.#delay.start(performance.now() + drawMs(delivery.onlyDelay, this.#services.random));
      this.hold(ownBytes(response));
    } else {
      this.#openStream(response).sendWhole(delivery.wire);
    }
  }

  stream(draft: Response, ownSteps = false): ResponseWriter | undefined {
    if (!this.open) return undefined;
    const head = this.#withCommonFields(draft);
    const delivery = this.route?.delivery;
    if (ownSteps || delivery === undefined) return this.#openStream(head);
    const open = (encoded: Response): ResponseWriter => this.#openStream(encoded).through(delivery.wire);
    return delivery.gzip ? streamGzipped(head, this.request, open) : open(head);
  }

  rewire(steps: readonly Step[]): void {
    this.#stream?.through(steps);
  }

  fail(response: Response, resetCode: number = ErrorCode.Internal): void {
    if (this.#stream === undefined) this.respond(response);
    else this.#stream.breakOff(this.#encode(response), resetCode);
  }

  ignore(): void {
    if (this.open) this.#hang();
  }

  afterAnswer(action: (observe: CallbackObserver | undefined) => void): void {
    const observe = this.observation?.callbackObserver();
    this.#afterAnswer = () => action(observe);
  }

  followUp(): void {
    const action = this.#afterAnswer;
    this.#afterAnswer = undefined;
    action?.();
  }

  refuse({ status, reason }: Violation): void {
    const response = this.#services.methods?.refusal(this.request, status, reason) ?? textResponse(status, reason);
    this.sendWhole(this.#withCommonFields(response));
  }

  sendWhole(response: Response): void {
    if (!this.#advance(Phase.FINISH)) return;
    this.#dropGathered();
    if (this.observation !== undefined) this.#report('answered', response);
    this.send(response);
    this.followUp();
  }

  streamBegan(response: Response, whole: boolean): void {
    if (!this.#advance(Phase.BEGIN)) return;
    if (whole) this.#report('answered', response);
    else this.observation?.beginStream(this.request, this.route, response);
  }

  streamSends(piece: Body, trailers?: Fields): void {
    if (this.observation !== undefined) this.hold(this.observation.send(piece, trailers));
  }

  streamEnded(complete: boolean): void {
    // The end of the answer may have closed the exchange already.
    if (this.#phase === Phase.STREAMING) {
      this.#report('answered');
      if (complete) this.#advance(Phase.FINISH);
      else this.#hang();
    }
    if (complete) this.followUp();
  }

  abort(): void {
    const { onAbort } = this;
    this.onAbort = undefined;
    if (onAbort !== undefined) this.#shield(onAbort);
  }

  #encode(response: Response): Response {
    return this.#withCommonFields(this.route?.delivery?.encode(response, this.request) ?? response);
  }

  #withCommonFields(response: Response): Response {
    return this.#services.commonFields?.addTo(response, this.values) ?? response;
  }

  #openStream(response: Response): ResponseStream {
    const delivery = this.route?.delivery;
    const stream = new ResponseStream(
      this.openChannel(),
      response,
      this.#services.random,
      this,
      delivery?.bytesPerSecond,
    );
    this.#stream = stream;
    this.#advance(Phase.PREPARE);
    stream.open(delivery?.prelude);
    return stream;
  }

  #hang(): void {
    if (!this.#advance(Phase.HANG)) return;
    this.#report('ignored');
    this.connection.socket.setKeepAlive(true, KEEP_ALIVE_MS);
    this.abandon();
  }

  // Both

  /** The client has closed its side. Nearly always it has given up, and so the record says; yet the answer still goes. */
  presumeAborted(): void {
    if (this.unanswered) this.#report('aborted');
  }

  /** The answer has gone, or never will. */
  close(): void {
    const { unanswered, hanging } = this;
    if (!this.#advance(Phase.CLOSE)) return;
    if (this.#holderPlace >= 0) removeHolder(this.#holderPlace);
    if (this.#heldBytes > 0) this.connection.host.budget.release(this.connection, this.#heldBytes);
    this.#dropGathered();
    this.#delay?.stop();
    if (this.observation !== undefined) this.#report('aborted');
    // An answer that has begun may have closed the stream itself, so its channel decides whether it was cut short.
    if (unanswered || hanging) this.abort();
    this.#stream?.exchangeClosed();
    const queue = this.#queue;
    if (queue !== undefined) this.#shield(() => queue.abort());
  }

  /** Charges the budget for this exchange, the first time, and for `bytes` more. That may end the connection. */
  hold(bytes: number): void {
    if (this.#phase === Phase.DONE) return;
    if (this.#holderPlace < 0) this.#holderPlace = addHolder(this);
    const change = this.#heldBytes === 0 ? bytes + footprint(this.request.rawFields) : bytes;
    this.#heldBytes += change;
    this.connection.host.budget.adjust(this.connection, change);
  }

  releaseSlabs(): void {
    this.#holderPlace = -1;
    this.request.releaseSlabs();
    this.values.releaseSlabs();
    this.#gathered?.releaseSlabs();
    this.observation?.releaseSlabs();
  }

  /** False if the event has no effect in this phase. */
  #advance(event: number): boolean {
    const next = Phase.nextPhase(this.#phase, event);
    if (next === Phase.NONE) return false;
    this.connection.awaitedAnswers += Number(Phase.isAwaited(next)) - Number(Phase.isAwaited(this.#phase));
    this.#phase = next;
    return true;
  }

  #report(outcome: ExchangeRecord['outcome'], response?: Response): void {
    const { observation } = this;
    this.observation = undefined;
    if (observation !== undefined) this.#shield(() => observation.report(outcome, this.request, this.route, response));
  }

  /** A listener that throws must not keep the other streams of a closing connection from being closed. */
  #shield(listener: () => void): void {
    try {
      listener();
    } catch (error) {
      this.connection.reportFault(error as Error);
    }
  }
}
