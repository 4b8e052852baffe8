// The phases of an exchange. They follow its answer: a request that is answered at its head may go on arriving in any.

/** The request is incomplete, and nothing has been asked to answer it. */
export const RECEIVING = 0;
/** A reply has it. */
export const WAITING = 1;
/** There is an answer, but its head has not gone: it is delayed, or nothing has been written yet. */
export const PREPARING = 2;
/** The answer is going out in pieces or steps. */
export const STREAMING = 3;
/** It is left unanswered, or unfinished, on purpose. */
export const HANGING = 4;
/** The protocol has all of the answer. */
export const SENDING = 5;
export const DONE = 6;

export const DISPATCH = 0;
export const PREPARE = 1;
export const BEGIN = 2;
export const FINISH = 3;
export const HANG = 4;
export const CLOSE = 5;
const EVENT_COUNT = 6;

/** The event has no effect in this phase. */
export const NONE = -1;

// biome-ignore format: a table
const TRANSITIONS = Int8Array.of(
  //              DISPATCH PREPARE    BEGIN      FINISH   HANG     CLOSE
  /* RECEIVING */ WAITING, NONE,      NONE,      SENDING, NONE,    DONE,
  /* WAITING */   NONE,    PREPARING, NONE,      SENDING, HANGING, DONE,
  /* PREPARING */ NONE,    NONE,      STREAMING, SENDING, NONE,    DONE,
  /* STREAMING */ NONE,    NONE,      NONE,      SENDING, HANGING, DONE,
  /* HANGING */   NONE,    NONE,      NONE,      NONE,    NONE,    DONE,
  /* SENDING */   NONE,    NONE,      NONE,      NONE,    NONE,    DONE,
  /* DONE */      NONE,    NONE,      NONE,      NONE,    NONE,    NONE,
);

export function nextPhase(phase: number, event: number): number {
  return TRANSITIONS[phase * EVENT_COUNT + event];
}

/** The client waits for us, so its connection is not idle. */
export function isAwaited(phase: number): boolean {
  return phase > RECEIVING && phase < SENDING;
}
