const STOP_SIGNALS = ['SIGINT', 'SIGTERM'] as const;
/** npm passes on a Ctrl-C that the terminal has sent us already. That is one request, not two. */
const ECHO_MS = 250;

interface Stoppable {
  close(): Promise<void>;
  destroy(): void;
}

/** Closes the target gracefully at SIGINT or SIGTERM, and at once at a second. Resolves when it is closed. */
export function closeOnSignal(target: Stoppable): Promise<void> {
  return new Promise((resolve) => {
    let firstMs: number | undefined;
    const stop = (): void => {
      if (firstMs === undefined) {
        firstMs = performance.now();
        resolve(target.close());
      } else if (performance.now() - firstMs > ECHO_MS) {
        target.destroy();
      }
    };
    for (const signal of STOP_SIGNALS) process.on(signal, stop);
  });
}
