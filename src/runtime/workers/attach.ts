// A worker's side of `spawnWorker`.
import { Worker } from 'node:worker_threads';
import { Link } from '../../net/link.js';
import { tuneCompiler } from '../tune-compiler.js';

/** A service manager may send these to every process. Only the main one acts on them. */
const IGNORED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP', 'SIGUSR1'];

/** Ties this process's life to the main process's, and gives the link to it. */
export function attachToMain<Remote>(): Link<Remote> {
  for (const signal of IGNORED_SIGNALS) process.on(signal, () => {});
  for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
  process.on('disconnect', () => process.exit());
  new Worker(new URL('./watchdog.js', import.meta.url), { workerData: Number(process.argv[2]), execArgv: [] }).unref();
  tuneCompiler();
  return new Link(process);
}
