// Puts a test's own servers on loopback.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { Server as TlsServer } from 'node:tls';

/** Listens until the test ends, or until `kill`. `sockets` gains each connection. */
export async function listen(t, server, wantedPort = 0) {
  const sockets = [];
  server.on('connection', (socket) => sockets.push(socket.on('error', () => {})));
  const kill = () => {
    server.close();
    for (const socket of sockets) socket.destroy();
  };
  t.after(kill);
  await once(server.listen(wantedPort, '127.0.0.1'), 'listening');
  const { port } = server.address();
  const authority = `127.0.0.1:${port}`;
  const scheme = server instanceof TlsServer ? 'https' : 'http';
  return { server, sockets, kill, port, authority, url: `${scheme}://${authority}` };
}

/** A port that was free a moment ago. */
export async function freePort() {
  const server = createServer();
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}
