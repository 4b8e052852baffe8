import type { Socket } from 'node:net';

/** Node can reset only a bare TCP socket, and gives no public way to the one under TLS. */
export function resetTcp(socket: Socket): void {
  const tcp = 'encrypted' in socket ? (socket as { _parent?: Socket })._parent : socket;
  if (!socket.destroyed && !socket.writableEnded) tcp?.resetAndDestroy();
  socket.destroy();
}
