import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const scratchFolder = mkdtempSync(join(tmpdir(), 'h2mock-bench-'));
process.on('exit', () => rmSync(scratchFolder, { recursive: true, force: true }));

/** Writes a file that lasts as long as the benchmark, and returns its path. */
export function scratchFile(name, content) {
  const path = join(scratchFolder, name);
  writeFileSync(path, content);
  return path;
}
