import { test } from 'node:test';
import { fuzz, TARGETS } from './targets.js';

const SEEDS = 300;

for (const name of Object.keys(TARGETS)) {
  test(`${name} survives ${SEEDS} fuzzed cases`, () => {
    for (let seed = 1; seed <= SEEDS; seed++) fuzz(name, seed);
  });
}
