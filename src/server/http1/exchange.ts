import type { RequestHead } from '../../h1/index.js';
import type { Response } from '../../http/message.js';
import { type Flushable, flushSoon } from '../../net/flush-queue.js';
import type { Connection } from '../connection/connection.js';
import { ServerExchange } from '../connection/server-exchange.js';
import { type Http1Outlet, Http1Wire } from '../wire/http1-wire.js';

/** What an exchange needs of its HTTP/1.1 connection. */
export interface Http1Link extends Flushable, Http1Outlet {
  send(exchange: Http1Exchange, response: Response): void;
}

export class Http1Exchange extends ServerExchange {
  readonly head: RequestHead;
  readonly #link: Http1Link;

  constructor(connection: Connection, head: RequestHead, link: Http1Link) {
    super(
      connection,
      { fields: head.fields, method: head.method, path: head.path, body: '' },
      head.version === '1.0' ? 'HTTP/1.0' : 'HTTP/1.1',
    );
    this.head = head;
    this.#link = link;
  }

  protected createWire(): Http1Wire {
    return new Http1Wire(this.connection, this, this.head, this.#link);
  }

  protected abandon(): void {
    flushSoon(this.#link);
  }

  protected send(response: Response): void {
    this.#link.send(this, response);
  }
}
