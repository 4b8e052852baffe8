import { CONTINUE, PATH, type RequestHead } from '../../h1/index.js';
import type { Response } from '../../http/message.js';
import { ReceivedRequest } from '../../http/received-request.js';
import { type Flushable, flushSoon } from '../../net/flush-queue.js';
import type { ServerConnection } from '../connection/connection.js';
import { ServerExchange } from '../exchange/server-exchange.js';
import { Http1Channel, type Http1Outlet } from './channel.js';

/** What an exchange needs of its HTTP/1.1 connection. */
export interface Http1Link extends Flushable, Http1Outlet {
  send(exchange: Http1Exchange, response: Response): void;
}

export class Http1Exchange extends ServerExchange {
  readonly head: RequestHead;
  readonly #link: Http1Link;

  constructor(connection: ServerConnection, head: RequestHead, link: Http1Link) {
    super(
      connection,
      new ReceivedRequest(head.fields, head.method, PATH),
      head.version === '1.0' ? 'HTTP/1.0' : 'HTTP/1.1',
    );
    this.head = head;
    this.#link = link;
  }

  /** TCP's window is all the flow control that there is. */
  credit(): void {
    if (this.connection.socket.isPaused()) flushSoon(this.#link);
  }

  protected invite(): void {
    if (this.head.expectsContinue) this.#link.write(CONTINUE);
  }

  protected openChannel(): Http1Channel {
    return new Http1Channel(this.connection, this.request, this.uploading, this.head, this.#link);
  }

  protected abandon(): void {
    flushSoon(this.#link);
  }

  protected send(response: Response): void {
    this.#link.send(this, response);
  }
}
