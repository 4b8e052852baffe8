import type { Flow } from './flow.js';

interface Lane {
  readonly delayMs: number;
  first: Flow | undefined;
  last: Flow | undefined;
}

/** Flows that wait to send their next step. Those with the same delay become ready in the order in which they came. */
export class FlowQueue {
  readonly #lanes: Lane[] = [];

  add(flow: Flow, now: number, delayMs: number): void {
    let lane = this.#lanes.find((each) => each.delayMs === delayMs);
    if (lane === undefined) {
      lane = { delayMs, first: undefined, last: undefined };
      this.#lanes.push(lane);
    }
    flow.readyAt = now + delayMs;
    if (lane.first === undefined) lane.first = flow;
    else (lane.last as Flow).behind = flow;
    lane.last = flow;
  }

  /** The one that has been ready for longest. */
  take(now: number): Flow | undefined {
    let best: Lane | undefined;
    for (const lane of this.#lanes) {
      if (lane.first !== undefined && lane.first.readyAt <= (best?.first?.readyAt ?? now)) best = lane;
    }
    const flow = best?.first;
    if (best === undefined || flow === undefined) return undefined;
    best.first = flow.behind;
    flow.behind = undefined;
    return flow;
  }
}
