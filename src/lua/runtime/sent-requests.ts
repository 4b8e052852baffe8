// The requests of `send_http_request`, from when they are sent until `await_response` takes their outcome.
// An outcome waits in a large queue while its sender runs, and in a small one after that.
import type { UpstreamListener, UpstreamResponse } from '../../upstream/index.js';
import type { Task } from '../vm/index.js';
import { type Discardable, EvictionQueue, type QueueEntry } from './eviction-queue.js';

const OWNED_BYTES = 128 * 1024 * 1024;
const DISOWNED_BYTES = 8 * 1024 * 1024;
const DISOWNED_MS = 10_000;
const OUTCOME_OVERHEAD_BYTES = 768;

/** A response, or the reason why there is none. */
export type Outcome = UpstreamResponse | string;

/** The job that sends a request. */
interface Sender {
  sendFailure: string | undefined;
}

export class SentRequests {
  readonly byIds = new Map<string, SentRequest>();
  readonly owned = new EvictionQueue(OWNED_BYTES, Infinity);
  readonly disowned = new EvictionQueue(DISOWNED_BYTES, DISOWNED_MS);
  /** How many have no outcome yet. */
  underWay = 0;

  find(clientId: unknown, streamId: unknown): SentRequest | undefined {
    return this.byIds.get(keyOf(clientId, streamId));
  }

  /** Their sender has ended. */
  disown(requests: ReadonlySet<SentRequest>): void {
    for (const request of requests) request.disown();
  }

  close(): void {
    this.owned.close();
    this.disowned.close();
  }
}

export class SentRequest implements UpstreamListener, Discardable {
  readonly #all: SentRequests;
  /** Until it is sent, the task that waits for that. */
  #sender: Task<Sender> | undefined;
  /** The sender's unclaimed requests, while it runs. */
  #siblings: Set<SentRequest> | undefined;
  #key = '';
  #outcome: Outcome | undefined = undefined;
  #entry: QueueEntry | undefined = undefined;
  #claimant: ((outcome: Outcome) => void) | undefined = undefined;

  constructor(all: SentRequests, sender: Task<Sender>, siblings: Set<SentRequest>) {
    this.#all = all;
    this.#sender = sender;
    this.#siblings = siblings;
  }

  onSent(clientId: number, streamId: number): void {
    const sender = this.#sender;
    this.#sender = undefined;
    this.#key = keyOf(clientId, streamId);
    this.#all.byIds.set(this.#key, this);
    this.#all.underWay++;
    this.#siblings?.add(this);
    sender?.resume(clientId, streamId);
  }

  onResponse(response: UpstreamResponse): void {
    this.#settle(response);
  }

  onFailure(reason: string): void {
    if (this.#sender === undefined) this.#settle(reason);
    else this.#sender.run(notSent(this.#sender.context, reason));
  }

  /** Hands over the outcome, at once if there is one. Nobody else can find the request after this. */
  claim(claimant: (outcome: Outcome) => void): void {
    this.discard();
    if (this.#outcome === undefined) this.#claimant = claimant;
    else claimant(this.#outcome);
  }

  disown(): void {
    this.#leaveQueue();
    this.#siblings = undefined;
    this.#enterQueue();
  }

  discard(): void {
    this.#leaveQueue();
    this.#all.byIds.delete(this.#key);
    this.#siblings?.delete(this);
  }

  get #queue(): EvictionQueue {
    return this.#siblings === undefined ? this.#all.disowned : this.#all.owned;
  }

  #settle(outcome: Outcome): void {
    this.#all.underWay--;
    this.#outcome = outcome;
    if (this.#claimant === undefined) this.#enterQueue();
    else this.#claimant(outcome);
  }

  #enterQueue(): void {
    if (this.#outcome !== undefined) this.#entry = this.#queue.add(this, sizeOf(this.#outcome));
  }

  #leaveQueue(): void {
    if (this.#entry !== undefined) this.#queue.remove(this.#entry);
    this.#entry = undefined;
  }
}

/** The results of a `send_http_request` that failed. Scripts pass them on whole, so the reason is kept aside. */
export function notSent(sender: Sender, reason: string): number[] {
  sender.sendFailure = reason;
  return [-1, -1];
}

function keyOf(clientId: unknown, streamId: unknown): string {
  return `${clientId} ${streamId}`;
}

function sizeOf(outcome: Outcome): number {
  if (typeof outcome === 'string') return OUTCOME_OVERHEAD_BYTES;
  const { fields, body, trailers = [] } = outcome;
  return [...fields, ...trailers].reduce((bytes, item) => bytes + item.length, OUTCOME_OVERHEAD_BYTES + body.length);
}
