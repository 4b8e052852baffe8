import type { Log } from './log.js';

/** Peers can provoke warnings and errors at will, so only so many of each are written each second. */
const ENTRIES_PER_SECOND = 20;

/** A log that writes timestamped lines, and says how many it left out. */
export function lineLog(write: (line: string) => void): Log {
  return { warn: limited('warning', write), error: limited('error', write) };
}

/** Drops a line rather than queue it without bound, when nobody reads the other end. */
export function writeToStderr(text: string): void {
  if (process.stderr.writableLength < 1024 * 1024) process.stderr.write(text);
}

function limited(level: string, write: (line: string) => void): (message: string) => void {
  let second = 0;
  let entries = 0;
  const writeEntry = (message: string): void => write(`${new Date().toISOString()} ${level}: ${message}\n`);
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
