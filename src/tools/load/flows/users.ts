// The values of a scenario's variables. Each client goes through its users in turn, and round again.
import type { ScenarioConfig, TextWithVariables, VariableConfig } from '../../../config/load-test/model.js';
import type { Random } from '../../../router/random.js';
import type { Octets } from '../../../text/octets.js';

/** For each variable: the text of a picked one or a range's, or a table's row. */
export type User = (Octets | number)[];

/** One client's part of one variable's values. */
class Cursor {
  readonly #variable: VariableConfig;
  readonly #start: number;
  readonly #end: number;
  /** A range's first value, unless a double cannot hold them all. */
  readonly #first: number | undefined;
  #next: number;

  constructor(variable: VariableConfig, start: number, end: number, next: number) {
    this.#variable = variable;
    this.#start = start;
    this.#end = end;
    this.#next = next;
    const first = variable.kind === 'range' ? Number(variable.start) : 0;
    this.#first = Number.isSafeInteger(first + end) ? first : undefined;
  }

  take(): Octets | number {
    const variable = this.#variable;
    if (variable.kind === 'picked') return '';
    const at = this.#next++;
    if (this.#next >= this.#end) this.#next = this.#start;
    if (variable.kind === 'table') return at;
    return `${this.#first === undefined ? variable.start + BigInt(at) : this.#first + at}`.padStart(
      variable.digits,
      '0',
    );
  }
}

export class Users {
  readonly #cursors: readonly Cursor[];

  /** As in h2loadrunner, clients that share the values each begin at a place of their own. */
  constructor({ variables, sliced }: ScenarioConfig, clientIndex: number, clients: number, random: Random) {
    const place = clients === 1 ? 0 : random.fraction();
    this.#cursors = variables.map((variable) => {
      const { count } = variable;
      if (!sliced || count < clients) return new Cursor(variable, 0, count, Math.floor(place * count));
      const startOf = (index: number): number => index * Math.floor(count / clients) + Math.min(index, count % clients);
      return new Cursor(variable, startOf(clientIndex), startOf(clientIndex + 1), startOf(clientIndex));
    });
  }

  next(): User {
    return this.#cursors.map((cursor) => cursor.take());
  }
}

export function render(
  { literals, variables: uses }: TextWithVariables,
  variables: readonly VariableConfig[],
  user: User,
  step: number,
): Octets {
  let text = literals[0];
  for (let at = 0; at < uses.length; at++) {
    const value = user[uses[at]];
    text += (typeof value === 'string' ? value : cellOf(variables[uses[at]], value, step)) + literals[at + 1];
  }
  return text;
}

function cellOf(variable: VariableConfig, row: number, step: number): Octets {
  const { columns } = variable as VariableConfig & { kind: 'table' };
  const { text, starts } = columns[step % columns.length];
  const at = row % (starts.length - 1);
  return text.slice(starts[at], starts[at + 1]);
}
