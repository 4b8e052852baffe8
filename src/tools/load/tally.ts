// What a run has counted. Each thread keeps its own, and they are added up at the end.
import { Distribution } from './distribution.js';

/** A peer chooses error codes and parts of reasons, so the number of different ones needs a bound. */
const MAX_NAMES = 32;

/** How often each name came up. */
export type Frequencies = Map<string, number>;

export function countName(frequencies: Frequencies, name: string, count = 1): void {
  const key = frequencies.has(name) || frequencies.size < MAX_NAMES ? name : 'other';
  frequencies.set(key, (frequencies.get(key) ?? 0) + count);
}

/** What the end of the warm-up puts back to zero. */
class RequestCounts {
  started = 0;
  /** Answered in full, with a status below 400. */
  succeeded = 0;
  /** Answered in full, with any other status. */
  rejected = 0;
  /** Sent, and not answered in full. */
  broken = 0;
  /** The part of `broken` that ran out of time. */
  timedOut = 0;
  /** In flight or overdue when the run ended. */
  unfinished = 0;
  /** Fell due while our own timer was running late. */
  overslept = 0;
  /** By the first digit of the status. */
  readonly statuses: number[] = new Array(10).fill(0);
  readonly errors: Frequencies = new Map();
  readonly resets: Frequencies = new Map();
  readonly goAways: Frequencies = new Map();
  bytesReceived = 0;
  bytesSent = 0;
  headerBytes = 0;
  decodedHeaderBytes = 0;
  bodyBytes = 0;
}

/** Most connections are made in the warm-up, so these count from the very start. */
class ConnectionCounts {
  opened = 0;
  /** The shares that clients with a failed connection had left. */
  unsentRequests = 0;
  readonly failures: Frequencies = new Map();
  readonly protocols: Frequencies = new Map();
}

/** A tally in a form that can pass between threads. */
export interface PackedTally {
  readonly requests: RequestCounts;
  readonly connections: ConnectionCounts;
  readonly latency: string;
  readonly connectTime: string;
  readonly firstByteTime: string;
}

export interface Progress {
  readonly succeeded: number;
  readonly failed: number;
}

export class Tally {
  requests = new RequestCounts();
  latency = new Distribution();
  readonly connections = new ConnectionCounts();
  readonly connectTime = new Distribution();
  readonly firstByteTime = new Distribution();

  get progress(): Progress {
    const { succeeded, rejected, broken } = this.requests;
    return { succeeded, failed: rejected + broken + this.connections.unsentRequests };
  }

  forgetRequests(): void {
    this.requests = new RequestCounts();
    this.latency = new Distribution();
  }

  pack(): PackedTally {
    return {
      requests: this.requests,
      connections: this.connections,
      latency: this.latency.encode(),
      connectTime: this.connectTime.encode(),
      firstByteTime: this.firstByteTime.encode(),
    };
  }

  add(other: PackedTally): void {
    addCounts(this.requests, other.requests);
    addCounts(this.connections, other.connections);
    this.latency.addEncoded(other.latency);
    this.connectTime.addEncoded(other.connectTime);
    this.firstByteTime.addEncoded(other.firstByteTime);
  }
}

function addCounts<Counts extends object>(total: Counts, part: Counts): void {
  const sums = total as Record<string, unknown>;
  for (const [key, value] of Object.entries(part)) {
    if (typeof value === 'number') sums[key] = (sums[key] as number) + value;
    else if (value instanceof Map) for (const [name, count] of value) countName(sums[key] as Frequencies, name, count);
    else addCounts(sums[key] as object, value);
  }
}
