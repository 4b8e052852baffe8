// What can be said of a pattern without running it. Every answer errs on the safe side.
import type { Octets } from '../octets.js';
import { ALL_BYTES, type ByteSet, type RegexNode, type RepeatNode } from './syntax.js';

/** The runs of bytes that every match has, in order. It starts with the first and ends with the last; either may be empty. */
export function literalOutline(node: RegexNode): Octets[] {
  if (node.kind !== 'sequence') return ['', ''];
  const runs: number[][] = [[]];
  for (const item of node.items) {
    if (item.kind === 'anchor') continue;
    if (item.kind !== 'byte' || item.set === 0n || (item.set & (item.set - 1n)) !== 0n) runs.push([]);
    else runs[runs.length - 1].push(Math.round(Math.log2(Number(item.set))));
  }
  return runs.map((run) => Buffer.from(run).toString('latin1'));
}

export function canBeEmpty(node: RegexNode): boolean {
  switch (node.kind) {
    case 'byte':
      return false;
    case 'sequence':
      return node.items.every(canBeEmpty);
    case 'choice':
      return node.items.some(canBeEmpty);
    case 'repeat':
      return node.min === 0 || canBeEmpty(node.body);
    default:
      return true;
  }
}

/** A bound on some count, by the length of the subject. */
type Bound = (length: number) => number;

/**
 * Bounds the steps that a backtracking engine can take from one starting point. The engine walks paths through the
 * pattern, and a path forks only where the next byte does not settle the way on: any other wrong turn fails at once.
 */
export function stepBound(node: RegexNode, blind = false): Bound {
  const paths = pathBound(node, 0n, blind);
  const work = workBound(node);
  return (length) => paths(length) * (length + 1) * work(length);
}

/** `follow` is the bytes that can come after the node. With `blind`, no turn is taken to fail at once. */
function pathBound(node: RegexNode, follow: ByteSet, blind: boolean): Bound {
  switch (node.kind) {
    case 'sequence':
      return sequencePaths(node.items, follow, blind);
    case 'choice':
      return choicePaths(node.items, follow, blind);
    case 'repeat':
      return repeatPaths(node, follow, blind);
    default:
      return () => 1;
  }
}

function sequencePaths(items: readonly RegexNode[], follow: ByteSet, blind: boolean): Bound {
  const bounds: Bound[] = [];
  let next = follow;
  for (const item of items.toReversed()) {
    if (item.kind !== 'byte') bounds.push(pathBound(item, next, blind));
    next = firstBytes(item, next);
  }
  return (length) => bounds.reduce((product, bound) => product * bound(length), 1);
}

function choicePaths(items: readonly RegexNode[], follow: ByteSet, blind: boolean): Bound {
  const bounds = items.map((item) => pathBound(item, follow, blind));
  let forks = blind || items.filter(canBeEmpty).length > 1;
  let seen = 0n;
  for (const item of items) {
    const first = firstBytes(item, follow);
    forks ||= (seen & first) !== 0n;
    seen |= first;
  }
  return (length) =>
    bounds.reduce((total, bound) => (forks ? total + bound(length) : Math.max(total, bound(length))), 0);
}

function repeatPaths({ body, min, max }: RepeatNode, follow: ByteSet, blind: boolean): Bound {
  const first = firstBytes(body, 0n);
  const bodyPaths = pathBound(body, max > 1 ? first | follow : follow, blind);
  const mayIdle = canBeEmpty(body);
  const forks = blind || mayIdle || (first & follow) !== 0n;
  return (length) => {
    // Only the rounds up to `min` may take nothing.
    const rounds = Math.min(max, length + 1 + (mayIdle ? min : 0));
    const exits = forks ? Math.max(rounds - min, 0) + 1 : 1;
    return exits * (mayIdle ? min + 1 : 1) * bodyPaths(length) ** rounds;
  };
}

/** The bytes that can come first, when `follow` can come after the node. */
function firstBytes(node: RegexNode, follow: ByteSet): ByteSet {
  switch (node.kind) {
    case 'byte':
      return node.set;
    case 'sequence':
      return node.items.reduceRight((next, item) => firstBytes(item, next), follow);
    case 'choice':
      return node.items.reduce((set, item) => set | firstBytes(item, follow), 0n);
    case 'repeat':
      return firstBytes(node.body, follow) | (node.min === 0 ? follow : 0n);
    case 'opaque':
      return ALL_BYTES;
    default:
      return follow;
  }
}

/** Bounds what the engine tries at one byte of a path. */
function workBound(node: RegexNode): Bound {
  // A lookaround runs in full at each visit, and perhaps backwards, where the next byte says nothing.
  if (node.kind === 'lookaround') return stepBound(node.body, true);
  if (node.kind === 'opaque') return (length) => length + 1;
  const parts = 'items' in node ? node.items : 'body' in node ? [node.body] : [];
  // A run of single bytes fails at its first.
  const bounds = parts.filter(({ kind }) => kind !== 'byte').map(workBound);
  return (length) => bounds.reduce((sum, bound) => sum + bound(length), 1);
}
