import type { Limits } from '../../config/config.js';

/** A limit that a client has passed. */
export interface Violation {
  readonly status: number;
  /** Names the limit by its config key. */
  readonly reason: string;
}

const VIOLATIONS = {
  requestBodyBytes: [413, 'the request body is too large'],
  bufferedBytes: [413, 'the server holds too much, and most of it for this connection'],
  headerBytes: [431, 'the request headers are too large'],
  connections: [503, 'the server has too many connections'],
  handshakeTimeoutMs: [408, 'the connection did not start in time'],
  headersTimeoutMs: [408, 'the request headers did not arrive in time'],
  idleTimeoutMs: [408, 'the connection was idle for too long'],
  writeTimeoutMs: [408, 'the client does not read its responses'],
  drainTimeoutMs: [503, 'the server is shutting down'],
} as const;

export type LimitName = keyof typeof VIOLATIONS;

export function violation(name: LimitName, limits: Limits): Violation {
  const [status, what] = VIOLATIONS[name];
  const key = name.replace(/[A-Z]/g, (capital) => `-${capital.toLowerCase()}`);
  return { status, reason: `${what} (limits.${key} is ${limits[name]})` };
}
