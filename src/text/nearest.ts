const MIN_SIMILARITY = 0.55;
/** Two letters that have changed places are the likeliest slip of all. */
const SWAP_SIMILARITY = 0.99;

/** The known word that was most likely meant, if any is close. */
export function nearestWord(word: string, known: readonly string[]): string | undefined {
  const typed = simplify(word);
  let nearest: string | undefined;
  let best = MIN_SIMILARITY;
  for (const candidate of known) {
    const simple = simplify(candidate);
    const score = similarity(typed, simple);
    // A part of a word, such as "status" for "status-code", counts as close however much is missing.
    const isPart = typed.length >= 3 && (simple.includes(typed) || typed.includes(simple));
    const credit = isSwap(typed, simple)
      ? SWAP_SIMILARITY
      : isPart
        ? MIN_SIMILARITY + score * (1 - MIN_SIMILARITY)
        : score;
    if (credit > best) {
      nearest = candidate;
      best = credit;
    }
  }
  return nearest;
}

/** From 0 for nothing in common to 1 for the same text. */
export function similarity(a: string, b: string): number {
  return 1 - editDistance(a, b) / Math.max(a.length, b.length, 1);
}

function isSwap(a: string, b: string): boolean {
  return a.length === b.length && editDistance(a, b) === 1 && [...a].sort().join() === [...b].sort().join();
}

function simplify(word: string): string {
  return word.slice(0, 100).toLowerCase().replace(/[-_ ]/g, '');
}

/** The fewest insertions, deletions, substitutions and swaps of neighbours that turn one text into the other. */
function editDistance(a: string, b: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: b.length + 1 }, (_, column) => column);
  for (let row = 1; row <= a.length; row++) {
    const current = [row];
    for (let column = 1; column <= b.length; column++) {
      const substitution = previous[column - 1] + (a[row - 1] === b[column - 1] ? 0 : 1);
      const swapped = row > 1 && column > 1 && a[row - 1] === b[column - 2] && a[row - 2] === b[column - 1];
      const swap = swapped ? older[column - 2] + 1 : substitution;
      current.push(Math.min(substitution, swap, previous[column] + 1, current[column - 1] + 1));
    }
    older = previous;
    previous = current;
  }
  return previous[b.length];
}

/** A sentence to add to an error, with a space before it; or nothing, if no known word is close. */
export function didYouMean(word: string, known: readonly string[]): string {
  const nearest = nearestWord(word, known);
  return nearest === undefined ? '' : ` Did you mean "${nearest}"?`;
}
