import type { Octets } from '../../text/octets.js';

/** Says that a value has one of these texts in this place. A `number` is the whole, in its canonical spelling. */
export interface Clue {
  readonly place: 'whole' | 'start' | 'end' | 'inside' | 'number';
  readonly texts: readonly Octets[];
}

/** Takes the literal parts of a pattern, between each two of which anything may come. */
export function cluesOfOutline(outline: readonly Octets[]): Clue[] {
  if (outline.length === 1) return [{ place: 'whole', texts: outline }];
  const clues: Clue[] = [
    { place: 'start', texts: outline.slice(0, 1) },
    { place: 'end', texts: outline.slice(-1) },
    ...outline.slice(1, -1).map((text): Clue => ({ place: 'inside', texts: [text] })),
  ];
  return clues.filter(({ texts }) => texts[0] !== '');
}
