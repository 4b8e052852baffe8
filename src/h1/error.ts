/**
 * A message that cannot be read or written as HTTP/1.1. Nothing after it on the connection can be trusted: a server
 * answers with `status` and closes, and a client fails the request. The message is printable ASCII on one line.
 */
export class Http1Error extends Error {
  override readonly name = 'Http1Error';
  readonly status: number;

  constructor(status: number, reason: string) {
    super(reason);
    this.status = status;
  }
}
