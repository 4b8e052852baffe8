// Narrows entries to those whose rules might hold. It is a tree: each level goes by one clue of its entries, and a
// node sends its entries down only once it has more than a few. An entry lies on one path, or on one for each text of
// its last clue, so memory is linear. It may offer an entry that does not match, but never leaves out one that does.
import type { Octets } from '../../text/octets.js';
import type { RequestValues, ValueReader } from '../request-values.js';
import { Rule } from '../rule.js';
import { valueId } from '../sources.js';
import type { Clue } from './clue.js';
import { leafRules } from './leaves.js';
import { type Finder, TextTable } from './text-table.js';

/** Trying so many entries in turn costs no more than looking one up. */
const FEW_ENTRIES = 4;

interface Node<Entry> {
  entries: Entry[];
  /** Set if there is just the one. Among many nodes each list is cold in the processor's cache. */
  sole: Entry | undefined;
  /** Undefined until it has had more than a few entries. */
  branches: Branch<Entry>[] | undefined;
  /** The last search that came here. */
  search: number;
}

/** The children that go by one value, and one place in it. */
interface Branch<Entry> {
  readonly id: string;
  readonly read: ValueReader;
  readonly children: TextTable<Node<Entry>>;
}

interface Key extends Clue {
  readonly rule: Rule;
}

export class RuleIndex<Entry> implements Finder<Node<Entry>> {
  readonly #root = emptyNode<Entry>();
  readonly #rulesOf: (entry: Entry) => readonly Rule[];
  #search = 0;
  /** The nodes that the search has yet to look into. */
  readonly #reached: Node<Entry>[] = [];

  constructor(rulesOf: (entry: Entry) => readonly Rule[]) {
    this.#rulesOf = rulesOf;
  }

  add(entry: Entry): void {
    this.#add(this.#root, entry, keysOf(this.#rulesOf(entry)), 0);
  }

  remove(entry: Entry): void {
    this.#remove(this.#root, entry, keysOf(this.#rulesOf(entry)), 0);
  }

  /** The list is not the caller's to change. */
  lookUp(values: RequestValues): readonly Entry[] {
    if (this.#root.branches === undefined) return this.#root.entries;
    const reached = this.#reached;
    let offered: readonly Entry[] = this.#root.entries;
    let own = false;
    this.#search++;
    this.#follow(this.#root, values);
    for (let node = reached.pop(); node !== undefined; node = reached.pop()) {
      this.#follow(node, values);
      if (offered.length === 0) {
        offered = node.sole === undefined ? node.entries : [node.sole];
      } else if (node.entries.length > 0) {
        if (!own) offered = offered.slice();
        own = true;
        for (const entry of node.entries) (offered as Entry[]).push(entry);
      }
    }
    return offered;
  }

  /** At most `limit` of the entries that a request leads to, taking any few ways on wherever it has none. */
  lookNear(values: RequestValues, limit: number): Entry[] {
    const near: Entry[] = [];
    this.#search++;
    for (let node: Node<Entry> | undefined = this.#root; node && near.length < limit; node = this.#reached.pop()) {
      const others = this.#reached.length;
      near.push(...node.entries.slice(0, FEW_ENTRIES));
      this.#follow(node, values);
      if (this.#reached.length > others) continue;
      for (const { children } of node.branches?.slice(0, FEW_ENTRIES) ?? []) {
        const [first, second] = children.items.values();
        this.#reached.unshift(...(second ? [first, second] : [first]));
      }
    }
    this.#reached.length = 0;
    return near;
  }

  found(node: Node<Entry>): void {
    if (node.search !== this.#search) this.#reached.push(node);
    node.search = this.#search;
  }

  #follow({ branches }: Node<Entry>, values: RequestValues): void {
    if (branches === undefined) return;
    for (let index = 0; index < branches.length; index++) {
      const { read, children } = branches[index];
      const found = read(values);
      for (let each = 0; each < found.length; each++) children.search(found[each], this);
    }
  }

  #add(node: Node<Entry>, entry: Entry, keys: readonly Key[], depth: number): void {
    if (node.branches !== undefined && depth < keys.length) {
      const { children } = branchFor(node.branches, keys[depth]);
      for (const key of childKeys(children, keys[depth].texts)) {
        const child = children.items.get(key) ?? emptyNode();
        children.items.set(key, child);
        this.#add(child, entry, keys, depth + 1);
      }
    } else if (node.entries.length === 0) {
      // A push would set room aside for sixteen more.
      node.entries = [entry];
    } else if (node.entries.push(entry) > FEW_ENTRIES && node.branches === undefined) {
      node.branches = [];
      for (const each of node.entries.splice(0)) this.#add(node, each, keysOf(this.#rulesOf(each)), depth);
    }
    noteSole(node);
  }

  #remove(node: Node<Entry>, entry: Entry, keys: readonly Key[], depth: number): void {
    if (node.branches === undefined || depth === keys.length) {
      node.entries.splice(node.entries.indexOf(entry), 1);
      noteSole(node);
      return;
    }
    const branch = branchFor(node.branches, keys[depth]);
    const { items } = branch.children;
    for (const key of childKeys(branch.children, keys[depth].texts)) {
      const child = items.get(key) as Node<Entry>;
      this.#remove(child, entry, keys, depth + 1);
      if (child.entries.length === 0 && !child.branches?.length) items.delete(key);
    }
    if (items.size === 0) node.branches.splice(node.branches.indexOf(branch), 1);
  }
}

function emptyNode<Entry>(): Node<Entry> {
  return { entries: [], sole: undefined, branches: undefined, search: 0 };
}

function noteSole<Entry>(node: Node<Entry>): void {
  node.sole = node.entries.length === 1 ? node.entries[0] : undefined;
}

function branchFor<Entry>(branches: Branch<Entry>[], { rule, place }: Key): Branch<Entry> {
  const id = `${place} ${valueId(rule.config.value)}`;
  let branch = branches.find((each) => each.id === id);
  if (branch === undefined) {
    branch = { id, read: rule.read, children: new TextTable(place) };
    branches.push(branch);
  }
  return branch;
}

function childKeys(children: TextTable<unknown>, texts: readonly Octets[]): Set<number> {
  return new Set(texts.map((text) => children.keyOf(text)));
}

/** The path comes first, since it most often tells services apart. The method hardly does, and is left out. */
function keysOf(rules: readonly Rule[]): Key[] {
  const keys = [...rules.filter((rule) => rule.about === 'path'), ...rules.filter((rule) => rule.about === 'other')]
    .flatMap((rule) => [rule, ...leafRules(rule.config).map((leaf) => new Rule(leaf, rule.context))])
    .flatMap((rule) => rule.test.clues.map((clue) => ({ ...clue, rule })))
    .filter(({ place, texts }) => texts.length > 0 && !(place === 'inside' && texts.includes('')));
  const choice = keys.find(({ texts }) => texts.length > 1);
  return [...keys.filter(({ texts }) => texts.length === 1), ...(choice ? [choice] : [])];
}
