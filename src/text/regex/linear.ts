// Runs a pattern on RE2's algorithm, whose time is linear in the subject, where that gives ECMAScript's answer.
import { createRequire } from 'node:module';
import type { RE2JS } from 're2js';
import type { Octets } from '../octets.js';
import { canBeEmpty } from './analysis.js';
import { type ByteSet, hasByte, type RegexNode } from './syntax.js';

/** `whole` matches all of a subject, `search` finds the first match in it, and `group` that match's first group. */
export type Mode = 'whole' | 'search' | 'group';

/** Gives the text that matched. */
export type Engine = (subject: Octets) => Octets | undefined;

/** Undefined if the pattern needs backtracking, or is beyond RE2's limits. */
export function linearEngine(node: RegexNode, mode: Mode): Engine | undefined {
  if (mode === 'group' || !isTranslatable(node, mode)) return undefined;
  const library: typeof import('re2js') = createRequire(import.meta.url)('re2js');
  let regex: RE2JS;
  try {
    regex = library.RE2JS.compile(translate(node));
  } catch {
    return undefined;
  }
  if (mode === 'whole') return (subject) => (regex.testExact(subject) ? subject : undefined);
  return (subject) => {
    const matcher = regex.matcher(subject);
    return matcher.find() ? subject.slice(matcher.start(), matcher.end()) : undefined;
  };
}

function isTranslatable(node: RegexNode, mode: Mode): boolean {
  if (node.kind === 'lookaround' || node.kind === 'opaque') return false;
  if ('items' in node) return node.items.every((item) => isTranslatable(item, mode));
  if (node.kind !== 'repeat') return true;
  // ECMAScript refuses a round that takes nothing and RE2 accepts it, so they can prefer different matches.
  return (mode === 'whole' || !canBeEmpty(node.body)) && isTranslatable(node.body, mode);
}

function translate(node: RegexNode): string {
  switch (node.kind) {
    case 'byte':
      return translateSet(node.set);
    case 'sequence':
      return node.items.map(translate).join('');
    case 'choice':
      return `(?:${node.items.map(translate).join('|')})`;
    case 'repeat':
      return `(?:${translate(node.body)}){${node.min},${node.max === Infinity ? '' : node.max}}${node.lazy ? '?' : ''}`;
    default:
      return 'token' in node ? node.token : '';
  }
}

function translateSet(set: ByteSet): string {
  let members = '';
  for (let byte = 0; byte < 256; byte++) if (hasByte(set, byte)) members += `\\x{${byte.toString(16)}}`;
  // No byte is U+0100, so that stands for the empty set.
  return `[${members || '\\x{100}'}]`;
}
