/** The peer broke a rule that ends the connection (RFC 9113 §5.4.1). */
export class ConnectionError extends Error {
  override readonly name = 'ConnectionError';
  readonly code: number;

  constructor(code: number, reason: string) {
    super(reason);
    this.code = code;
  }
}

/** The peer broke a rule that ends one stream (RFC 9113 §5.4.2). It never leaves the session. */
export class StreamError extends Error {
  override readonly name = 'StreamError';
  readonly streamId: number;
  readonly code: number;

  constructor(streamId: number, code: number, reason: string) {
    super(reason);
    this.streamId = streamId;
    this.code = code;
  }
}

/** The caller asked for something that the protocol does not allow. Nothing was sent. */
export class UsageError extends Error {
  override readonly name = 'UsageError';
}

export function requireInteger(what: string, value: number, least: number, most: number): void {
  if (!Number.isInteger(value) || value < least || value > most) {
    throw new UsageError(`${what} must be an integer from ${least} to ${most}, not ${value}`);
  }
}
