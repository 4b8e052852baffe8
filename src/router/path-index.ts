// Narrows the services to those whose `:path` rules might hold. It is a radix tree that looks only at the bytes where
// its keys part ways, so it may offer a service that does not match, but never leaves out one that does.
import type { Octets } from '../http/octets.js';
import type { Service } from './service.js';

interface Entry {
  readonly service: Service;
  readonly rank: number;
  /** What a path must start with. */
  readonly key: Octets;
  /** Whether it must end there too. */
  readonly exact: boolean;
}

interface Branch {
  /** How many bytes all the keys from here down have in common. */
  readonly depth: number;
  /** For a path that goes no further down, best first. */
  readonly services: readonly Service[];
  /** By the byte at `depth`. */
  readonly children: readonly (Branch | undefined)[];
}

export class PathIndex {
  readonly #root: Branch;

  /** Takes the services best first. */
  constructor(ranked: readonly Service[]) {
    this.#root = buildBranch(ranked.map(entryOf), [], 0);
  }

  /** Best first. */
  lookUp(path: Octets): readonly Service[] {
    let branch = this.#root;
    while (branch.depth < path.length) {
      const byte = path.charCodeAt(branch.depth);
      const child = byte < branch.children.length ? branch.children[byte] : undefined;
      if (child === undefined) break;
      branch = child;
    }
    return branch.services;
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

/** `inherited` holds the entries above, whose keys are prefixes of all of these. */
function buildBranch(entries: readonly Entry[], inherited: readonly Entry[], knownDepth: number): Branch {
  const depth = sharedLength(entries, knownDepth);
  const here = [...inherited, ...entries.filter(({ key }) => key.length === depth)].sort((a, b) => a.rank - b.rank);
  const groups: Entry[][] = [];
  for (const entry of entries) {
    if (entry.key.length === depth) continue;
    const byte = entry.key.charCodeAt(depth);
    groups[byte] ??= [];
    groups[byte].push(entry);
  }
  const passedDown = here.filter(({ exact }) => !exact);
  const children = Array.from(groups, (group) => group && buildBranch(group, passedDown, depth + 1));
  return { depth, services: here.map(({ service }) => service), children };
}

function sharedLength(entries: readonly Entry[], known: number): number {
  const model = entries.at(0)?.key ?? '';
  let length = known;
  while (length < model.length && entries.every(({ key }) => key[length] === model[length])) length++;
  return length;
}
