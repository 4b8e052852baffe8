// What each step does, on either protocol.
//
// The work is written as generators. One yields when it has to wait, with the time at which to look again if there is
// one. It may be resumed early, so every wait is a loop around its condition.
import type { Duration, Step } from '../../config/faults.js';
import { type Body, type Response, sliceBody } from '../../http/message.js';
import { Random } from '../../router/random.js';
import { drawMs } from './duration.js';
import { isInterim, promisedFields, Remainder } from './remainder.js';
import type { Wire } from './wire.js';

export type Work = Generator<number | undefined, void, void>;

/** After this many steps other connections have their turn, even if none of the steps had to wait. */
const STEPS_IN_A_TURN = 256;
/** About how much of a body is given to the wire at once, framing included. */
const SLICE_BYTES = 256 * 1024;
const FRAME_OVERHEAD_BYTES = 10;
/** A paced body goes in pieces this far apart. */
const PACE_MS = 10;

const REST = { stream: 'this', end: 'if-complete' } as const;

export class Performer {
  readonly remainder: Remainder;
  readonly #wire: Wire;
  /** Drawn at once, so that the mock's own sequence does not depend on when a step comes to wait. */
  readonly #seed: number;
  #random: Random | undefined;
  readonly #bytesPerMs: number;
  /** When the bytes that have been paced so far were due. */
  #pacedUntilMs = 0;
  #stepsDone = 0;
  /** How many waits for a reset have ended. */
  resetWaitsDone = 0;

  constructor(wire: Wire, response: Response, random: Random, bytesPerSecond = Infinity) {
    this.remainder = new Remainder(response, wire.request.method === 'HEAD');
    this.#wire = wire;
    this.#seed = random.below(2 ** 32);
    this.#bytesPerMs = bytesPerSecond / 1000;
  }

  /** Ends when the last step's bytes have been let out. */
  *perform(steps: readonly Step[]): Work {
    for (const step of steps) {
      if (step.do === 'sleep') {
        const untilMs = performance.now() + this.#draw(step.duration);
        while (performance.now() < untilMs) yield untilMs;
      } else {
        while (this.#wire.congested) yield;
        yield* this.#step(step);
        while (this.#wire.congested) yield;
      }
      if (++this.#stepsDone % STEPS_IN_A_TURN === 0) yield 0;
    }
  }

  *#step(step: Exclude<Step, Step<'sleep'>>): Work {
    const { remainder } = this;
    const wire = this.#wire;
    switch (step.do) {
      case 'respond':
        return yield* this.#respond();
      case 'headers': {
        if (step.optional && (remainder.headSent || wire.answered)) return;
        const fields = remainder.takeHeaders(step);
        return wire.headers(fields, step, (step.end === true || !isInterim(fields)) && remainder.ends(step));
      }
      case 'data':
        if (step.optional && wire.answered) return;
        return yield* this.#data(remainder.takeData(step), step, remainder.ends(step));
      case 'trailers':
        // RFC 9113 §8.1: trailers end the stream, even if the body fell short.
        return wire.trailers(remainder.takeTrailers(step), step, remainder.ends({ ...step, end: step.end !== false }));
      case 'push-promise':
        return wire.promise(promisedFields(wire.request, step), step);
      case 'expect':
        return yield* this.#expect(step);
      case 'repeat':
        for (let round = 0; round < step.times && step.steps.length > 0; round++) yield* this.perform(step.steps);
        return;
      default:
        if (step.do === 'rst-stream' && step.stream === 'this') remainder.ended = true;
        return wire.signal(step);
    }
  }

  #draw(duration: Duration): number {
    if (duration.minMs === duration.maxMs) return duration.minMs;
    this.#random ??= new Random(this.#seed);
    return drawMs(duration, this.#random);
  }

  *#respond(): Work {
    const { remainder } = this;
    if (!remainder.ended && !remainder.headSent) yield* this.perform([{ do: 'headers', ...REST }]);
    if (!remainder.ended && (remainder.hasBody || !remainder.trailers)) yield* this.perform([{ do: 'data', ...REST }]);
    if (!remainder.ended) yield* this.perform([{ do: 'trailers', ...REST }]);
  }

  *#data(bytes: Body, step: Step<'data'>, end: boolean): Work {
    const most = Math.min(sliceBytes(step), Math.ceil(this.#bytesPerMs * PACE_MS));
    let offset = 0;
    do {
      const stop = Math.min(offset + most, bytes.length);
      if (this.#bytesPerMs < Infinity) yield* this.#pace(stop - offset);
      do {
        while (this.#wire.congested) yield;
        offset += this.#wire.data(sliceBody(bytes, offset, stop), step, end && stop === bytes.length);
      } while (offset < stop);
    } while (offset < bytes.length);
  }

  /** Waits for as long as these bytes would take. A late timer is made up for, and a pause earns no burst. */
  *#pace(bytes: number): Work {
    const nowMs = performance.now();
    if (nowMs - this.#pacedUntilMs > 2 * PACE_MS) this.#pacedUntilMs = nowMs;
    this.#pacedUntilMs += bytes / this.#bytesPerMs;
    while (performance.now() < this.#pacedUntilMs) yield this.#pacedUntilMs;
  }

  *#expect(step: Step<'expect'>): Work {
    const wire = this.#wire;
    const deadlineMs = performance.now() + step.timeoutMs;
    wire.expect(step);
    while (wire.expecting && performance.now() < deadlineMs) yield deadlineMs;
    if (wire.expecting) wire.warn(`${step.location}: gave up waiting for "${step.event}" after ${step.timeoutMs} ms`);
    wire.expect(undefined);
    if (step.event === 'reset') this.resetWaitsDone++;
  }
}

/** A whole number of the step's frames. */
function sliceBytes({ frameBytes, paddingBytes = 0 }: Step<'data'>): number {
  if (frameBytes === undefined) return SLICE_BYTES;
  return frameBytes * Math.ceil(SLICE_BYTES / (frameBytes + paddingBytes + FRAME_OVERHEAD_BYTES));
}
