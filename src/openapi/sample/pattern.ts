// Makes text that a regex matches. It does not heed lookarounds or back-references, so the result must be checked.
import { hasByte, parseRegex, type RegexNode } from '../../text/regex/syntax.js';

/** A set gives a character from the first of these that it has any of. */
const ALPHABETS = ['1234567890', 'abcdefghijklmnopqrstuvwxyz', 'ABCDEFGHIJKLMNOPQRSTUVWXYZ', '-_. :/+=@'];
const PRINTABLE = String.fromCharCode(...Array.from({ length: 95 }, (_, index) => 0x20 + index));
const MAX_LENGTH = 10_000;

/** `variant` picks among the alternatives, the first for 0. A repeat goes round `rounds` times, if it may. */
export function textMatching(pattern: string, variant: number, rounds: number): string {
  let text = '';
  let steps = 0;
  function write(node: RegexNode, isNested: boolean): void {
    if (++steps > MAX_LENGTH) return;
    if (node.kind === 'byte') text += characterOf(node.set, text.length + variant);
    else if (node.kind === 'sequence') for (const item of node.items) write(item, isNested);
    else if (node.kind === 'choice') write(node.items[variant % node.items.length], isNested);
    else if (node.kind === 'repeat') {
      const isRun = node.body.kind === 'byte' && node.max > 1 && !isNested;
      const count = Math.min(Math.max(node.min, isRun ? rounds : 0), node.max, MAX_LENGTH);
      for (let round = 0; round < count; round++) write(node.body, isNested || count > 1);
    }
  }
  try {
    // The parser knows bytes alone, and any letter stands for a class of letters.
    write(parseRegex(pattern.replace(/\\p\{N\w*\}/g, '1').replace(/\\p\{[\w=]+\}/g, 'a')), false);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  return text;
}

function characterOf(set: bigint, position: number): string {
  const within = (alphabet: string): string[] => [...alphabet].filter((each) => hasByte(set, each.charCodeAt(0)));
  const [digits, lower, ...others] = [...ALPHABETS, PRINTABLE].map(within);
  // Where any letter will do, a word looks more real than a number.
  const choices = [lower.length === 26 ? lower : digits, lower, ...others].find(({ length }) => length > 0) ?? [''];
  return choices[position % choices.length];
}
