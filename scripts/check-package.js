// Installs the package outside the checkout, from its tarball and from a git URL, and uses it as a user would.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { folderWith, spawnProgram } from '../test/support/mock.js';

const root = fileURLToPath(new URL('..', import.meta.url));

const CONSUMER = `
import { type MockConfig, startMock } from 'h2mock';
import { ErrorCode, FrameDecoder, Session } from 'h2mock/h2';

const luaScript = 'function customize_response(_, _, headers) return headers, rapidjson.encode({ 6 * 7 }) end';
const config: MockConfig = {
  threads: 2,
  Service: [{ Request: { name: 'all', headers: [] }, Responses: [{ name: 'ok', 'status-code': 200, luaScript }] }],
};
const mock = await startMock(config);
console.log(await (await fetch(mock.url)).text(), (await mock.requests()).length);
await mock.close();

const session = new Session('server', {});
session.terminate(ErrorCode.NoError);
console.log(new FrameDecoder('server').push(session.takeOutput() as Buffer).map(({ type }) => type).join());

// @ts-expect-error: the types are real, so they know that a port is a number.
export const wrong: MockConfig = { ...config, port: 'http' };
`;

const TSCONFIG = {
  compilerOptions: {
    module: 'nodenext',
    target: 'es2022',
    strict: true,
    types: ['node'],
    typeRoots: [join(root, 'node_modules/@types')],
  },
  files: ['consumer.ts'],
};

function run(cwd, program, ...args) {
  return execFileSync(program, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

async function tryInstalling(source) {
  const cwd = folderWith({
    'package.json': { private: true, type: 'module' },
    'tsconfig.json': TSCONFIG,
    'consumer.ts': CONSUMER,
  });
  run(cwd, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', source);

  run(cwd, process.execPath, join(root, 'node_modules/typescript/bin/tsc'));
  assert.equal(run(cwd, process.execPath, 'consumer.js'), '[42] 1\nSETTINGS,GOAWAY\n');

  const command = join(cwd, 'node_modules/.bin/h2mock');
  run(cwd, command, 'init');
  const { $schema } = JSON.parse(readFileSync(join(cwd, 'mock.json'), 'utf8'));
  assert.equal($schema, './node_modules/h2mock/dist/config.schema.json');
  const server = spawnProgram(command, ['mock.json', '--port', '0'], { cwd });
  const [, port] = await server.printed('stdout', /port: (\d+)\n/);
  assert.match(run(cwd, command, 'get', `http://127.0.0.1:${port}/hello`), /^Hello from h2mock/);
  assert.match(run(cwd, command, 'load', '-n', '100', `http://127.0.0.1:${port}/hello`), /100 succeeded/);
  assert.match(run(cwd, command, 'scenario', 'goaway', '--print'), /"Service"/);
  server.child.kill();
  assert.equal((await server.exited).status, 0);
}

const packed = folderWith({});
const tarball = run(root, 'npm', 'pack', '--silent', '--pack-destination', packed).trim().split('\n').at(-1);
await tryInstalling(join(packed, tarball));
console.log('The tarball works.');
await tryInstalling(`git+${pathToFileURL(root).href.replace(/\/$/, '')}`);
console.log('The last commit works from a git URL.');
