import { onStall } from '../net/standard-streams.js';

const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** npm passes on a Ctrl-C that the terminal has sent us already. That is one request, not two. */
const ECHO_MS = 250;
/** Once all else is closed, how long the reader of the output has to take the rest. */
const LAST_OUTPUT_MS = 2000;

interface Stoppable {
  close(): Promise<void>;
  destroy(): void;
}

/** Closes the target gracefully at SIGINT or SIGTERM, and at once at a second. Resolves when it is closed. */
export function closeOnSignal(target: Stoppable): Promise<void> {
  onStall(restoreDefaultActions);
  return new Promise((resolve) => {
    let firstMs: number | undefined;
    const closeThenExit = (waitMs: number): Promise<void> =>
      target.close().finally(() => setTimeout(() => process.exit(), waitMs).unref());
    const stop = (): void => {
      if (firstMs === undefined) {
        firstMs = performance.now();
        resolve(closeThenExit(LAST_OUTPUT_MS));
      } else if (performance.now() - firstMs > ECHO_MS) {
        target.destroy();
        void closeThenExit(ECHO_MS);
      }
    };
    for (const signal of STOP_SIGNALS) process.on(signal, stop);
  });
}

/** No listener can run while the thread is stuck, so the system is left to end the process. Returns the way back. */
function restoreDefaultActions(): () => void {
  const removed = STOP_SIGNALS.flatMap((signal) => process.listeners(signal).map((listener) => ({ signal, listener })));
  for (const { signal, listener } of removed) process.off(signal, listener);
  return () => {
    for (const { signal, listener } of removed) process.on(signal, listener);
  };
}
