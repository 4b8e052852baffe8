import type { Duration } from '../../config/faults.js';
import type { Random } from '../../router/random.js';

export function drawMs({ minMs, maxMs, logNormal }: Duration, random: Random): number {
  if (logNormal === undefined) return minMs + random.fraction() * (maxMs - minMs);
  const ms = logNormal.medianMs * Math.exp(logNormal.sigma * standardNormal(random));
  return Math.min(Math.max(ms, minMs), maxMs);
}

/** The Box-Muller transform. */
function standardNormal(random: Random): number {
  return Math.sqrt(-2 * Math.log(1 - random.fraction())) * Math.cos(2 * Math.PI * random.fraction());
}
