import type { Call, CallHolder } from './call.js';

/** Calls that wait for a connection, oldest first. It links the calls themselves, so any of them leaves cheaply. */
export class CallQueue implements CallHolder {
  length = 0;
  #first: Call | undefined;
  #last: Call | undefined;

  push(call: Call): void {
    call.holder = this;
    call.previous = this.#last;
    if (this.#last === undefined) this.#first = call;
    else this.#last.next = call;
    this.#last = call;
    this.length++;
  }

  shift(): Call | undefined {
    const call = this.#first;
    if (call !== undefined) this.abandon(call);
    return call;
  }

  abandon(call: Call): void {
    const { previous, next } = call;
    if (previous === undefined) this.#first = next;
    else previous.next = next;
    if (next === undefined) this.#last = previous;
    else next.previous = previous;
    call.previous = call.next = call.holder = undefined;
    this.length--;
  }
}
