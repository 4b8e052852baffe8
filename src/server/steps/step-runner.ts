// What each step does, on either protocol. Steps draw on the response that the sender would have sent plainly.
import type { BlockStep, Duration, Step } from '../../config/faults.js';
import { type Fields, fieldValue, isInterim, type Request } from '../../http/message.js';
import { Random } from '../../router/random.js';
import type { MessageSender } from '../answer/message-sender.js';
import type { Work } from '../answer/work-queue.js';
import { drawMs } from './duration.js';

/** After this many steps other connections have their turn, even if none of the steps had to wait. */
const STEPS_IN_A_TURN = 256;

export class StepRunner {
  readonly #sender: MessageSender;
  /** Drawn at once, so that the mock's own sequence does not depend on when a step comes to wait. */
  readonly #seed: number;
  #random: Random | undefined;
  #stepsDone = 0;
  /** Summed before it is rounded, so that shares that make 100 leave no byte behind. */
  #percentTaken = 0;
  /** The waits for a reset that are under way or still to come. */
  resetWaits = 0;

  constructor(sender: MessageSender, random: Random) {
    this.#sender = sender;
    this.#seed = random.below(2 ** 32);
  }

  /** Ends when the last step's bytes have been let out. */
  run(steps: readonly Step[]): Work {
    this.resetWaits += countResetWaits(steps);
    return this.#steps(steps);
  }

  *#steps(steps: readonly Step[]): Work {
    const { channel } = this.#sender;
    for (const step of steps) {
      if (step.do !== 'respond') channel.announce(step);
      if (step.do === 'sleep') {
        const untilMs = performance.now() + this.#draw(step.duration);
        while (performance.now() < untilMs) yield untilMs;
      } else {
        while (channel.congested) yield;
        yield* this.#step(step);
        while (channel.congested) yield;
      }
      if (++this.#stepsDone % STEPS_IN_A_TURN === 0) yield 0;
    }
  }

  *#step(step: Exclude<Step, Step<'sleep'>>): Work {
    const sender = this.#sender;
    const { channel, unsent } = sender;
    switch (step.do) {
      case 'respond':
        return yield* sender.rest();
      case 'headers':
        return this.#headers(step);
      case 'data':
        if (step.literal !== undefined) return yield* sender.bytes(step.literal, step, unsent.ends(step.end, step));
        return yield* sender.body(yield* this.#count(step), step, step.end, true);
      case 'trailers':
        // RFC 9113 §8.1: trailers end the stream, even if the body fell short. Those of a growing body come after it.
        while (unsent.state === 'growing') if (unsent.take(Infinity).length === 0) yield;
        return yield* sender.trailers(edited(unsent.trailers ?? [], step), step, step.end !== false);
      case 'push-promise':
        return channel.promise(promisedFields(channel.request, step), step);
      case 'expect':
        return yield* this.#expect(step);
      case 'repeat':
        for (let round = 0; round < step.times && step.steps.length > 0; round++) yield* this.#steps(step.steps);
        return;
      default:
        if (step.do === 'rst-stream' && step.stream === 'this') unsent.ended = true;
        return channel.signal(step);
    }
  }

  #headers(step: Step<'headers'>): void {
    const { channel, unsent } = this.#sender;
    const { status } = step;
    const own =
      status === undefined ? unsent.fields : [':status', `${status}`, ...(status < 200 ? [] : unsent.fields.slice(2))];
    const fields = edited(own, step);
    const final = !isInterim(fields);
    if (final && step.stream === 'this') unsent.headSent = true;
    channel.headers(fields, step, (final || step.end === true) && unsent.ends(step.end, step));
  }

  /** How many bytes of the body a step asks for. */
  *#count({ bytes = Infinity, percent }: Step<'data'>): Generator<undefined, number, void> {
    const { unsent } = this.#sender;
    if (percent === undefined) return bytes;
    if (unsent.length === undefined) unsent.gather();
    while (unsent.length === undefined) yield;
    const before = Math.round((unsent.length * this.#percentTaken) / 100);
    this.#percentTaken += percent;
    return Math.round((unsent.length * this.#percentTaken) / 100) - before;
  }

  #draw(duration: Duration): number {
    if (duration.minMs === duration.maxMs) return duration.minMs;
    this.#random ??= new Random(this.#seed);
    return drawMs(duration, this.#random);
  }

  *#expect(step: Step<'expect'>): Work {
    const { channel } = this.#sender;
    const deadlineMs = performance.now() + step.timeoutMs;
    channel.expect(step);
    while (channel.expecting && performance.now() < deadlineMs) yield deadlineMs;
    if (channel.expecting) {
      const { host, peer } = channel.connection;
      host.log.warn(
        `${step.location}: gave up waiting for "${step.event}" after ${step.timeoutMs} ms, on the connection from ${peer}`,
      );
    }
    channel.expect(undefined);
    if (step.event === 'reset') this.resetWaits--;
  }
}

function countResetWaits(steps: readonly Step[]): number {
  let count = 0;
  for (const step of steps) {
    if (step.do === 'repeat') count += step.times * countResetWaits(step.steps);
    else if (step.do === 'expect' && step.event === 'reset') count++;
  }
  return count;
}

/** RFC 9113 §8.4.1 */
function promisedFields({ fields }: Request, step: Step<'push-promise'>): Fields {
  const scheme = fieldValue(fields, ':scheme') ?? 'http';
  const authority = fieldValue(fields, ':authority') ?? 'localhost';
  return edited([':method', 'GET', ':scheme', scheme, ':authority', authority, ':path', step.path], step);
}

function edited(own: Fields, { fields = own, remove, add }: BlockStep): Fields {
  const kept = remove ? fields.filter((_, at) => !remove.includes(fields[at - (at % 2)].toLowerCase())) : fields;
  return add ? [...kept, ...add] : kept;
}
