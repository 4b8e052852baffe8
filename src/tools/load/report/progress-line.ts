import type { WriteStream } from 'node:tty';
import type { LoadPlan } from '../plan.js';
import type { Progress } from '../tally.js';
import { formatCount, formatRate } from './format.js';

const REDRAW_MS = 250;
/** The rate shown is that of this many redraws. */
const RATE_WINDOW = 4;
const BAR_WIDTH = 16;
export const CLEAR_LINE = '\r\x1b[K';

/** Keeps one line of a terminal up to date, until the returned function wipes it. */
export function showProgress(terminal: WriteStream, plan: LoadPlan, run: { readonly progress: Progress }): () => void {
  const startedAt = performance.now();
  let samples = [{ at: startedAt, done: 0 }];
  const timer = setInterval(() => {
    const at = performance.now();
    const { succeeded, failed } = run.progress;
    const done = succeeded + failed;
    const rate = ((done - samples[0].done) / (at - samples[0].at)) * 1000;
    samples = [...samples, { at, done }].slice(-RATE_WINDOW);
    const counts = `${formatCount(done)} done, ${formatCount(failed)} failed, ${formatRate(rate)}`;
    const line = at - startedAt < plan.warmUpMs ? 'warming up' : `${stage(plan, at - startedAt, done)}  ${counts}`;
    // A line that wraps cannot be redrawn.
    terminal.write(CLEAR_LINE + line.slice(0, (terminal.columns || 80) - 1));
  }, REDRAW_MS);
  return () => {
    clearInterval(timer);
    terminal.write(CLEAR_LINE);
  };
}

function stage({ requests, durationMs, warmUpMs }: LoadPlan, elapsedMs: number, done: number): string {
  const fraction = Math.min(1, durationMs === undefined ? done / requests : (elapsedMs - warmUpMs) / durationMs);
  const bar = '█'.repeat(Math.round(fraction * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
  return `${bar} ${String(Math.floor(fraction * 100)).padStart(3)}%`;
}
