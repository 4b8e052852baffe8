// The statistics as Maock's padded CSV.

import type { Counts } from '../../server/counts.js';
import { csvCell } from '../../text/csv-cell.js';
import { MOST_IDLE_ROWS, type ReplyCount } from './totals.js';

const HEADING = ['time', 'req-name', 'resp-name', 'msg-total', 'throttled-total', 'rps', 'throttled-rps'];
/** Wide enough that the columns stay put as the numbers grow. */
const LEAST_WIDTHS = [0, 0, 0, 12, 0, 8, 0];

/** The heading, and then a line for each response, for their sum, and for unmatched requests. */
export function formatTable(totals: Counts<ReplyCount>, recent: Counts, seconds: number, now: Date): string[] {
  const time = localTime(now);
  const rate = (count: number): string => String(Math.round(count / seconds));
  const row = (names: string[], total: Tally, latest: Tally): string[] => [
    time,
    ...names,
    String(total.answered),
    String(total.throttled),
    rate(latest.answered),
    rate(latest.throttled),
  ];
  return align([
    HEADING,
    ...totals.replies.flatMap((total, index) => {
      const latest = recent.replies[index];
      const hidden = totals.replies.length > MOST_IDLE_ROWS && latest.answered + latest.throttled === 0;
      return hidden ? [] : [row([csvCell(total.service), csvCell(total.reply)], total, latest)];
    }),
    row(['SUM', 'SUM'], sum(totals), sum(recent)),
    [time, 'UNMATCHED', '---', String(totals.unmatched), '---', rate(recent.unmatched), '---'],
  ]);
}

interface Tally {
  readonly answered: number;
  readonly throttled: number;
}

function sum({ replies }: Counts): Tally {
  return {
    answered: replies.reduce((total, { answered }) => total + answered, 0),
    throttled: replies.reduce((total, { throttled }) => total + throttled, 0),
  };
}

function align(rows: readonly string[][]): string[] {
  const widths = LEAST_WIDTHS.map((least, column) =>
    rows.reduce((most, row) => Math.max(most, row[column].length), least),
  );
  // A quote opens a CSV cell only as its first character, so a quoted name is padded inside.
  const pad = (text: string, width: number): string =>
    text[0] === '"' ? `"${text.slice(1).padStart(width)}` : text.padStart(width + 1);
  return rows.map(([time, ...rest]) => [time, ...rest.map((text, index) => pad(text, widths[index + 1]))].join(','));
}

function localTime(now: Date): string {
  return new Date(now.getTime() - now.getTimezoneOffset() * 60_000).toISOString().slice(0, 19).replace('T', ' ');
}
