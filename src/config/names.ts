/** Names what the user has not named: by its text, with " #2" and so on for repeats. */
export class DefaultNames {
  readonly #isTaken: (name: string) => boolean;
  readonly #uses = new Map<string, number>();

  constructor(isTaken: (name: string) => boolean) {
    this.#isTaken = isTaken;
  }

  next(text: string): string {
    for (let count = (this.#uses.get(text) ?? 0) + 1; ; count++) {
      const name = count === 1 ? text : `${text} #${count}`;
      if (this.#isTaken(name)) continue;
      this.#uses.set(text, count);
      return name;
    }
  }
}
