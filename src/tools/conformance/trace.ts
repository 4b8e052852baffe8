// A run's frames as text, escaped and bounded.
import type { Role } from '../../h2/index.js';
import { describeFrame } from '../../net/trace/describe-frame.js';
import type { Entry } from './recording.js';

const MAX_LINE = 200;
const MAX_DETAILS = 16;
const FIRST_EVENTS = 30;
const LAST_EVENTS = 70;

/** A frame, or something else that happened on a connection. */
export interface TraceEvent {
  readonly atMs: number;
  /** From 1. */
  readonly connection: number;
  readonly sender: Role;
  readonly summary: string;
  readonly details: readonly string[];
  /** How many events before it are not shown. */
  readonly leftOut?: number;
}

export function traceOf(connections: readonly (readonly Entry[])[], others: readonly TraceEvent[] = []): TraceEvent[] {
  const frames = connections.flatMap((entries, index) => entries.map((entry) => ({ ...entry, connection: index + 1 })));
  const all = [...frames, ...others].sort((a, b) => a.atMs - b.atMs);
  const leftOut = all.splice(FIRST_EVENTS, all.length - FIRST_EVENTS - LAST_EVENTS).length;
  const events = all.map((event) => ('frame' in event ? describeEntry(event) : event));
  return leftOut === 0 ? events : events.with(FIRST_EVENTS, { ...events[FIRST_EVENTS], leftOut });
}

export function traceLines(trace: readonly TraceEvent[]): string[] {
  return trace.flatMap(({ atMs, connection, sender, summary, details, leftOut }) => {
    const line = shorten(`[${(atMs / 1000).toFixed(3)}] #${connection} ${sender} ${[summary, ...details].join('; ')}`);
    return leftOut === undefined ? [line] : [`... ${leftOut} more`, line];
  });
}

function describeEntry({ atMs, connection, sender, frame, count }: Entry & { connection: number }): TraceEvent {
  const [summary, ...all] = describeFrame(frame);
  const details = all.length > MAX_DETAILS ? [...all.slice(0, MAX_DETAILS), '...'] : all;
  return {
    atMs,
    connection,
    sender,
    summary: count > 1 ? `${summary} x${count}` : summary,
    details: details.map(shorten),
  };
}

function shorten(line: string): string {
  return line.length > MAX_LINE ? `${line.slice(0, MAX_LINE)}...` : line;
}
