// Narrows the services to those whose `:path` rules might hold. It is a radix tree that looks only at the bytes where
// its keys part ways, so it may offer a service that does not match, but never leaves out one that does.
import type { Octets } from '../text/octets.js';
import type { Service } from './service.js';

interface Entry {
  readonly service: Service;
  readonly rank: number;
  /** What a path must start with. */
  readonly key: Octets;
  /** Whether it must end there too. */
  readonly exact: boolean;
}

// The tree is packed into one array, since among many services a tree of objects misses the processor's cache at each
// step. A branch is these numbers, and then for each byte from the lowest on, where its child starts, or 0 for none.
/** How many bytes all the keys from here down have in common. Children go by the next byte. */
const DEPTH = 0;
/** Which list has the services for a path that goes no further down. */
const LIST = 1;
const LOWEST_BYTE = 2;
const CHILD_COUNT = 3;
const CHILDREN = 4;

export class PathIndex {
  readonly #tree: Int32Array;
  readonly #lists: (readonly Service[])[] = [];

  /** Takes the services best first. */
  constructor(ranked: readonly Service[]) {
    const tree: number[] = [];
    this.#addBranch(tree, ranked.map(entryOf), [], 0);
    this.#tree = Int32Array.from(tree);
  }

  /** Best first. */
  lookUp(path: Octets): readonly Service[] {
    const tree = this.#tree;
    let branch = 0;
    while (tree[branch + DEPTH] < path.length) {
      const slot = path.charCodeAt(tree[branch + DEPTH]) - tree[branch + LOWEST_BYTE];
      const child = slot >= 0 && slot < tree[branch + CHILD_COUNT] ? tree[branch + CHILDREN + slot] : 0;
      if (child === 0) break;
      branch = child;
    }
    return this.#lists[tree[branch + LIST]];
  }

  /** `inherited` holds the entries above, whose keys are prefixes of all of these. Returns where the branch starts. */
  #addBranch(tree: number[], entries: readonly Entry[], inherited: readonly Entry[], knownDepth: number): number {
    const branch = tree.length;
    const depth = sharedLength(entries, knownDepth);
    const here = [...inherited, ...entries.filter(({ key }) => key.length === depth)].sort((a, b) => a.rank - b.rank);
    const list = this.#lists.push(here.map(({ service }) => service)) - 1;
    const groups = groupByByte(entries, depth);
    const lowest = Math.max(0, groups.findIndex(Boolean));
    const children = Array.from(groups.slice(lowest));
    tree.push(depth, list, lowest, children.length, ...children.map(() => 0));
    const passedDown = here.filter(({ exact }) => !exact);
    for (const [slot, group] of children.entries()) {
      if (group !== undefined) tree[branch + CHILDREN + slot] = this.#addBranch(tree, group, passedDown, depth + 1);
    }
    return branch;
  }
}

function entryOf(service: Service, rank: number): Entry {
  let key = '';
  for (const { config, prefix } of service.headerRules) {
    if (config.subject !== ':path') continue;
    if (config.matchType === 'EqualsTo') return { service, rank, key: prefix, exact: true };
    if (prefix.length > key.length) key = prefix;
  }
  return { service, rank, key, exact: false };
}

/** The entries whose keys go past `depth`, by their byte there. */
function groupByByte(entries: readonly Entry[], depth: number): (Entry[] | undefined)[] {
  const groups: Entry[][] = [];
  for (const entry of entries) {
    if (entry.key.length === depth) continue;
    const byte = entry.key.charCodeAt(depth);
    groups[byte] ??= [];
    groups[byte].push(entry);
  }
  return groups;
}

function sharedLength(entries: readonly Entry[], known: number): number {
  const model = entries.at(0)?.key ?? '';
  let length = known;
  while (length < model.length && entries.every(({ key }) => key[length] === model[length])) length++;
  return length;
}
