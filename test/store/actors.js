import { fork } from 'node:child_process';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { Worker } from 'node:worker_threads';

const ACTOR = new URL('./actor.js', import.meta.url);

export const inProcess = (task) => fork(ACTOR, [JSON.stringify(task)], { execArgv: [] });
export const inThread = (task) => new Worker(ACTOR, { argv: [JSON.stringify(task)], execArgv: [] });

/** The report of an actor, once it has ended by itself. */
export async function outcome(actor) {
  const [[message]] = await Promise.all([once(actor, 'message'), once(actor, 'exit')]);
  return message;
}

export async function startHolder(role = 'holder') {
  const child = inProcess({ role });
  const exited = once(child, 'exit');
  const [address] = await once(child, 'message');
  async function stop() {
    if (child.connected) child.send('exit', () => {});
    await exited;
  }
  return { child, address, stop };
}

/** Repeats a check until it passes. */
export async function eventually(check) {
  for (let attempt = 0; attempt < 3000; attempt++) {
    try {
      return check();
    } catch {
      await sleep(10);
    }
  }
  return check();
}
