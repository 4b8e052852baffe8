// A request's bytes lie in slabs that it shares with others, and one that waits would keep them whole. Most waits are
// over within a read or two, so the latest few hundred may; an older one is made to let go.

const MAX_HOLDERS = 512;

export interface SlabHolder {
  /** Copies what it still needs. It is no longer a holder. */
  releaseSlabs(): void;
}

const holders = new Array<SlabHolder | undefined>(MAX_HOLDERS).fill(undefined);
let next = 0;

/** Returns its place, for `removeHolder`. */
export function addHolder(holder: SlabHolder): number {
  next = (next + 1) % MAX_HOLDERS;
  holders[next]?.releaseSlabs();
  holders[next] = holder;
  return next;
}

export function removeHolder(place: number): void {
  holders[place] = undefined;
}
