import { once } from 'node:events';
import { type AddressInfo, createServer, type Server, type Socket } from 'node:net';
import { affordSocket } from '../net/descriptors.js';
import { bareHost, hostAndPort } from '../net/host.js';
import type { Log } from '../text/log.js';
import { UserError } from '../text/user-error.js';

/** Load tests open thousands of connections in a burst. The system lowers this to its own maximum. */
const BACKLOG = 65_535;

interface Listener {
  readonly port: number;
  /** Stops accepting. Connections that are open stay so. */
  close(): void;
}

/** Accepts connections, and hands them over before anything has been read. `*` is every IPv4 and IPv6 address. */
export async function listen(
  address: string,
  port: number,
  log: Log,
  accept: (socket: Socket) => void,
): Promise<Listener> {
  const server: Server = createServer(
    { pauseOnConnect: true },
    (socket) => affordSocket(socket, log) && accept(socket),
  );
  return { port: await bind(server, address, port, log), close: () => server.close() };
}

/** Gives the port. `prefix` starts the names of the keys and flags that chose the address and port. */
export async function bind(server: Server, address: string, port: number, log: Log, prefix = ''): Promise<number> {
  const host = address === '*' ? undefined : bareHost(address);
  try {
    await once(server.listen({ host, port, backlog: BACKLOG }), 'listening');
  } catch (error) {
    throw new UserError(
      `Cannot listen on ${address} port ${port}: ${explain(error as NodeJS.ErrnoException, prefix)}`,
      { cause: error },
    );
  }
  server.on('error', (error) => log.warn(`cannot accept a connection: ${error.message}`));
  return (server.address() as AddressInfo).port;
}

function explain({ code, message }: NodeJS.ErrnoException, prefix: string): string {
  const setting = (name: string): string => `"${prefix}${name}" or --${prefix}${name}`;
  switch (code) {
    case 'EADDRINUSE':
      return `the port is in use. Stop the program that has it, or choose another with ${setting('port')} (0 picks a free one).`;
    case 'EACCES':
      return `permission denied. Choose a port above 1023 with ${setting('port')}.`;
    case 'EADDRNOTAVAIL':
    case 'EAFNOSUPPORT':
    case 'ENOTFOUND':
    case 'EAI_AGAIN':
      return `this machine has no such address. Set ${setting('address')} to 127.0.0.1, or to * for all of them.`;
    default:
      return `${message}.`;
  }
}

/** Where a client on this machine reaches a listener. */
export function localUrl(secure: boolean, address: string, port: number): string {
  const host = address === '*' || address === '0.0.0.0' ? '127.0.0.1' : address === '::' ? '::1' : address;
  return `${secure ? 'https' : 'http'}://${hostAndPort(bareHost(host), port)}`;
}
