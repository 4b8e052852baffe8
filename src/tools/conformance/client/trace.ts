// A run's frames as lines of text, escaped and bounded.
import { describeFrame } from '../../../net/trace/describe-frame.js';
import type { Entry } from './recording.js';
import type { ClientRun } from './run.js';

const MAX_LINE = 200;
const FIRST_LINES = 30;
const LAST_LINES = 70;

export function traceOf({ connections }: ClientRun): string[] {
  const all = connections.flatMap((entries, index) => entries.map((entry) => ({ entry, connection: index + 1 })));
  all.sort((a, b) => a.entry.atMs - b.entry.atMs);
  const lines = (part: typeof all): string[] => part.map(({ entry, connection }) => describeEntry(entry, connection));
  const leftOut = all.length - FIRST_LINES - LAST_LINES;
  if (leftOut <= 0) return lines(all);
  return [...lines(all.slice(0, FIRST_LINES)), `... ${leftOut} more`, ...lines(all.slice(-LAST_LINES))];
}

function describeEntry({ sender, atMs, frame, count }: Entry, connection: number): string {
  const [summary, ...details] = describeFrame(frame);
  const text = [count > 1 ? `${summary} x${count}` : summary, ...details].join('; ');
  const line = `[${(atMs / 1000).toFixed(3)}] #${connection} ${sender} ${text}`;
  return line.length > MAX_LINE ? `${line.slice(0, MAX_LINE)}...` : line;
}
