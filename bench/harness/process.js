// The programs that the benchmark starts. None outlives its workload.
import { spawn } from 'node:child_process';
import { pinned } from './cores.js';
import { scratchFolder } from './scratch.js';
import { usageOf } from './usage.js';

const KEPT_OUTPUT = 256 * 1024;
const alive = new Set();

export class Process {
  running = true;
  /** The end of what it has printed. */
  stdout = '';
  stderr = '';
  #name;

  constructor(command, { core, env } = {}) {
    const [program, ...args] = pinned(command, core);
    this.#name = command.join(' ');
    // A group of its own, so that stopping it stops the helpers that it has started.
    const options = { cwd: scratchFolder, env: { ...process.env, ...env }, detached: true };
    this.child = spawn(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    for (const stream of ['stdout', 'stderr']) {
      this.child[stream].on('data', (text) => {
        this[stream] = (this[stream] + text).slice(-KEPT_OUTPUT);
      });
    }
    this.child.on('error', (error) => {
      this.stderr += error.message;
    });
    alive.add(this);
    this.exited = new Promise((resolve) => this.child.on('close', resolve)).finally(() => {
      this.running = false;
      alive.delete(this);
    });
  }

  /** `{ cpuSeconds, residentBytes }`, of all its threads and descendants. */
  usage() {
    if (!this.running) throw this.failure('has died');
    return usageOf(this.child.pid);
  }

  failure(what) {
    return new Error(`${this.#name}\n${what}. It printed:\n${`${this.stdout}${this.stderr}`.slice(-1500).trim()}`);
  }

  stop() {
    try {
      if (this.running && this.child.pid !== undefined) process.kill(-this.child.pid, 'SIGKILL');
    } catch {
      this.child.kill('SIGKILL');
    }
    return this.exited;
  }
}

/** Runs a program to its end, which must be a success and come in time. */
export async function runToEnd(command, { core, limitSeconds }) {
  const program = new Process(command, { core });
  const timer = setTimeout(() => program.stop(), limitSeconds * 1000);
  const status = await program.exited;
  clearTimeout(timer);
  if (status !== 0) throw program.failure(status === null ? 'did not finish' : `ended with status ${status}`);
  return program;
}

export function stopAll() {
  return Promise.all([...alive].map((program) => program.stop()));
}

process.on('exit', stopAll);
for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => process.exit(130));
