// Limits how long Lua may run without waiting. Only one task runs at any instant, so the state is the module's.
import { performance } from 'node:perf_hooks';

const STEPS_BETWEEN_CHECKS = 200;

const running = { steps: STEPS_BETWEEN_CHECKS, deadline: Infinity, excusableMs: 0 };
let blockingMs = 0;

export class BudgetExceeded extends Error {}

/** Starts the clock. Returns what `endBudget` needs, since a task may start or resume another. */
export function beginBudget(budgetMs: number): number {
  const outer = running.deadline;
  running.deadline = budgetMs === Infinity ? Infinity : performance.now() + budgetMs;
  running.excusableMs = blockingMs;
  return outer;
}

export function endBudget(outer: number): void {
  running.deadline = outer;
}

/** Counts a call, a turn of a loop, or a step of library work whose length the script decides. */
export function spendStep(): void {
  if (--running.steps < 0) checkBudget();
}

/** For work so slow that counting steps would notice it too late. */
export function checkBudget(): void {
  running.steps = STEPS_BETWEEN_CHECKS;
  if (running.deadline !== Infinity && performance.now() > running.deadline) throw new BudgetExceeded();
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
