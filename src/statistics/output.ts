// Where the statistics go: a file, a pipe, or a terminal.
import { closeSync, openSync, writeFileSync } from 'node:fs';
import { fileErrorReason } from '../text/file-error.js';
import type { Log } from '../text/log.js';
import { UserError } from '../text/user-error.js';

const TABLES_PER_HEADING = 10;

export interface StatisticsOutput {
  /** Takes a heading and its rows. */
  show(lines: readonly string[]): void;
  close(): void;
}

export function openOutput(file: string | undefined, log: Log): StatisticsOutput {
  if (file !== undefined) return fileOutput(file, log);
  if (process.stdout.isTTY) return terminalOutput();
  return csvOutput(
    (text) => {
      // The totals come again in the next table, so a pipe that nobody reads need not pile them up.
      if (!process.stdout.writableNeedDrain) process.stdout.write(text);
    },
    () => {},
  );
}

function csvOutput(write: (text: string) => void, close: () => void): StatisticsOutput {
  let tables = 0;
  return { show: (lines) => write(`${lines.slice(tables++ % TABLES_PER_HEADING === 0 ? 0 : 1).join('\n')}\n`), close };
}

function fileOutput(file: string, log: Log): StatisticsOutput {
  const failure = (error: unknown): string => `statistics-file: cannot write to ${file}: ${fileErrorReason(error)}.`;
  let descriptor: number;
  try {
    descriptor = openSync(file, 'a');
  } catch (error) {
    throw new UserError(`${failure(error)} Name a file in a folder that exists and is writable.`);
  }
  const write = (text: string): void => {
    try {
      writeFileSync(descriptor, text);
    } catch (error) {
      log.error(failure(error));
    }
  };
  return csvOutput(write, () => closeSync(descriptor));
}

/** Draws each table over the last, unless something else has been printed below that. */
function terminalOutput(): StatisticsOutput {
  const { stdout, stderr } = process;
  const printed = (): number => stdout.bytesWritten + (stderr.isTTY ? stderr.bytesWritten : 0);
  let drawnLines = 0;
  let printedAfterDrawing = -1;
  const show = (lines: readonly string[]): void => {
    const fitted = fitRows(lines, Math.max(5, (stdout.rows || Infinity) - 1));
    const erase = printed() === printedAfterDrawing ? `\x1b[${drawnLines}F\x1b[J` : '';
    const compact = fitted[1].length > (stdout.columns || Infinity) ? fitted.map(withoutTime) : fitted;
    const aligned = compact.map((line, index) => (index === 0 ? line.padStart(compact[1].length) : line));
    stdout.write(`${erase}${aligned.map((line) => line.slice(0, stdout.columns || undefined)).join('\n')}\n`);
    drawnLines = fitted.length;
    printedAfterDrawing = printed();
  };
  return { show, close: () => {} };
}

function withoutTime(line: string): string {
  return line.slice(line.indexOf(',') + 1);
}

/** The cursor cannot go back above the screen, so a long table loses rows from its middle. */
function fitRows(lines: readonly string[], rows: number): readonly string[] {
  if (lines.length <= rows) return lines;
  const hidden = lines.length - rows + 1;
  return [...lines.slice(0, rows - 3), `... and ${hidden} more; "statistics-file" gets them all`, ...lines.slice(-2)];
}
