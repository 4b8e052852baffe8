// A scenario's variables, and the text that uses them.
import { didYouMean } from '../../text/nearest.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import type { Filled } from '../schema-check.js';
import { columnOf, readCsv } from './csv.js';
import type { LoadScenario, TextWithVariables, VariableConfig } from './model.js';

/** How a spreadsheet saves a long number, such as an IMSI, that it took for a quantity. */
const ROUNDED_NUMBER = /^\d[.,]\d+E\+\d\d$/;

/** Of two with one name the first stands, in h2loadrunner's order. */
export class Variables {
  readonly list: VariableConfig[] = [];
  /** A file was unreadable, so a name that is missing may well be in it. */
  #incomplete = false;

  /** `exact` is the scenario as it was written, where an integer has all its digits. */
  constructor(scenario: Filled<LoadScenario>, exact: LoadScenario, place: Place) {
    for (const request of scenario.Requests) {
      for (const { 'save-to-variable': name } of request['value-pickers'] ?? []) {
        if (this.indexOf(name) < 0) this.list.push({ kind: 'picked', name, count: 0 });
      }
    }
    for (const [index, range] of scenario['range-based-variables'].entries()) {
      const here = place.at('range-based-variables', index, 'variable-range-end');
      const bounds = exact?.['range-based-variables']?.[index];
      this.#addRange(range['variable-name'], bounds?.['variable-range-start'], bounds?.['variable-range-end'], here);
    }
    const { 'user-id-variable-in-path-and-data': userId, 'user-id-list-file': userList } = scenario;
    if (userId !== '' && userList === '') {
      this.#addRange(userId, exact['user-id-range-start'], exact['user-id-range-end'], place.at('user-id-range-end'));
    }
    for (const [index, table] of scenario['two-dimensional-variables'].entries()) {
      this.#addTable(
        table['variable-name'],
        table['file-name'],
        place.at('two-dimensional-variables', index, 'file-name'),
      );
    }
    if (userId !== '' && userList !== '') this.#addTable(userId, userList, place.at('user-id-list-file'));
    const { 'user-variables-input-file': file } = scenario;
    if (file !== '') this.#addColumns(file, place.at('user-variables-input-file'));
  }

  indexOf(name: string): number {
    return this.list.findIndex((variable) => variable.name === name);
  }

  /** Finds each `${NAME}`, and each bare `placeholder`. */
  split(text: Octets, place: Place, placeholder = ''): TextWithVariables {
    const bare = toOctets(placeholder).replace(
      /\W/g,
      (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, '0')}`,
    );
    const parts = text.split(new RegExp(`(\\$\\{[^}]*\\}${bare && `|${bare}`})`));
    const variables = parts
      .filter((_, at) => at % 2 === 1)
      .map(toText)
      .map((use) => {
        const name = use === placeholder ? use : use.slice(2, -1);
        if (this.indexOf(name) < 0 && !this.#incomplete) {
          const meant = didYouMean(
            name,
            this.list.map((variable) => variable.name),
          );
          const known = this.list.length === 0 ? '' : ` It has ${quote(this.list.map((variable) => variable.name))}.`;
          const cure = meant || `${known} Give it a range, a CSV column or a value picker.`;
          place.error(`this scenario has no variable ${quote(name)}.${cure}`);
        }
        return this.indexOf(name);
      });
    return { literals: parts.filter((_, at) => at % 2 === 0), variables };
  }

  #add(variable: VariableConfig, place: Place): void {
    if (this.indexOf(variable.name) < 0) this.list.push(variable);
    else place.warn(`${quote(variable.name)} is a variable already, and keeps those values. Rename one of the two.`);
  }

  #addRange(name: string, from: unknown, to: unknown, place: Place): void {
    const [start, end] = [from, to].map((bound) =>
      typeof bound === 'bigint' || Number.isInteger(bound) ? BigInt(bound as number) : 0n,
    );
    if (end <= start) place.error(`the range of ${quote(name)} is empty. Its end must be above its start, ${start}.`);
    const count = Math.max(1, Math.min(Number(end - start), Number.MAX_SAFE_INTEGER));
    this.#add({ kind: 'range', name, count, start, digits: `${end}`.length }, place);
  }

  /** A row may be short, and then a column has fewer values. */
  #addTable(name: string, file: string, place: Place): void {
    const cells: Octets[][] = [];
    this.#read(file, place, (row) => {
      while (row.at(-1) === '') row.pop();
      for (let column = 0; column < row.length; column++) {
        cells[column] ??= [];
        cells[column].push(row[column]);
      }
    });
    this.#add({ kind: 'table', name, count: cells[0]?.length ?? Infinity, columns: cells.map(columnOf) }, place);
  }

  #addColumns(file: string, place: Place): void {
    const cells: Octets[][] = [];
    const names = this.#read(file, place, (row, header) => {
      for (let column = 0; column < header.length; column++) {
        cells[column] ??= [];
        cells[column].push(row[column] ?? '');
      }
    });
    for (const [column, values] of cells.entries()) {
      const name = toText(names[column]).trim();
      if (name !== '') this.#add({ kind: 'table', name, count: values.length, columns: [columnOf(values)] }, place);
    }
  }

  /** Gives the header. */
  #read(file: string, place: Place, onRow: (row: Octets[], header: readonly Octets[]) => void): Octets[] {
    const { files } = place;
    let header: Octets[] | undefined;
    let rows = 0;
    const take = (row: Octets[]): void => {
      if (header === undefined) {
        header = row;
        return;
      }
      const rounded = ++rows === 1 && row.find((cell) => ROUNDED_NUMBER.test(cell));
      if (rounded)
        place.warn(`${rounded} looks like a long number that a spreadsheet has rounded. Format its column as text.`);
      onRow(row, header);
    };
    const wasRead = place.attempt(() => readCsv(files.read(files.locate(file)), file, take) ?? true);
    if (wasRead && rows === 0) place.error(`${quote(file)} has no row after its header. Add one for each user.`);
    this.#incomplete ||= !wasRead || rows === 0;
    return header ?? [];
  }
}
