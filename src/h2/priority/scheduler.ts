/** Decides whose DATA goes next, among the streams that have some and the window to send it. */
export interface Scheduler {
  setReady(id: number, ready: boolean): void;
  next(): number | undefined;
  /** Accounts for a frame that `next()`'s stream has sent. */
  charge(id: number, bytes: number): void;
  remove(id: number): void;
}
