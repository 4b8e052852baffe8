// An answer that does not go out in one call: it is written in pieces, or has steps. It is charged to the memory
// budget for as long as it lasts, which may be longer than its exchange does.
import type { Step } from '../../config/faults.js';
import type { Body, Fields, Response } from '../../http/message.js';
import type { Random } from '../../router/random.js';
import type { Outcome, ResponseWriter } from '../exchange/exchange.js';
import { footprint, ownBytes } from '../exchange/footprint.js';
import { StepRunner } from '../steps/step-runner.js';
import type { Channel, ChannelListener } from './channel.js';
import { MessageSender, type SendListener } from './message-sender.js';
import { Unsent } from './unsent.js';
import { calling, type Work, WorkQueue } from './work-queue.js';

/** Roughly what its objects cost, and those of a piece that waits. */
const STREAM_BYTES = 2048;
const PIECE_BYTES = 256;

/** The exchange, to its stream. */
export interface StreamOwner extends SendListener {
  /** `whole` if all of the response is known already. */
  streamBegan(response: Response, whole: boolean): void;
  /** `complete` is false if it has left the response unfinished. */
  streamEnded(complete: boolean): void;
  /** In place of beginning. */
  sendWhole(response: Response): void;
  /** The rest of the answer is no longer wanted. */
  abort(): void;
}

export class ResponseStream implements ResponseWriter, ChannelListener {
  readonly channel: Channel;
  readonly #response: Response;
  /** Absent for a new connection's steps. */
  readonly #owner: StreamOwner | undefined;
  readonly #unsent: Unsent;
  readonly #sender: MessageSender;
  readonly #steps: StepRunner;
  readonly #queue: WorkQueue;
  /** The steps that send what is written, if it does not go plainly. */
  #wire: readonly Step[] | undefined;
  #wireRuns = false;
  #begun = false;
  /** What the stream is reset with, once the steps have sent what there is of a broken body. */
  #breakCode = 0;
  #chargedBytes = 0;

  constructor(channel: Channel, response: Response, random: Random, owner?: StreamOwner, bytesPerSecond?: number) {
    this.channel = channel;
    this.#response = response;
    this.#owner = owner;
    this.#unsent = new Unsent(response, channel.request.method === 'HEAD');
    this.#sender = new MessageSender(channel, this.#unsent, owner, bytesPerSecond);
    this.#steps = new StepRunner(this.#sender, random);
    this.#queue = new WorkQueue((work) => channel.connection.guard(work));
  }

  get ended(): boolean {
    return this.#queue.stopped;
  }

  /** During `prelude` the request still counts as unanswered. */
  open(prelude: readonly Step[] = []): void {
    const { request } = this.channel;
    this.channel.attach(this);
    this.#charge(STREAM_BYTES + footprint(request.fields) + request.body.length + ownBytes(this.#response));
    if (prelude.length > 0) this.#queue.add(this.#steps.run(prelude));
  }

  /** Sends the response as it stands, through these steps if there are any. */
  sendWhole(wire: readonly Step[] | undefined): void {
    if (wire === undefined) this.#replaceWith(this.#response);
    else this.#runWire(wire);
  }

  /** Has these steps, if there are any, send what is written. */
  through(wire: readonly Step[] | undefined): this {
    if (this.#wire !== undefined) return this;
    this.#wire = wire;
    if (wire !== undefined && !this.#unsent.bodiless) this.#unsent.state = 'growing';
    return this;
  }

  write(piece: Body, outcome?: Outcome): boolean {
    let done = false;
    let charged = 0;
    const settle: Outcome = (sent) => {
      done = true;
      this.#charge(-charged);
      outcome?.(sent);
    };
    if (this.#wire === undefined || this.ended) {
      this.#send(this.#sender.piece(piece), settle);
    } else {
      this.#unsent.add(piece, settle);
      this.#feedWire(this.#wire);
    }
    // A piece that a step has gathered stays charged to the end.
    if (!done || this.#unsent.gathering) {
      charged = piece.length + PIECE_BYTES;
      this.#charge(charged);
    }
    return done;
  }

  end(trailers?: Fields, outcome?: Outcome): void {
    if (this.#wire === undefined) {
      this.#send(this.#sender.end(trailers), outcome);
      return;
    }
    if (this.#unsent.state === 'growing') Object.assign(this.#unsent, { state: 'whole', trailers });
    this.#feedWire(this.#wire);
    outcome?.(true);
  }

  perform(steps: readonly Step[], outcome?: Outcome): void {
    this.#send(this.#steps.run(steps), outcome);
  }

  /** Resets the stream after what has been written, or if nothing has, answers with `instead`. */
  breakOff(instead: Response, code: number): void {
    if (!this.#begun) {
      this.#replaceWith(instead);
    } else if (this.#wire === undefined) {
      this.perform([{ do: 'rst-stream', code, stream: 'this', optional: true }]);
    } else if (this.#unsent.state === 'growing') {
      this.#unsent.state = 'broken';
      this.#breakCode = code;
      this.#queue.advance();
    }
  }

  /** Steps may go on, with what they have: one that waited for more of the body would wait for ever. */
  exchangeClosed(): void {
    this.channel.closed();
    if (this.ended || this.#unsent.state !== 'growing') return;
    this.#unsent.state = 'broken';
    this.wake();
    this.#owner?.abort();
  }

  wake(): void {
    this.#queue.wake();
  }

  reset(): void {
    if (this.#steps.resetWaits > 0) this.wake();
    else this.cancel();
  }

  cancel(): void {
    if (this.ended) return;
    this.#stop(false);
    this.#owner?.abort();
  }

  #send(work: Work, outcome: Outcome | undefined, whole = false): void {
    if (!this.#begun) {
      this.#begun = true;
      this.#queue.add(calling(() => this.#begin(whole)));
    }
    this.#queue.add(work, (sent) => {
      if (this.channel.answered) this.#stop();
      outcome?.(sent);
    });
  }

  #begin(whole: boolean): void {
    this.channel.begin(this.#response);
    this.#owner?.streamBegan(this.#response, whole);
  }

  #feedWire(wire: readonly Step[]): void {
    if (this.#wireRuns) this.#queue.advance();
    else this.#runWire(wire);
  }

  #runWire(wire: readonly Step[]): void {
    this.#wireRuns = true;
    this.#send(this.#steps.run(wire), () => this.#wireEnded(), this.#wire === undefined);
  }

  #wireEnded(): void {
    const { state } = this.#unsent;
    if (state === 'broken' && !this.ended) {
      this.channel.signal({ do: 'rst-stream', code: this.#breakCode, stream: 'this', optional: true });
    }
    this.#stop();
    if (state === 'growing') this.#owner?.abort();
  }

  #replaceWith(response: Response): void {
    this.#begun = true;
    this.#queue.add(
      calling(() => {
        this.#stop(false);
        this.#owner?.sendWhole(response);
      }),
    );
  }

  #stop(complete = this.channel.answered): void {
    if (this.ended) return;
    this.#charge(-this.#chargedBytes);
    this.#queue.stop();
    this.#owner?.streamEnded(complete);
    this.channel.release();
    this.#unsent.drop();
  }

  #charge(bytes: number): void {
    if (this.ended || bytes === 0) return;
    this.#chargedBytes += bytes;
    this.channel.connection.host.budget.adjust(this.channel.connection, bytes);
  }
}
