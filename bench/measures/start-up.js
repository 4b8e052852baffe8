import { once } from 'node:events';
import { Process } from '../harness/process.js';
import { alternate } from '../harness/rounds.js';
import { scratchFile } from '../harness/scratch.js';
import { compareAll } from '../report/comparison.js';
import { configFile, H2MOCK } from '../workloads/servers.js';

const STARTS_PER_ROUND = 5;

/** From spawning to the first line of output, which h2mock prints once it listens. */
export async function startUpTime(services, targets, { rounds }) {
  const bare = scratchFile('bare.cjs', "require('node:fs').writeSync(1, 'addr: none\\n');");
  const sides = [
    { name: 'h2mock', command: [...H2MOCK, configFile(0, services)] },
    { name: 'bare node', command: [process.execPath, bare], targets },
  ];
  const samples = await alternate(sides, rounds * STARTS_PER_ROUND, async ({ command }) => {
    const spawnedAt = performance.now();
    const program = new Process(command);
    await Promise.race([once(program.child.stdout, 'data'), program.exited]);
    const ms = performance.now() - spawnedAt;
    if (!program.stdout.startsWith('addr:')) throw program.failure('did not start');
    await program.stop();
    return ms;
  });
  return compareAll('time to listen', 'ms', sides, samples);
}
