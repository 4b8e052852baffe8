// Limits how long Lua may run without waiting. Only one task runs at any instant, so the state is the module's.
import { performance } from 'node:perf_hooks';
import { HeapWatch } from './heap.js';

const STEPS_BETWEEN_CHECKS = 200;
/** One less than a prime, so that the checks do not always fall in the same loop. */
const TURNS_BETWEEN_CHECKS = 498;

/** Translated code counts its calls and the turns of its loops here, since it can take a break at those. */
export const turns = { left: TURNS_BETWEEN_CHECKS };

const running = { steps: STEPS_BETWEEN_CHECKS, deadline: Infinity, excusableMs: 0 };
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

/** Counts a host call, or a step of library work whose length the script decides. */
export function spendStep(): void {
  if (--running.steps < 0) checkBudget();
}

export function checkTurns(): void {
  turns.left = TURNS_BETWEEN_CHECKS;
  checkBudget();
}

function checkBudget(): void {
  running.steps = STEPS_BETWEEN_CHECKS;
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
