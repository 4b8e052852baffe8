// Starts a child process that lives no longer than this one. Its entry point must call `attachToMain`.
import { fork } from 'node:child_process';
import { isatty } from 'node:tty';
import { fileURLToPath } from 'node:url';
import { Link } from '../../net/link.js';
import { unblockOutput } from '../../net/standard-streams.js';

/** Node's flags that a worker should share. The others, such as --inspect, --test and --eval, are for one process. */
const SHARED_FLAG =
  /^--(?:(?:max[-_](?:old|semi)[-_]space|stack)[-_]size=|(?:cpu|heap)-prof$|use-\w+-ca$|tls-m(?:in|ax)-v|dns-result-order=|no-warnings$|enable-source-maps$)/;
const INSPECTOR_FLAG = /(?:^|\s)--inspect(?:-brk|-wait)?(?:=\S*)?(?=\s|$)/g;
/** Newer versions of Node have it. It covers the moments before a worker listens for the signal. */
const NO_SIGUSR1 = '--disable-sigusr1';

export interface WorkerProcess<Remote> {
  readonly link: Link<Remote>;
  /** How it ended, as a clause: `exited with status 1`. */
  readonly ended: Promise<string>;
  kill(): void;
}

export function spawnWorker<Remote>(entry: URL): WorkerProcess<Remote> {
  const flags = process.execArgv.filter((flag) => SHARED_FLAG.test(flag));
  const child = fork(fileURLToPath(entry), [`${process.pid}`], {
    execArgv: process.allowedNodeEnvironmentFlags.has(NO_SIGUSR1) ? [...flags, NO_SIGUSR1] : flags,
    env: { ...process.env, NODE_OPTIONS: process.env.NODE_OPTIONS?.replace(INSPECTOR_FLAG, '') },
    serialization: 'advanced',
    // What goes to a terminal passes through this process, so that its statistics are not drawn over it.
    stdio: ['ignore', isatty(1) ? 'pipe' : 'inherit', isatty(2) ? 'pipe' : 'inherit', 'ipc'],
    // Out of reach of the terminal's signals. Windows instead ends children that are not detached with their parent.
    detached: process.platform !== 'win32',
  });
  unblockOutput();
  child.on('exit', unblockOutput);
  child.stdout?.on('data', (bytes: Buffer) => process.stdout.write(bytes));
  child.stderr?.on('data', (bytes: Buffer) => process.stderr.write(bytes));
  const link = new Link<Remote>(child);
  const ended = new Promise<string>((resolve) => {
    child.on('exit', (status, signal) => resolve(signal ? `was ended by ${signal}` : `exited with status ${status}`));
    child.on('error', (error) => child.pid === undefined && resolve(`could not be started (${error.message})`));
  });
  ended.then((how) => link.close(`A worker ${how}.`));
  return { link, ended, kill: () => child.kill('SIGKILL') };
}
