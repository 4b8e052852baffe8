import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { startMock } from '../../dist/index.js';
import { kindOfFile, refuseOtherKinds } from '../../dist/runtime/file-kinds.js';
import { folderWith, runCommand } from '../support/mock.js';

const FILES = {
  'mock.yaml': ['config', 'services: [{ when: GET /, reply: { text: hi } }]\n'],
  'of-api.yaml': ['config', 'openapi: api.yaml\n'],
  'noted.json': ['config', '{ "scenario": "a note", "Service": [] }'],
  'config.lua': ['config', '// Any name will do.\n{ "Service": [] }'],
  'api.yaml': ['openapi', 'openapi: 3.0.0\npaths: {}\n'],
  'api.json': ['openapi', '{ "openapi": "3.1.0", "paths": {} }'],
  'shop.proto': ['proto', 'syntax = "proto3";\n'],
  'flows.json': ['load-test', '{ "schema": "http", "host": "127.0.0.1", "Scenarios": [] }'],
  'main.lua': ['lua', 'local yaml = [[\nopenapi: 3.0.0\n]]\n'],
  'users.csv': ['csv', 'id,name\n1,Ada\n'],
  'server.crt': ['certificate', '-----BEGIN CERTIFICATE-----\n'],
  bundle: ['certificate', 'subject=CN = a\n-----BEGIN CERTIFICATE-----\n'],
};
const cwd = folderWith({
  ...Object.fromEntries(Object.entries(FILES).map(([name, [, text]]) => [name, text])),
  'broken.json': '{ "Scenarios": [',
  script: 'print("no extension")\n',
});

test('each kind of file is told by its name or its content', () => {
  for (const [name, [kind]] of Object.entries(FILES)) {
    assert.equal(kindOfFile(join(cwd, name)), kind, name);
    assert.throws(() => refuseOtherKinds(join(cwd, name), 'a URL'), /, not a URL\. /, name);
  }
});

test('a file of no sure kind is left to its own reader', () => {
  for (const name of ['broken.json', 'script', 'absent.lua', 'absent.proto', '.']) {
    assert.doesNotThrow(() => refuseOtherKinds(join(cwd, name), 'a URL'), name);
  }
});

test('what cannot be served is sent to the command that takes it', async () => {
  for (const [name, message] of [
    ['flows.json', /is a load test, not a config\. Run it with: h2mock load --config-file \S*flows\.json/],
    ['main.lua', /is a Lua script, not a config\..* h2mock --script=\S*main\.lua/],
    ['users.csv', /is a CSV file, not a config\..*"user-variables-input-file"/],
    ['server.crt', /is a certificate or a key, not a config\..*"cert-file"/],
  ]) {
    await assert.rejects(startMock(join(cwd, name)), message);
  }
});

test('each command names the right one for a file that is not its own', async () => {
  for (const [line, message] of [
    ['--script=mock.yaml', 'mock.yaml is a config, not a Lua script. Serve it with: h2mock mock.yaml'],
    ['load --config-file api.yaml', 'api.yaml is an OpenAPI document, not a load test. Serve it with: h2mock api.yaml'],
    ['load flows.json', 'flows.json is a load test, not a URL. Run it with: h2mock load --config-file flows.json'],
    ['recrod', 'There is no command or file named "recrod". Did you mean "record"?'],
    ['absent mock.yaml', 'absent: cannot be read: there is no such file. Give the path of a JSON or YAML file.'],
    ['init api.yaml', 'api.yaml is an OpenAPI document. Write a config from it with: h2mock init --from api.yaml'],
    [
      'init --from mock.yaml',
      'mock.yaml is a config, not an OpenAPI document or a .proto. Serve it with: h2mock mock.yaml',
    ],
    [
      'scenario flows.json',
      "flows.json is a load test, not a scenario's name. Run it with: h2mock load --config-file flows.json",
    ],
  ]) {
    const { status, stderr } = await runCommand(line.split(' '), { cwd });
    assert.deepEqual([status, stderr], [1, `${message}\n`]);
  }
});
