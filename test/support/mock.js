// Starts the built command as a user would, and writes configs briefly.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));

const running = new Set();
const scratch = mkdtempSync(join(tmpdir(), 'h2mock-test-'));
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
  rmSync(scratch, { recursive: true, force: true });
});

/** Writes files into a new folder, which it returns. What is not a string or a buffer is written as JSON. */
export function folderWith(files) {
  const folder = mkdtempSync(join(scratch, 'files-'));
  for (const [name, content] of Object.entries(files)) {
    const raw = typeof content === 'string' || Buffer.isBuffer(content);
    writeFileSync(join(folder, name), raw ? content : JSON.stringify(content, null, 2));
  }
  return folder;
}

/** A service for one path, named after it. `body` stands for a constant payload; other keys are the response's. */
export function service(path, { body = '', ...response } = {}) {
  return {
    Request: { name: path, headers: [{ 'header-name': ':path', matchType: 'EqualsTo', input: path }] },
    Responses: [{ name: 'ok', 'status-code': 200, payload: { 'msg-payload': body }, ...response }],
  };
}

/** A service that answers with the request's body. */
export function echoService(path) {
  const payload = { 'msg-payload': '$', placeholder: '$', arguments: [{ 'type-of-value': 'RawPayload' }] };
  return service(path, { payload });
}

/** Spawns a program and gathers what it prints. `exited` gives `{ status, stdout, stderr }`. */
export function spawnProgram(program, args, options = {}) {
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'pipe'], ...options });
  const output = { stdout: '', stderr: '' };
  running.add(child);
  for (const name of ['stdout', 'stderr']) {
    child[name].setEncoding('utf8').on('data', (text) => {
      output[name] += text;
      child.emit('output');
    });
  }
  const exited = once(child, 'close').then(([status]) => {
    running.delete(child);
    return { status, ...output };
  });
  /** Waits until the program has printed a match, and returns that. */
  async function printed(name, pattern) {
    while (!pattern.test(output[name])) {
      const ended = await Promise.race([once(child, 'output').then(() => false), exited]);
      if (ended && !pattern.test(output[name])) throw new Error(`it exited without ${pattern}:\n${output.stderr}`);
    }
    return pattern.exec(output[name]);
  }
  return { child, output, exited, printed };
}

export function runCommand(args, options) {
  return spawnProgram(process.execPath, [CLI, ...args], options).exited;
}

/** Serves a config on a free port, from a folder that also has `files`. */
export async function startCommand(config, { args = [], files = {}, nodeArgs = [] } = {}) {
  const folder = folderWith({ 'mock.json': { port: 0, ...config }, ...files });
  const program = spawnProgram(process.execPath, [...nodeArgs, CLI, 'mock.json', ...args], { cwd: folder });
  const port = Number((await program.printed('stdout', /^addr: .*, port: (\d+)\n/m))[1]);
  const stop = (signal = 'SIGKILL') => {
    program.child.kill(signal);
    return program.exited;
  };
  return { ...program, folder, port, url: `${config['cert-file'] ? 'https' : 'http'}://127.0.0.1:${port}`, stop };
}
