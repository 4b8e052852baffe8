// Limits how long Lua may run without waiting. Only one task runs at any instant, so the state is the module's.
import { performance } from 'node:perf_hooks';
import { HeapWatch } from './heap.js';

const STEPS_BETWEEN_CHECKS = 200;

/** The thread that is running. `counter` is the slot that a numeric `for` has just advanced. */
export interface Looper {
  offerBreak(counter: object | undefined): void;
}

const running = {
  steps: STEPS_BETWEEN_CHECKS,
  deadline: Infinity,
  excusableMs: 0,
  /** There has been a check since a loop last turned. */
  checked: false,
  looper: undefined as Looper | undefined,
};
const heap = new HeapWatch();
let blockingMs = 0;

export class BudgetExceeded extends Error {}
export class HeapExceeded extends Error {}

/** Starts the clock. Returns what `endBudget` needs, since a task may start or resume another. */
export function beginBudget(budgetMs: number): number {
  const outer = running.deadline;
  const nowMs = budgetMs === Infinity ? 0 : performance.now();
  running.deadline = nowMs + budgetMs;
  heap.restart(nowMs);
  running.excusableMs = blockingMs;
  return outer;
}

export function endBudget(outer: number): void {
  running.deadline = outer;
}

/** Returns the thread that was running before. */
export function swapLooper(looper: Looper | undefined): Looper | undefined {
  const outer = running.looper;
  running.looper = looper;
  return outer;
}

/** Counts a call, or a step of library work whose length the script decides. */
export function spendStep(): void {
  if (--running.steps < 0) checkBudget();
}

/** Counts a turn of a loop, which is where a task can take a break. */
export function spendTurn(counter?: object): void {
  spendStep();
  if (!running.checked) return;
  running.checked = false;
  running.looper?.offerBreak(counter);
}

/** For work so slow that counting steps would notice it too late. */
function checkBudget(): void {
  running.steps = STEPS_BETWEEN_CHECKS;
  running.checked = true;
  if (running.deadline === Infinity) return;
  const nowMs = performance.now();
  if (nowMs > running.deadline) throw new BudgetExceeded();
  if (heap.isFilling(nowMs)) throw new HeapExceeded();
}

/** From now on, in this thread, a run may spend so long in `blocked` on top of its budget. */
export function allowBlocking(ms: number): void {
  blockingMs = ms;
}

/** Does work in which the thread only waits for another program. */
export function blocked<Result>(work: () => Result): Result {
  checkBudget();
  const startMs = performance.now();
  const result = work();
  const excusedMs = Math.min(performance.now() - startMs, running.excusableMs);
  running.excusableMs -= excusedMs;
  running.deadline += excusedMs;
  return result;
}
