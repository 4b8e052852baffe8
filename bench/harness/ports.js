import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE_MS = 20_000;

export async function waitUntilListening(port, server) {
  const deadline = performance.now() + PATIENCE_MS;
  while (!(await accepts(port))) {
    if (!server.running || performance.now() > deadline) throw server.failure(`did not listen on port ${port}`);
    await sleep(20);
  }
}

function accepts(port) {
  return new Promise((resolve) => {
    const socket = connect(port, '127.0.0.1').on('error', () => resolve(false));
    socket.on('connect', () => {
      socket.destroy();
      resolve(true);
    });
  });
}
