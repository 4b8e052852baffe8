// Starting a .cmd on Windows. Elsewhere, a model of the rules of cmd.exe stands in for it.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { batchArguments, findBatchFile } from '../../../dist/tools/conformance/client/batch-file.js';
import { commandClient } from '../../../dist/tools/conformance/client/command.js';
import { folderWith } from '../../support/mock.js';

const WORDS = ['', 'a b', 'x&echo y', '"&echo y&"', '%PATH%', '!PATH!', '100%', 'dir\\', 'a\\"b', '^|<>()'];

/** What a program gets from a batch file that passes `%*` on to it. */
function wordsSeen(line) {
  const expanded = line.slice(1, -1).replace(/%(cd:~,|PATH)%/g, (_, name) => (name === 'PATH' ? 'EXPANDED' : ''));
  assert.match(expanded.replace(/"[^"]*"/g, ''), /^ *$/, 'cmd.exe acts on what is outside quotes');
  return expanded
    .match(/"(?:[^"]|"")*"/g)
    .map((word) => word.slice(1).replace(/(\\*)\1"("?)/g, (_, slashes, quote) => slashes + quote));
}

test('every word reaches the program as it was given', () => {
  const word = fc.stringOf(fc.constantFrom(...'"\\%&|^! a', 'PATH', 'cd:~,'));
  const arrives = (words) => assert.deepEqual(wordsSeen(batchArguments('a.cmd', words).at(-1)), ['a.cmd', ...words]);
  fc.assert(fc.property(fc.array(word), arrives), { seed: 1, examples: [[WORDS]] });
  assert.throws(() => batchArguments('a.cmd', ['x\necho y']), /cannot be given a line break/);
});

test('a name is looked up as Windows does it', () => {
  const [first, second] = [folderWith({ 'both.exe': '', npx: '' }), folderWith({ 'both.cmd': '', 'npx.cmd': '' })];
  const find = (name) => findBatchFile(name, { PATH: `${first};"${second}"`, PATHEXT: '.EXE;.CMD' });
  assert.deepEqual(['npx', 'both.cmd', join(second, 'both'), 'both', 'none'].map(find), [
    join(second, 'npx.cmd'),
    join(second, 'both.cmd'),
    join(second, 'both.cmd'),
    undefined,
    undefined,
  ]);
});

test('a batch file runs', { skip: process.platform !== 'win32' && 'it needs Windows' }, async () => {
  const folder = folderWith({
    'my client.cmd': `@"${process.execPath}" -p "JSON.stringify(process.argv.slice(1))" %*`,
  });
  const { stdout } = await commandClient([join(folder, 'my client'), ...WORDS])({}, new AbortController().signal);
  assert.deepEqual(JSON.parse(stdout.text), WORDS);
});
