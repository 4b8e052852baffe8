import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { freePort } from './sockets.js';

/** A redis-server on loopback that saves nothing. `start` brings it back on the same port after `stop`. */
export async function startRedis(...flags) {
  const port = await freePort();
  let child;
  const redis = {
    port,
    url: `redis://127.0.0.1:${port}`,
    signal: (name) => child.kill(name),
    start() {
      const args = [
        '--bind',
        '127.0.0.1',
        '--port',
        `${port}`,
        '--save',
        '',
        '--dir',
        tmpdir(),
        '--dbfilename',
        `h2mock-${port}.rdb`,
      ];
      child = spawn('redis-server', [...args, ...flags], { stdio: ['ignore', 'pipe', 'inherit'] });
      return new Promise((resolve, reject) => {
        let log = '';
        child.on('error', reject).on('exit', () => reject(new Error(`redis-server ended:\n${log}`)));
        child.stdout.on('data', (text) => {
          log += text;
          if (log.includes('Ready to accept connections')) resolve();
        });
      });
    },
    async stop() {
      if (child.kill('SIGKILL')) await once(child, 'exit');
    },
  };
  await redis.start();
  return redis;
}
