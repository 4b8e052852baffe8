// What a run counts. Each thread hands over what it has counted a few times a second, and the main thread adds that up.

/** A peer chooses error codes and parts of reasons, so the number of different ones needs a bound. */
const MAX_NAMES = 32;

/** How often each name came up. */
export type Frequencies = Map<string, number>;

export function countName(frequencies: Frequencies, name: string, count = 1): void {
  const key = frequencies.has(name) || frequencies.size < MAX_NAMES ? name : 'other';
  frequencies.set(key, (frequencies.get(key) ?? 0) + count);
}

/** Durations in milliseconds, each followed by how often it came up. */
export type Durations = number[];

/** Requests that leave in one write and return in one read take the same time, so runs are noted as one. */
export function noteDuration(durations: Durations, ms: number, count = 1): void {
  const { length } = durations;
  if (length > 0 && durations[length - 2] === ms) durations[length - 1] += count;
  else durations.push(ms, count);
}

/** Of one step of a scenario, or of its flows as wholes. */
export class PartCounts<Times> {
  started = 0;
  succeeded = 0;
  failed = 0;
  /** By the first digit of the status. */
  readonly statuses: number[] = new Array(10).fill(0);
  /** By reason. */
  readonly failures: Frequencies = new Map();
  readonly latency: Times;

  constructor(times: () => Times) {
    this.latency = times();
  }
}

/** What the end of the warm-up puts back to zero. */
class RequestCounts<Times> {
  started = 0;
  /** Answered in full, and as expected. */
  succeeded = 0;
  /** Answered in full, but not as expected. */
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
  readonly grpcStatuses: Frequencies = new Map();
  readonly errors: Frequencies = new Map();
  readonly resets: Frequencies = new Map();
  readonly goAways: Frequencies = new Map();
  bytesReceived = 0;
  bytesSent = 0;
  headerBytes = 0;
  decodedHeaderBytes = 0;
  bodyBytes = 0;
  readonly latency: Times;
  /** Each scenario's steps and then its flows, in the order of `partsOf`. */
  readonly parts: PartCounts<Times>[];

  constructor(times: () => Times, partCount: number) {
    this.latency = times();
    this.parts = Array.from({ length: partCount }, () => new PartCounts(times));
  }
}

/** Most connections are made in the warm-up, so these count from the very start. */
class ConnectionCounts<Times> {
  opened = 0;
  /** The shares that clients with a failed connection had left. */
  unsentRequests = 0;
  /** Those that ended a client, and those after which it tried again. */
  readonly failures: Frequencies = new Map();
  readonly retries: Frequencies = new Map();
  readonly protocols: Frequencies = new Map();
  readonly connectTime: Times;
  readonly firstByteTime: Times;

  constructor(times: () => Times) {
    this.connectTime = times();
    this.firstByteTime = times();
  }
}

/** Plain data, which can pass between threads, if `Times` is `Durations`. */
export interface Tally<Times = Durations> {
  requests: RequestCounts<Times>;
  connections: ConnectionCounts<Times>;
}

export function emptyTally<Times>(times: () => Times, partCount = 0): Tally<Times> {
  return { requests: new RequestCounts(times, partCount), connections: new ConnectionCounts(times) };
}

export interface Progress {
  readonly succeeded: number;
  readonly failed: number;
}

export function progressOf({ requests, connections }: Tally<unknown>): Progress {
  return { succeeded: requests.succeeded, failed: requests.rejected + requests.broken + connections.unsentRequests };
}
