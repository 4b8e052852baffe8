// Keeps the server and the load on a core each, where taskset can.
import { spawnSync } from 'node:child_process';

/** The cores that this process may use, which in a container need not start at 0. */
function allowedCores() {
  const { stdout, status } = spawnSync('taskset', ['-p', String(process.pid)], { encoding: 'utf8' });
  if (status !== 0) return [];
  const bits = [...BigInt(`0x${stdout.trim().split(' ').at(-1)}`).toString(2)].reverse();
  return bits.flatMap((bit, core) => (bit === '1' ? [core] : []));
}

const cores = allowedCores();
const CORE_OF = { server: cores.at(0), load: cores.at(-1) };

export const pinning = cores.length >= 2;

/** For the load that this process sends itself. What it starts on no core in particular may still use them all. */
export function pinSelf() {
  if (pinning) spawnSync('taskset', ['-a', '-p', '-c', String(CORE_OF.load), String(process.pid)]);
}

/** `core` is `server`, `load`, or undefined for any. */
export function pinned(command, core) {
  return pinning ? ['taskset', '-c', String(CORE_OF[core] ?? cores), ...command] : command;
}
