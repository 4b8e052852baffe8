// Where the statistics go: a file, a pipe, or a terminal.

import type { Log } from '../../text/log.js';
import { LogFile } from '../logs/log-file.js';

const TABLES_PER_HEADING = 10;

export interface StatisticsOutput {
  /** Takes a heading and its rows. */
  show(lines: readonly string[]): void;
  reopen?(): void;
  close?(): void;
}

export function openOutput(path: string | undefined, log: Log): StatisticsOutput {
  if (path === undefined) return { show: process.stdout.isTTY ? terminalPrinter() : csvPrinter(writeUnlessBehind) };
  const file = new LogFile('statistics-file', path, log);
  return { show: csvPrinter((text) => file.write(text)), reopen: () => file.reopen(), close: () => file.close() };
}

/** The totals come again in the next table, so a pipe that nobody reads need not pile them up. */
function writeUnlessBehind(text: string): void {
  if (!process.stdout.writableNeedDrain) process.stdout.write(text);
}

function csvPrinter(write: (text: string) => void): StatisticsOutput['show'] {
  let tables = 0;
  return (lines) => write(`${lines.slice(tables++ % TABLES_PER_HEADING === 0 ? 0 : 1).join('\n')}\n`);
}

/** Draws each table over the last, unless something else has been printed below that. */
function terminalPrinter(): StatisticsOutput['show'] {
  const { stdout, stderr } = process;
  const printed = (): number => stdout.bytesWritten + (stderr.isTTY ? stderr.bytesWritten : 0);
  let drawnLines = 0;
  let printedAfterDrawing = -1;
  return (lines) => {
    const fitted = fitRows(lines, Math.max(5, (stdout.rows || Infinity) - 1));
    const erase = printed() === printedAfterDrawing ? `\x1b[${drawnLines}F\x1b[J` : '';
    const compact = fitted[1].length > (stdout.columns || Infinity) ? fitted.map(withoutTime) : fitted;
    const aligned = compact.map((line, index) => (index === 0 ? line.padStart(compact[1].length) : line));
    stdout.write(`${erase}${aligned.map((line) => line.slice(0, stdout.columns || undefined)).join('\n')}\n`);
    drawnLines = fitted.length;
    printedAfterDrawing = printed();
  };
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
