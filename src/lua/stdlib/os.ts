import { type SpawnSyncOptions, type SpawnSyncReturns, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { lstatSync, renameSync, rmdirSync, unlinkSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { join } from 'node:path';
import { unblockOutput } from '../../net/standard-streams.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import type { Arguments } from '../vm/arguments.js';
import { blocked } from '../vm/budget.js';
import type { HostResult } from '../vm/values.js';
import { attempt, type Library, pathBytes } from './library.js';
import { date, time } from './os-date.js';

/** Runs a command line in the shell, to its end. */
export function runShell(command: Octets, options: SpawnSyncOptions): SpawnSyncReturns<string | Buffer> {
  const result = blocked(() => spawnSync(toText(command) || ' ', { ...options, shell: true, maxBuffer: Infinity }));
  unblockOutput();
  return result;
}

/** Creates an empty file that only this user can read. */
export function createTemporaryFile(): Octets {
  const path = join(tmpdir(), `lua_${randomBytes(6).toString('hex')}`);
  writeFileSync(path, '', { flag: 'wx', mode: 0o600 });
  return toOctets(path);
}

/** Gives what C's `system` does: the exit code times 256, or the number of the signal. */
function execute(args: Arguments): number {
  if (args.get(1) === undefined) return 1;
  const { status, signal } = runShell(args.string(1), { stdio: 'inherit' });
  if (signal) return constants.signals[signal];
  return status === null ? -1 : status * 256;
}

function remove(args: Arguments): HostResult {
  const path = pathBytes(args.string(1));
  return attempt(() => {
    (lstatSync(path).isDirectory() ? rmdirSync : unlinkSync)(path);
    return true;
  }, args.string(1));
}

function rename(args: Arguments): HostResult {
  return attempt(() => {
    renameSync(pathBytes(args.string(1)), pathBytes(args.string(2)));
    return true;
  }, args.string(1));
}

export const os: Library = {
  date,
  time,
  execute,
  remove,
  rename,
  tmpname: createTemporaryFile,
  difftime: (args) => args.integer(1) - args.integer(2, 0),
  setlocale: (args) => (['C', 'POSIX', ''].includes(args.string(1, 'C')) ? 'C' : undefined),
  clock() {
    const { user, system } = process.cpuUsage();
    return (user + system) / 1e6;
  },
  getenv(args) {
    const value = process.env[toText(args.string(1))];
    return typeof value === 'string' ? toOctets(value) : undefined;
  },
  exit(args) {
    const code = args.get(1);
    args.vm.exit(typeof code === 'boolean' ? Number(!code) : args.integer(1, 0) & 0xff);
    return undefined;
  },
};
