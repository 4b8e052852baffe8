import { drive } from '../harness/h2load.js';
import { absentees, alternate, isInstalled } from '../harness/rounds.js';
import { compareAll } from '../report/comparison.js';

const MIB = 1024 * 1024;

/** Of a fresh server: once it listens, and after a spell of full load. */
export async function residentMemory(sides, { rounds, seconds }) {
  const installed = sides.filter(isInstalled).map((side) => ({ ...side, name: side.server.name }));
  const samples = await alternate(installed, rounds, async ({ server, traffic }) => {
    const { url, process } = await server.start();
    const idle = process.usage().residentBytes / MIB;
    await drive(url, traffic, seconds);
    const loaded = process.usage().residentBytes / MIB;
    await process.stop();
    return { idle, loaded };
  });
  const only = (key) => samples.map((side) => side.map((sample) => sample[key]));
  return [
    ...compareAll('resident at start', 'MiB', installed, only('idle')),
    ...compareAll('resident after load', 'MiB', installed, only('loaded')),
    ...absentees(sides),
  ];
}
