// A command line as a client. No shell reads it, and nothing that it starts outlives it.
import { type ChildProcess, type ChildProcessByStdio, spawn, spawnSync } from 'node:child_process';
import type { Readable } from 'node:stream';
import { fileErrorReason } from '../../../text/file-error.js';
import { UserError } from '../../../text/user-error.js';
import { capture } from '../output.js';
import type { Exit } from '../verdict.js';
import { batchArguments, findBatchFile } from './batch-file.js';
import type { Client } from './run.js';

/** How long the pipes may stay open after the exit. Only a process that left the group can hold them. */
const PIPE_GRACE_MS = 1000;
const ON_WINDOWS = process.platform === 'win32';

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) killTree(child);
});

export function commandClient(words: readonly string[], cacert: string | undefined): Client {
  return (target, stop) => {
    const values = new Map(Object.entries({ ...target, cacert }));
    const [program, ...args] = words.map((word) =>
      word.replace(/\{(\w+)\}/g, (written, name: string) => String(values.get(name) ?? written)),
    );
    return runProgram(program, args, stop);
  };
}

function runProgram(program: string, args: string[], stop: AbortSignal): Promise<Exit> {
  return new Promise((resolve, reject) => {
    const child = start(program, args);
    const [stdout, stderr] = [capture(child.stdout), capture(child.stderr)];
    const kill = (): void => killTree(child);
    stop.addEventListener('abort', kill);
    running.add(child);
    const forget = (): void => {
      stop.removeEventListener('abort', kill);
      running.delete(child);
    };
    child.on('error', (error) => {
      forget();
      const hint = /\s/.test(program)
        ? ' No shell reads the command, so give each word as an argument of its own.'
        : '';
      reject(new UserError(`Cannot run ${JSON.stringify(program)}, as ${fileErrorReason(error)}.${hint}`));
    });
    child.on('exit', () => {
      forget();
      if (!ON_WINDOWS) kill();
      setTimeout(() => {
        child.stdout.destroy();
        child.stderr.destroy();
      }, PIPE_GRACE_MS).unref();
    });
    child.on('close', (status, signal) =>
      resolve({ status: status ?? `${signal}`, stdout: stdout(), stderr: stderr() }),
    );
  });
}

function start(program: string, args: string[]): ChildProcessByStdio<null, Readable, Readable> {
  const batchFile = ON_WINDOWS ? findBatchFile(program, process.env) : undefined;
  const [file, words] =
    batchFile === undefined ? [program, args] : [process.env.COMSPEC ?? 'cmd.exe', batchArguments(batchFile, args)];
  return spawn(file, words, {
    stdio: ['ignore', 'pipe', 'pipe'],
    // Detached, it leads a process group, which can be killed as one.
    detached: !ON_WINDOWS,
    windowsVerbatimArguments: batchFile !== undefined,
  });
}

function killTree({ pid }: ChildProcess): void {
  if (pid === undefined) return;
  try {
    if (ON_WINDOWS) spawnSync('taskkill', ['/pid', String(pid), '/t', '/f']);
    else process.kill(-pid, 'SIGKILL');
  } catch {
    // Nothing was left of it.
  }
}
