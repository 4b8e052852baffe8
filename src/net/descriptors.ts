// A process with no file descriptor left can neither load a module, answer its admin API, nor take a socket from
// another. So connections are turned away while a few are still free. No system tells how many are, so they are tried.
import { closeSync, openSync } from 'node:fs';
import type { Socket } from 'node:net';
import { devNull } from 'node:os';
import type { Log } from '../text/log.js';

const RESERVE = 16;
/** How many more connections one trial vouches for. */
const STEP = 16;
/** And for how long, since files and upstream connections take descriptors too. */
const TRUSTED_MS = 250;

let open = 0;
let vouchedFor = 0;
let vouchedUntilMs = 0;

/** Counts an accepted socket until it closes. If the process cannot spare its descriptor, closes it and says why. */
export function affordSocket(socket: Socket, log: Log): boolean {
  if (open >= vouchedFor || performance.now() > vouchedUntilMs) {
    vouchedFor = open + countFree(RESERVE + STEP) - RESERVE;
    vouchedUntilMs = performance.now() + TRUSTED_MS;
  }
  if (open < vouchedFor) {
    open++;
    socket.on('close', () => open--);
    return true;
  }
  log.warn(
    `refusing a connection: the process is out of file descriptors, with ${open} connections open. ` +
      'Raise its limit with "ulimit -n", systemd\'s LimitNOFILE or Docker\'s --ulimit nofile.',
  );
  socket.destroy();
  return false;
}

function countFree(most: number): number {
  const taken: number[] = [];
  try {
    while (taken.length < most) taken.push(openSync(devNull, 'r'));
    return most;
  } catch (error) {
    // Any other failure, as in a sandbox without the null device, says nothing about descriptors.
    return /^E[MN]FILE$/.test(`${(error as NodeJS.ErrnoException).code}`) ? taken.length : most;
  } finally {
    for (const descriptor of taken) closeSync(descriptor);
  }
}
