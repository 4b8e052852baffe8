// Builds dist/, first installing the dependencies if this is a fresh clone.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const COMPILER = 'node_modules/typescript/bin/tsc';

function run(command, args, options) {
  const { status } = spawnSync(command, args, { stdio: 'inherit', ...options });
  if (status !== 0) process.exit(status ?? 1);
}

// The flags undo what an enclosing `npm install -g` or `npm pack --dry-run` passes down through the environment.
const INSTALL = 'npm ci --ignore-scripts --include=dev --global=false --dry-run=false --no-audit --no-fund';
if (!existsSync(COMPILER)) run(INSTALL, [], { shell: true, stdio: ['ignore', 2, 2] });

rmSync('dist', { recursive: true, force: true });
run(process.execPath, [COMPILER]);
if (existsSync('dist/cli.js')) chmodSync('dist/cli.js', 0o755);
