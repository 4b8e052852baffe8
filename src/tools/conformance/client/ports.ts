// The ports that `test-client` may listen on, for a client behind a firewall or in a container.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { UserError } from '../../../text/user-error.js';
import { HOST } from './run.js';

/** Up to `count` of the ports from `first` to `last` that no other program has. */
export async function freePorts(first: number, last: number, count: number): Promise<number[]> {
  const ports: number[] = [];
  for (let port = first; port <= last && ports.length < count; port++) {
    if (await isFree(port)) ports.push(port);
  }
  if (ports.length > 0) return ports;
  const range = first === last ? `port ${first}` : `any port from ${first} to ${last}`;
  throw new UserError(`Cannot listen on ${range}: in use, or not permitted. Choose others with --ports.`);
}

async function isFree(port: number): Promise<boolean> {
  const server = createServer((socket) => socket.destroy());
  try {
    await once(server.listen(port, HOST), 'listening');
    await once(server.close(), 'close');
    return true;
  } catch {
    return false;
  }
}
