// Choosing cases by name.
import { nearestWord } from '../../text/nearest.js';
import { UserError } from '../../text/user-error.js';
import type { TestCase } from './verdict.js';

export class Catalogue<Case extends TestCase> {
  readonly cases: readonly Case[];
  readonly #noun: string;
  readonly #listCommand: string;

  constructor(cases: readonly Case[], noun: string, listCommand: string) {
    this.cases = cases;
    this.#noun = noun;
    this.#listCommand = listCommand;
  }

  find(name: string): Case {
    const found = this.cases.find((candidate) => candidate.name === name);
    if (found === undefined) throw this.#noSuchCase(name);
    return found;
  }

  /** Those that any pattern matches, in the catalogue's order. `*` stands for any text. Each must match something. */
  match(patterns: readonly string[]): Case[] {
    const matched = patterns.flatMap((pattern) => {
      const literals = pattern.split(/\*+/).map((literal) => literal.replace(/\W/g, '\\$&'));
      const regex = new RegExp(`^${literals.join('.*')}$`);
      const matches = this.cases.filter(({ name }) => regex.test(name));
      if (matches.length === 0) throw this.#noSuchCase(pattern);
      return matches;
    });
    return this.cases.filter((candidate) => matched.includes(candidate));
  }

  #noSuchCase(name: string): UserError {
    const names = this.cases.map((candidate) => candidate.name);
    const meant = nearestWord(name.replaceAll('*', ''), names);
    const hint = meant === undefined ? '' : ` Did you mean ${meant}?`;
    return new UserError(`No ${this.#noun} is called ${JSON.stringify(name)}.${hint} See ${this.#listCommand}.`);
  }
}
