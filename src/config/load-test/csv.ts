// CSV files as spreadsheets save them.
import { createRequire } from 'node:module';
import { decodeText } from '../../text/decode.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import type { Column } from './model.js';

const DELIMITERS = [',', ';', '\t'];
/** Excel's way to name the delimiter. */
const DELIMITER_LINE = /^sep=(.)\n/i;

/** Calls `onRow` for each row that is not empty, from the header on. Throws a `UserError` that calls the file `name`. */
export function readCsv(bytes: Buffer, name: string, onRow: (cells: Octets[]) => void): void {
  const whole = toOctets(decodeText(bytes, name)).replace(/\r\n?/g, '\n');
  const [named = '', delimiter = likeliestDelimiter(whole)] = DELIMITER_LINE.exec(whole) ?? [];
  const text = whole.slice(named.length);
  let rowStart = 0;
  const { parse }: typeof import('papaparse') = createRequire(import.meta.url)('papaparse');
  parse<Octets[]>(text, {
    delimiter,
    newline: '\n',
    step({ data, errors, meta }) {
      if (errors.length > 0) {
        const line = whole.slice(0, named.length + rowStart).split('\n').length;
        throw new UserError(
          `${name}:${line}: a quoted cell does not end with its quote. Write a quote inside one as "".`,
        );
      }
      rowStart = meta.cursor;
      if (data.some((cell) => /[^ \t]/.test(cell))) onRow(data);
    },
  });
}

/** Only the header decides, since a value may well hold any of them. */
function likeliestDelimiter(text: Octets): string {
  const header = (/^.*[^\s,;].*$/m.exec(text)?.[0] ?? '').replace(/"[^"]*"/g, '');
  return DELIMITERS.toSorted((a, b) => header.split(b).length - header.split(a).length)[0];
}

export function columnOf(cells: readonly Octets[]): Column {
  const starts = new Uint32Array(cells.length + 1);
  for (let row = 0; row < cells.length; row++) starts[row + 1] = starts[row] + cells[row].length;
  return { text: cells.join(''), starts };
}
