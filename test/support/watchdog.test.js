import assert from 'node:assert/strict';
import { test } from 'node:test';
import { folderWith, spawnProgram } from './mock.js';

const HANGS = {
  'waits for ever': ['await new Promise(() => setInterval(() => {}, 1000))', /The test "stuck" hangs/],
  'loops for ever': ['for (;;);', /The test "stuck" hangs/],
  'leaves something open': ['setInterval(() => {}, 1000)', /does not end after "stuck"/],
};

test('a test fails by name if it', { concurrency: true }, (t) => {
  const { NODE_TEST_CONTEXT, ...env } = process.env;
  const args = ['--import', import.meta.resolve('./watchdog.js'), '--test', 'one.test.js'];
  const cases = Object.entries(HANGS).map(([name, [body, complaint]]) =>
    t.test(name, async () => {
      const source = `import { test } from 'node:test'; test('stuck', async () => { ${body} });`;
      const cwd = folderWith({ 'package.json': { type: 'module' }, 'one.test.js': source });
      const options = { cwd, env: { ...env, TEST_TIMEOUT_SECONDS: '2' } };
      const { status, stdout } = await spawnProgram(process.execPath, args, options).exited;
      assert.equal(status, 1);
      assert.match(stdout, complaint);
    }),
  );
  return Promise.all(cases);
});
