import { createHash } from 'node:crypto';
import { Random } from '../../router/random.js';

/** Seeds are texts, so that a part of a run can have a sequence of its own by adding its name to the run's seed. */
export function randomFrom(seed: string): Random {
  return new Random(createHash('sha256').update(seed).digest().readUIntLE(0, 6));
}

export function seedFor(seed: string | number | undefined, ...part: (string | number)[]): string | undefined {
  return seed === undefined ? undefined : JSON.stringify([seed, ...part]);
}
