import type { Call, CallHolder } from './call.js';

/** Calls, oldest first. It links the calls themselves, so any of them leaves cheaply, and each is in one list at most. */
export class CallList<Member extends Call = Call> {
  length = 0;
  first: Member | undefined = undefined;
  #last: Member | undefined = undefined;

  push(call: Member): void {
    call.previous = this.#last;
    if (this.#last === undefined) this.first = call;
    else this.#last.next = call;
    this.#last = call;
    this.length++;
  }

  remove(call: Member): void {
    const { previous, next } = call;
    if (previous === undefined) this.first = next as Member | undefined;
    else previous.next = next;
    if (next === undefined) this.#last = previous as Member | undefined;
    else next.previous = previous;
    call.previous = call.next = undefined;
    this.length--;
  }

  toArray(): Member[] {
    const calls: Member[] = [];
    for (let call = this.first; call !== undefined; call = call.next as Member | undefined) calls.push(call);
    return calls;
  }
}

/** Calls that wait for a connection. */
export class CallQueue extends CallList implements CallHolder {
  override push(call: Call): void {
    call.holder = this;
    call.sent = false;
    super.push(call);
  }

  shift(): Call | undefined {
    const call = this.first;
    if (call !== undefined) this.abandon(call);
    return call;
  }

  abandon(call: Call): void {
    call.holder = undefined;
    this.remove(call);
  }

  forward(): boolean {
    return false;
  }

  regulate(): void {}
}
