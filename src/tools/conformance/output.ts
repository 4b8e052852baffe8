// What a client command prints. All of it is counted, and its start is kept.
import type { Readable } from 'node:stream';
import { escapeOctets, toOctets } from '../../text/octets.js';

const KEPT_OUTPUT_BYTES = 16 * 1024;
const SHOWN_OUTPUT_LINES = 5;
const SHOWN_LINE_LENGTH = 200;

export interface Output {
  /** The start of it. */
  readonly text: string;
  readonly bytes: number;
}

export function capture(stream: Readable): () => Output {
  const kept: Buffer[] = [];
  let bytes = 0;
  stream.on('data', (chunk: Buffer) => {
    if (bytes < KEPT_OUTPUT_BYTES) kept.push(chunk.subarray(0, KEPT_OUTPUT_BYTES - bytes));
    bytes += chunk.length;
  });
  return () => ({ text: Buffer.concat(kept).toString(), bytes });
}

/** Escaped, for a terminal. */
export function firstLines({ text }: Output): string[] {
  const lines = text.split(/\r?\n/).filter(Boolean).slice(0, SHOWN_OUTPUT_LINES);
  return lines.map((line) => escapeOctets(toOctets(line)).slice(0, SHOWN_LINE_LENGTH));
}
