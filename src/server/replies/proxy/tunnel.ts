// RFC 9110 §9.3.6: a CONNECT, as a TCP connection to the proxy's address.
import type { Socket } from 'node:net';
import { ErrorCode } from '../../../h2/protocol.js';
import type { Body, Response } from '../../../http/message.js';
import { buildHead, writtenFields } from '../../../http/response.js';
import { connect } from '../../../net/connect.js';
import { UserError } from '../../../text/user-error.js';
import { type Origin, originOf } from '../../../upstream/origin.js';
import type { BodyReader, Exchange, ResponseWriter } from '../../exchange/exchange.js';
import type { ProxyUrl } from './destination.js';
import { type Fail, pipeTo } from './pipe.js';

export function openTunnel(exchange: Exchange, draft: Response, url: ProxyUrl, timeoutMs: number, fail: Fail): void {
  let origin: Origin;
  try {
    origin = originOf(url.scheme, url.authority, undefined);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    fail(502, error.message);
    return;
  }
  let writer: ResponseWriter | undefined;
  let write: ((piece: Body) => void) | undefined;
  const connecting = connect(
    { host: origin.host, port: origin.port, timeoutMs },
    {
      onConnect(socket) {
        writer = exchange.stream(buildHead(200, writtenFields(draft)));
        write = writer && pipeTo(writer, socket);
        write?.('');
        upload(exchange, socket);
      },
      onData: (bytes) => write?.(Buffer.from(bytes)),
      onClose(failure) {
        // RFC 9113 §8.5
        if (failure === undefined) writer?.end();
        else fail(failure.includes('timed out') ? 504 : 502, failure, ErrorCode.Connect);
      },
    },
  );
  exchange.onAbort = () => connecting.cancel();
}

function upload(exchange: Exchange, socket: Socket): void {
  const reader: BodyReader = {
    onData(piece) {
      if (!socket.writable || socket.write(piece, 'latin1')) return;
      exchange.pause();
      socket.once('drain', () => exchange.read(reader));
    },
    onEnd: () => socket.end(),
    onAbort: () => socket.destroy(),
  };
  exchange.read(reader);
}
