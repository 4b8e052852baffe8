// One reply's answer on a call: it waits out the reply's delay, and turns its JSON into the method's messages.
import type { Step } from '../../config/faults.js';
import { MessageError } from '../../grpc/codec/message-error.js';
import { COMPRESSED, GrpcFrameReader } from '../../grpc/framing.js';
import { GrpcError, Status, statusCode, statusOfFailure, statusOfHttp } from '../../grpc/status.js';
import { type Body, bodyOctets, type Fields, fieldValue, type Response } from '../../http/message.js';
import { type Octets, toText } from '../../text/octets.js';
import type { Outcome, ResponseWriter } from '../exchange/exchange.js';
import { ownBytes } from '../exchange/footprint.js';
import { drawMs } from '../steps/duration.js';
import { Timer } from '../steps/timers.js';
import type { CallControl, Turn } from './call-control.js';

/** A reply with such a type gives protobuf's bytes, not JSON. */
const ENCODED_TYPE = /^application\/(?:octet-stream|(?:x-)?proto(?:buf)?)$/;

export class ReplyWriter implements ResponseWriter {
  readonly #call: CallControl;
  readonly #turn: Turn;
  readonly #head: Response;
  readonly #fields: Fields;
  readonly #ownSteps: boolean;
  readonly #compresses: boolean;
  #frames: GrpcFrameReader | undefined = undefined;
  #adopted = false;
  #ended = false;
  #delay: Timer | undefined = undefined;
  #delayed: (() => void)[] | undefined = undefined;

  constructor(call: CallControl, turn: Turn, head: Response, ownSteps: boolean) {
    const delivery = turn.route?.delivery;
    this.#call = call;
    this.#turn = turn;
    this.#head = head;
    this.#fields = headFields(head);
    this.#ownSteps = ownSteps;
    this.#compresses = delivery?.gzip === true || call.writer.mirrorsGzip;
    if (delivery?.delay === undefined) return;
    const heldBytes = ownBytes(head) + turn.request.body.length;
    this.#delayed = [() => call.exchange.hold(-heldBytes)];
    this.#delay = new Timer(() => call.exchange.connection.guard(() => this.stopWaiting()));
    this.#delay.start(performance.now() + drawMs(delivery.delay, turn.values.random));
    call.exchange.hold(heldBytes);
  }

  get ended(): boolean {
    return this.#ended || this.#call.over;
  }

  sendWhole(response: Response): void {
    this.#send(undefined, () => {
      const { status, body, trailers, failure } = response;
      this.#ended = true;
      if (failure !== undefined) throw new GrpcError(statusOfFailure(status), toText(failure));
      if (status !== 200) return this.#sendHttpError(response);
      const succeeds = trailers === undefined || statusCode(fieldValue(trailers, 'grpc-status') ?? '0') === Status.OK;
      const isDue = succeeds && !this.#call.method.definition.serverStreams;
      const message = body.length > 0 ? this.#pack(body) : isDue ? this.#call.writer.pack('', this.#compresses) : '';
      this.#call.conclude(this.#turn, message, trailers);
    });
  }

  /** Takes gRPC's frames, with JSON inside. One that is marked as compressed is sent so, if the client can read that. */
  write(piece: Body, outcome?: Outcome): boolean {
    let hasRoom = false;
    this.#send(outcome, () => {
      let messages = '';
      this.#frames ??= new GrpcFrameReader(Infinity);
      this.#frames.push(bodyOctets(piece));
      for (let frame = this.#frames.next(); frame !== undefined; frame = this.#frames.next()) {
        messages += this.#pack(frame.message, frame.flags === COMPRESSED);
      }
      this.#begin();
      hasRoom = this.#call.writer.write(messages, outcome);
    });
    return hasRoom;
  }

  end(trailers?: Fields, outcome?: Outcome): void {
    this.#send(outcome, () => {
      this.#ended = true;
      this.#call.conclude(this.#turn, '', trailers ?? this.#head.trailers, outcome);
    });
  }

  perform(steps: readonly Step[], outcome?: Outcome): void {
    this.#send(outcome, () => {
      this.#begin();
      const { stream } = this.#call.writer;
      if (stream === undefined) return outcome?.(false);
      stream.perform(steps, (sent) => {
        if (stream.ended) this.#call.close();
        outcome?.(sent);
      });
    });
  }

  stopWaiting(): void {
    this.#delay?.stop();
    // What an outcome sends meanwhile joins the list, and so keeps its place.
    for (const action of this.#delayed ?? []) action();
    this.#delayed = undefined;
  }

  #send(outcome: Outcome | undefined, action: () => void): void {
    if (this.#delayed === undefined) this.#attempt(outcome, action);
    else this.#delayed.push(() => this.#attempt(outcome, action));
  }

  #attempt(outcome: Outcome | undefined, action: () => void): void {
    const call = this.#call;
    if (this.ended) {
      outcome?.(false);
      return;
    }
    try {
      if (!this.#adopted) {
        this.#adopted = true;
        call.adopt(this.#turn);
        call.writer.prepare(this.#fields, this.#compresses || this.#ownSteps);
      }
      action();
    } catch (error) {
      if (!(error instanceof GrpcError || error instanceof MessageError)) throw error;
      call.fail(error instanceof GrpcError ? error : call.method.badReply(error));
      outcome?.(false);
    }
  }

  #begin(): void {
    const { writer } = this.#call;
    const { body } = this.#head;
    if (!writer.begun) writer.begin(this.#ownSteps, body.length > 0 ? this.#pack(body) : '');
  }

  #pack(body: Body, compress = false): Octets {
    const type = fieldValue(this.#fields, 'content-type') ?? 'application/json';
    const isEncoded = type !== 'application/json' && ENCODED_TYPE.test(type);
    const bytes = isEncoded ? bodyOctets(body) : this.#call.method.encode(body);
    return this.#call.writer.pack(bytes, compress || this.#compresses);
  }

  /** As a proxy in front of a gRPC server might. */
  #sendHttpError(response: Response): void {
    const { status } = response;
    if (this.#call.writer.begun) throw new GrpcError(statusOfHttp(status), `HTTP status ${status}`);
    this.#call.close();
    this.#call.exchange.respond(response);
  }
}

/** A call drops the JSON's length, so a head in which only that varies need not be filled in. */
function headFields(head: Response): Fields {
  const { filled } = head;
  const onlyLength = filled?.places.length === 1 && filled.model[filled.places[0] - 1] === 'content-length';
  return onlyLength ? filled.model : head.fields;
}
