// Frames come in bursts, so each has a column to itself, and a pause widens the gap before it by its logarithm.
import type { CapturedFrame } from '../../runtime/admin/api.js';
import { duration } from '../parts/format.js';

export const COLUMN = 36;
const LABEL_EVERY = 72;

export interface Placed {
  readonly frame: CapturedFrame;
  readonly index: number;
  readonly x: number;
}

export function layOut(frames: readonly CapturedFrame[]): {
  placed: Placed[];
  lanes: [number, Placed[]][];
  ticks: Placed[];
  width: number;
} {
  const lanes = new Map<number, Placed[]>();
  const ticks: Placed[] = [];
  let x = 8 - COLUMN;
  const placed = frames.map((frame, index) => {
    x += COLUMN + Math.round(6 * Math.log2(1 + frame.ms - (frames[index - 1] ?? frame).ms));
    const item = { frame, index, x };
    lanes.set(frame.stream, [...(lanes.get(frame.stream) ?? []), item]);
    const tick = ticks.at(-1);
    if (!tick || (x - tick.x >= LABEL_EVERY && duration(frame.ms) !== duration(tick.frame.ms))) ticks.push(item);
    return item;
  });
  return { placed, lanes: [...lanes].sort(([a], [b]) => a - b), ticks, width: x + LABEL_EVERY };
}
