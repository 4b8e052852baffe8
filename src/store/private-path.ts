// Where a store is served. A holder that is killed cannot remove its folder, so its workers do, or the next holder.
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { lstatSync, mkdtempSync, rmSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import type { StoreAddress } from './store.js';

const WINDOWS = process.platform === 'win32';
/** macOS cuts a socket's path at 104 bytes, and we add up to 34 to the folder's. */
const MAX_TMPDIR_BYTES = 68;
const FOLDER = /^h2mock-store-(\d+)-\w{6}$/;
const SOCKET = 'store';

/** A socket in a folder of mode 0700, or a named pipe, to which Windows lets no other user write. */
export function privatePath(): string {
  if (WINDOWS) return `\\\\.\\pipe\\h2mock-store-${randomUUID()}`;
  return join(mkdtempSync(join(parentFolder(), `h2mock-store-${process.pid}-`)), SOCKET);
}

export function removePath(path: string): void {
  if (!WINDOWS) rmSync(dirname(path), { recursive: true, force: true });
}

/** For a worker, whose channel closes only when the main process has ended. */
export function removeWhenOrphaned(address: StoreAddress): void {
  if (address.kind === 'served') process.prependListener('disconnect', () => removePath(address.path));
}

/** Removes this user's folders whose holders have ended. What cannot be read or removed is left. */
export async function removeAbandoned(): Promise<void> {
  const parent = parentFolder();
  const names = WINDOWS ? [] : await readdir(parent).catch(() => []);
  await Promise.allSettled(
    names.map(async (name) => {
      const pid = FOLDER.exec(name)?.[1];
      if (pid === undefined || isRunning(Number(pid))) return;
      const folder = lstatSync(join(parent, name));
      const path = join(parent, name, SOCKET);
      if (folder.isDirectory() && folder.uid === process.getuid?.() && (await refuses(path))) removePath(path);
    }),
  );
}

function parentFolder(): string {
  return Buffer.byteLength(tmpdir()) > MAX_TMPDIR_BYTES ? '/tmp' : tmpdir();
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ESRCH';
  }
}

/** Containers can share a folder without seeing each other's processes, so an unknown process id is no proof. */
async function refuses(path: string): Promise<boolean> {
  const socket = connect(path);
  try {
    await once(socket, 'connect');
    return false;
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'ECONNREFUSED';
  } finally {
    socket.destroy();
  }
}
