// Keeps a pipe that nobody reads from making the process deaf to signals.

/** How long a transfer may get nowhere before that counts as a stall. */
const STALL_MS = 500;

const neverSignalled = new Int32Array(new SharedArrayBuffer(4));
let beginStall: (() => () => void) | undefined;

/** `begin` is called when this thread is stuck in `patiently`, and what it returns when the thread goes on. */
export function onStall(begin: () => () => void): void {
  beginStall = begin;
}

/** Node makes the standard streams non-blocking when they are pipes, but a script expects C's patience. */
export function patiently(transfer: () => number): number {
  let endStall: (() => void) | undefined;
  try {
    for (let waitedMs = 0; ; waitedMs++) {
      try {
        return transfer();
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      }
      if (waitedMs === STALL_MS) endStall = beginStall?.();
      Atomics.wait(neverSignalled, 0, 0, 1);
    }
  } finally {
    endStall?.();
  }
}

/** A child that shares an output pipe makes it blocking for its parent too. The way back is not public. */
export function unblockOutput(): void {
  if (process.platform === 'win32') return;
  for (const stream of [process.stdout, process.stderr]) {
    if (!stream.isTTY) (stream as { _handle?: { setBlocking?(on: boolean): void } })._handle?.setBlocking?.(false);
  }
}
