// Bounds what all connections together make the server hold: unfinished input, requests not yet answered, and unsent answers.
// Flow control cannot, since the windows are huge and many.

export interface Account {
  heldBytes: number;
  /** Ends the connection: politely the first time, and the second time at once, closing the account. */
  evict(): void;
}

export class MemoryBudget {
  /** A lower limit takes effect at the next charge. */
  limitBytes: number;
  #heldBytes = 0;
  #evicting = false;
  readonly #accounts = new Set<Account>();

  constructor(limitBytes: number) {
    this.limitBytes = limitBytes;
  }

  /** More than half is in use: work that would need more had better wait. */
  get strained(): boolean {
    return this.#heldBytes > this.limitBytes / 2;
  }

  open(account: Account): void {
    this.#accounts.add(account);
  }

  close(account: Account): void {
    this.release(account, account.heldBytes);
    this.#accounts.delete(account);
  }

  /** Past the limit, the connection that holds most goes, so that a hoarder cannot starve the others. */
  charge(account: Account, bytes: number): void {
    if (!this.#accounts.has(account)) return;
    account.heldBytes += bytes;
    this.#heldBytes += bytes;
    if (this.#heldBytes <= this.limitBytes || this.#evicting) return;
    // A connection's last words are charged too.
    this.#evicting = true;
    while (this.#heldBytes > this.limitBytes) {
      let greediest = account;
      for (const other of this.#accounts) if (other.heldBytes > greediest.heldBytes) greediest = other;
      greediest.evict();
    }
    this.#evicting = false;
  }

  adjust(account: Account, change: number): void {
    if (change > 0) this.charge(account, change);
    else this.release(account, -change);
  }

  release(account: Account, bytes: number): void {
    const released = Math.min(bytes, account.heldBytes);
    account.heldBytes -= released;
    this.#heldBytes -= released;
  }
}
