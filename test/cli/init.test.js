import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { pathToFileURL } from 'node:url';
import { startMock } from '../../dist/index.js';
import { folderWith, runCommand } from '../support/mock.js';

test('init writes a config that answers, and whose $schema leads to the schema', async (t) => {
  const cwd = folderWith({});
  assert.equal((await runCommand(['init'], { cwd })).status, 0);
  const file = join(cwd, 'mock.json');

  const { $schema } = JSON.parse(readFileSync(file, 'utf8'));
  const schema = JSON.parse(readFileSync(new URL($schema, pathToFileURL(file)), 'utf8'));
  assert.equal(schema.properties.port.default, 8081);

  const mock = await startMock(file, { port: 0, log: assert.fail });
  t.after(() => mock.close());
  const response = await fetch(`${mock.url}/hello?x=1`);
  assert.equal(await response.text(), 'Hello from h2mock. You asked for /hello?x=1\n');
});

test('init writes the same services as YAML for such a name', async (t) => {
  const cwd = folderWith({});
  await runCommand(['init', 'api.yaml'], { cwd });
  assert.match(
    readFileSync(join(cwd, 'api.yaml'), 'utf8'),
    /^# yaml-language-server: \$schema=.*\n(.*\n)* {2}- when: GET/,
  );
  const mock = await startMock(join(cwd, 'api.yaml'), { port: 0, log: assert.fail });
  t.after(() => mock.close());
  assert.deepEqual(await (await fetch(`${mock.url}/users/7`)).json(), { id: 7, name: 'Ada' });
});

test('init replaces a file only with --force', async () => {
  const cwd = folderWith({ 'mine.json': 'precious' });
  const refused = await runCommand(['init', 'mine.json'], { cwd });
  assert.equal(refused.status, 1);
  assert.match(refused.stderr, /^mine\.json exists already.*--force/);
  assert.equal(readFileSync(join(cwd, 'mine.json'), 'utf8'), 'precious');

  await runCommand(['init', 'mine.json', '--force'], { cwd });
  assert.match((await runCommand(['check', 'mine.json'], { cwd })).stdout, /is valid/);
});

test('init says why it cannot write', async () => {
  const { status, stderr } = await runCommand(['init', 'absent/mock.json'], { cwd: folderWith({}) });
  assert.equal(status, 1);
  assert.match(stderr, /^Cannot write absent\/mock\.json: .+\.\n$/);
});
