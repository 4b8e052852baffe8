// Output that arises outside a read (a timer, an upstream's answer) waits until the event loop has been through all
// its sockets, so that one write carries all of it.

export interface Flushable {
  /** Must not throw: there is nobody to catch it, and others wait behind it. */
  flush(): void;
}

let waiting: Flushable[] = [];

export function flushSoon(target: Flushable): void {
  if (waiting.push(target) === 1) setImmediate(flushAll);
}

function flushAll(): void {
  const due = waiting;
  waiting = [];
  for (const target of due) target.flush();
}
