import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { fileURLToPath } from 'node:url';
import { folderWith, runCommand, spawnProgram } from '../support/mock.js';

const root = new URL('../..', import.meta.url);
const example = (page, language) =>
  readFileSync(new URL(`docs/${page}`, root), 'utf8')
    .split(`\`\`\`${language}\n`)[1]
    .split('```')[0];

test('the library’s first example runs', async () => {
  const args = ['--input-type=module', '-e', example('library.md', 'js')];
  const result = await spawnProgram(process.execPath, args, { cwd: fileURLToPath(root) }).exited;
  assert.deepEqual(result, { status: 0, stdout: 'pong\n', stderr: '' });
});

test('the replicas’ config is valid', async () => {
  const cwd = folderWith({ 'mock.json': example('scaling.md', 'json') });
  const { status, stderr } = await runCommand(['check', 'mock.json'], { cwd });
  assert.deepEqual({ status, stderr }, { status: 0, stderr: '' });
});
