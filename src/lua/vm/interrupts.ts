// Translated code stops by here at each call and each turn of a loop, where it may be made to unwind.
import { checkTurns, turns } from './budget.js';
import { fail, failOnException } from './failures.js';
import { type Frame, type Outcome, UNWOUND } from './frame.js';
import { Pause, WAIT } from './values.js';

const MAX_DEPTH = 80_000;
/** For an error handler to run in, after an overflow. */
const SPARE_DEPTH = 500;
const SPILL = new Pause('spill');

/** V8 inlines this. Written out in each place, its rare branch would make V8 compile each function again. */
export function mustUnwind(frame: Frame, point: number): boolean {
  return (--turns.left < 0 || frame.room < 0) && interrupt(frame, point) === UNWOUND;
}

function interrupt(frame: Frame, point: number): Outcome {
  frame.point = point;
  const { thread } = frame;
  if (frame.depth > MAX_DEPTH + thread.barriers * SPARE_DEPTH) return fail(frame, 'stack overflow');
  if (frame.room < 0) return thread.unwind(frame, SPILL);
  try {
    checkTurns();
  } catch (thrown) {
    return failOnException(frame, thrown);
  }
  return thread.waitableTask?.beginBreak(frame.depth) ? thread.unwind(frame, WAIT) : undefined;
}
