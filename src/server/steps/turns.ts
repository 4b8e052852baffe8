// Counts for `times`. They go by identity: a part of the config that a change leaves alone keeps its count.

interface Tally {
  readonly calls: number;
  readonly expiresAtMs: number;
}

const taken = new WeakMap<object, WeakMap<object, Tally>>();

/** True for the first `limit` calls with this scope and this part of the config, and again after `resetMs` with none. */
export function takeTurn(scope: object, part: object, limit: number, resetMs = Infinity): boolean {
  let tallies = taken.get(scope);
  if (tallies === undefined) {
    tallies = new WeakMap();
    taken.set(scope, tallies);
  }
  const nowMs = performance.now();
  const tally = tallies.get(part);
  const calls = tally !== undefined && nowMs < tally.expiresAtMs ? tally.calls : 0;
  tallies.set(part, { calls: calls + 1, expiresAtMs: nowMs + resetMs });
  return calls < limit;
}
