import type { Socket } from 'node:net';

/** Closing with input unread makes TCP send a reset, which can destroy our last words before the peer reads them. */
const LINGER_MS = 2000;

/** Gives a socket a moment to finish, and then closes it whatever the peer does. */
export function destroySoon(socket: Socket): void {
  if (socket.destroyed) return;
  const timer = setTimeout(() => socket.destroy(), LINGER_MS).unref();
  socket.once('close', () => clearTimeout(timer));
}

/** Sends what is left and a FIN, and then waits a moment for the peer to close too. */
export function endGracefully(socket: Socket): void {
  if (socket.writableEnded) return;
  socket.resume();
  socket.end(() => destroySoon(socket));
}
