// What the two tables have in common.
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

const scratch = mkdtempSync(join(tmpdir(), 'h2mock-tables-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

export const inScratch = (name) => join(scratch, name);
export const inProject = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
export const projectVersion = (path = 'package.json') => JSON.parse(readFileSync(inProject(path), 'utf8')).version;
export const H2MOCK = [process.execPath, inProject('dist/cli.js')];

export function versionOf(pattern, program, ...args) {
  const { error, stdout, stderr } = spawnSync(program, args, { encoding: 'utf8' });
  if (error !== undefined) throw new Error(`${program} is not on PATH`);
  return pattern.exec(stdout + stderr)[0];
}

/** Runs `h2mock test-client` or `test-server`, and gives its JSON report. */
export async function reportOf(command, args) {
  const file = inScratch('report.json');
  const [program, ...words] = [...H2MOCK, command, '--json', file, ...args];
  await once(spawn(program, words, { stdio: ['ignore', 'ignore', 'inherit'] }), 'exit');
  return JSON.parse(readFileSync(file, 'utf8'));
}
