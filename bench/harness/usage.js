// The CPU time and memory of a running process and its descendants: from /proc, or else from ps.
import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync } from 'node:fs';

/** Linux reports times in these, whatever its own clock is. */
const TICKS_PER_SECOND = 100;

export function usageOf(pid) {
  const table = existsSync('/proc/self/stat') ? procTable() : psTable();
  const family = table.filter((row) => row.pid === pid);
  for (const parent of family) family.push(...table.filter((row) => row.parent === parent.pid));
  const sum = (read) => family.reduce((total, row) => total + read(row), 0);
  return { cpuSeconds: sum((row) => row.cpuSeconds), residentBytes: sum((row) => row.residentKiB()) * 1024 };
}

function procTable() {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return pids.flatMap((pid) => {
    const stat = readProc(pid, 'stat');
    if (stat === '') return [];
    // After the name, which may hold spaces: the state, the parent, and at 11 to 14 its own and its ended children's times.
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const ticks = fields.slice(11, 15).reduce((total, field) => total + Number(field), 0);
    const residentKiB = () => Number(/VmRSS:\s*(\d+)/.exec(readProc(pid, 'status'))?.[1] ?? 0);
    return [{ pid: Number(pid), parent: Number(fields[1]), cpuSeconds: ticks / TICKS_PER_SECOND, residentKiB }];
  });
}

/** Empty if the process has ended meanwhile. */
function readProc(pid, file) {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch {
    return '';
  }
}

function psTable() {
  const lines = execFileSync('ps', ['-A', '-o', 'pid=,ppid=,time=,rss='], { encoding: 'utf8' }).trim().split('\n');
  return lines.map((line) => {
    const [pid, parent, time, resident] = line.trim().split(/\s+/);
    const cpuSeconds = time.split(':').reduce((total, part) => total * 60 + Number(part), 0);
    return { pid: Number(pid), parent: Number(parent), cpuSeconds, residentKiB: () => Number(resident) };
  });
}
