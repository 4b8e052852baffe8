// Measures the sides of a comparison in turn, so that a change in the machine's speed falls on all alike.
import { onPath } from '../../test/support/programs.js';
import { drive, probe } from './h2load.js';

const NODE_WARM_UP_SPELLS = { least: 3, most: 8 };
/** A spell with this many times the answers of the best before it shows that V8 is still compiling. */
const STILL_WARMING = 1.08;

/** Gives each side's samples. Every other round goes backwards. */
export async function alternate(sides, rounds, measure) {
  const samples = sides.map(() => []);
  for (let round = 0; round < rounds; round++) {
    const order = round % 2 === 0 ? [...sides.keys()] : [...sides.keys()].reverse();
    for (const index of order) samples[index].push(await measure(sides[index]));
  }
  return samples;
}

export function isInstalled({ server: { program } }) {
  return program === undefined || onPath(program);
}

export function absentees(sides) {
  return sides.filter((side) => !isInstalled(side)).map(({ server }) => ({ absent: server.program }));
}

/** Starts the servers that are installed, and gives each time to compile its code and size its heap. */
export async function startWarm(sides, seconds) {
  const started = [];
  for (const side of sides.filter(isInstalled)) {
    const { url, process } = await side.server.start();
    const { name, program } = side.server;
    await probe(url, side.traffic).catch((error) => {
      throw new Error(`${process.failure('did not answer as it should').message}\n${error.message}`);
    });
    // V8 compiles on the core that it serves on, and again when the first connections have closed.
    const { least, most } = program === undefined ? NODE_WARM_UP_SPELLS : { least: 1, most: 1 };
    for (let spell = 1, best = 0; spell <= most; spell++) {
      const answers = await drive(url, side.traffic, seconds);
      if (spell >= least && answers < best * STILL_WARMING) break;
      best = Math.max(best, answers);
    }
    started.push({ ...side, name, url, process });
  }
  return started;
}
