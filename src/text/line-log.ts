import type { Log } from './log.js';

/** Peers can provoke warnings and errors at will, so only so many of each are written each second. */
const ENTRIES_PER_SECOND = 20;

/** A log that writes timestamped lines, and says how many it left out. */
export function lineLog(write: (line: string) => void): Log {
  const stamped = (level: string) => (message: string) => write(`${new Date().toISOString()} ${level}: ${message}\n`);
  return rateLimited({ warn: stamped('warning'), error: stamped('error') });
}

export function rateLimited({ warn, error }: Log): Log {
  return { warn: limited(warn), error: limited(error) };
}

/** Drops a line rather than queue it without bound, when nobody reads the other end. */
export function writeToStderr(text: string): void {
  if (process.stderr.writableLength < 1024 * 1024) process.stderr.write(text);
}

function limited(writeEntry: (message: string) => void): (message: string) => void {
  let second = 0;
  let entries = 0;
  return (message) => {
    const now = Math.floor(Date.now() / 1000);
    if (now !== second) {
      if (entries > ENTRIES_PER_SECOND) writeEntry(`${entries - ENTRIES_PER_SECOND} more were left out`);
      second = now;
      entries = 0;
    }
    if (++entries <= ENTRIES_PER_SECOND) writeEntry(message);
  };
}
