// The stream state machine of RFC 9113 §5.1.

export const STATE_NAMES = [
  'idle',
  'reserved (local)',
  'reserved (remote)',
  'open',
  'half-closed (local)',
  'half-closed (remote)',
  'closed',
] as const;

export type StreamState = (typeof STATE_NAMES)[number];

export const IDLE = 0;
export const RESERVED_LOCAL = 1;
export const RESERVED_REMOTE = 2;
const OPEN = 3;
export const HALF_CLOSED_LOCAL = 4;
export const HALF_CLOSED_REMOTE = 5;
export const CLOSED = 6;

export const SEND_HEADERS = 0;
export const RECEIVE_HEADERS = 1;
export const SEND_END = 2;
export const RECEIVE_END = 3;
const EVENT_COUNT = 4;

/** The event cannot happen in this state. */
const NEVER = -1;

// biome-ignore format: a table
const TRANSITIONS = Int8Array.of(
  //                      SEND_HEADERS        RECEIVE_HEADERS    SEND_END           RECEIVE_END
  /* IDLE */               OPEN,               OPEN,              NEVER,             NEVER,
  /* RESERVED_LOCAL */     HALF_CLOSED_REMOTE, NEVER,             NEVER,             NEVER,
  /* RESERVED_REMOTE */    NEVER,              HALF_CLOSED_LOCAL, NEVER,             NEVER,
  /* OPEN */               OPEN,               OPEN,              HALF_CLOSED_LOCAL, HALF_CLOSED_REMOTE,
  /* HALF_CLOSED_LOCAL */  NEVER,              HALF_CLOSED_LOCAL, NEVER,             CLOSED,
  /* HALF_CLOSED_REMOTE */ HALF_CLOSED_REMOTE, NEVER,             CLOSED,            NEVER,
  /* CLOSED */             NEVER,              NEVER,             NEVER,             NEVER,
);

export function nextState(state: number, event: number): number {
  return TRANSITIONS[state * EVENT_COUNT + event];
}

export function allows(state: number, event: number): boolean {
  return nextState(state, event) !== NEVER;
}

/** RFC 9113 §5.1.2: these count towards SETTINGS_MAX_CONCURRENT_STREAMS. */
export function isActive(state: number): boolean {
  return state >= OPEN && state < CLOSED;
}
