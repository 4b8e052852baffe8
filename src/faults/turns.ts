// Counts for `times`. They go by identity: a part of the config that a change leaves alone keeps its count.

const taken = new WeakMap<object, WeakMap<object, number>>();

/** True for the first `limit` calls with this scope and this part of the config. */
export function takeTurn(scope: object, part: object, limit: number): boolean {
  let counts = taken.get(scope);
  if (counts === undefined) {
    counts = new WeakMap();
    taken.set(scope, counts);
  }
  const count = counts.get(part) ?? 0;
  if (count < limit) counts.set(part, count + 1);
  return count < limit;
}
