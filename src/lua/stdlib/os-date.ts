// `os.date` and `os.time`, with C's `strftime` in the C locale.
import type { Octets } from '../../text/octets.js';
import type { Arguments } from '../vm/arguments.js';
import { asNumber } from '../vm/numbers.js';
import { LuaTable } from '../vm/table.js';
import { type HostResult, isTruthy } from '../vm/values.js';

const MINUTE_MS = 60_000;
const DAY_MS = 86_400_000;
const DAYS = ['Sunday', 'Monday', 'Tuesday', 'Wednesday', 'Thursday', 'Friday', 'Saturday'];
const MONTHS = 'January February March April May June July August September October November December'.split(' ');

interface Moment {
  readonly instant: Date;
  /** The clock on the wall, to be read through the UTC methods. */
  readonly wall: Date;
  readonly utc: boolean;
  /** Minutes ahead of UTC. */
  readonly offset: number;
}

function dayOfYear(wall: Date): number {
  return Math.floor((wall.getTime() - new Date(wall).setUTCMonth(0, 1)) / DAY_MS);
}

function daysSinceMonday(wall: Date): number {
  return (wall.getUTCDay() + 6) % 7;
}

/** An ISO 8601 week belongs to the year of its Thursday. */
function thursdayOf(wall: Date): Date {
  return new Date(wall.getTime() + (3 - daysSinceMonday(wall)) * DAY_MS);
}

/** How many minutes daylight saving adds at this instant, and at most in its year. */
function daylightSaving(instant: Date): { now: number; most: number } {
  const offsets = [0, 6].map((month) => new Date(instant.getFullYear(), month).getTimezoneOffset());
  const standard = Math.max(...offsets);
  return { now: standard - instant.getTimezoneOffset(), most: standard - Math.min(...offsets) };
}

function zoneName({ instant, utc }: Moment): string {
  if (utc) return 'GMT';
  const parts = new Intl.DateTimeFormat('en-US', { timeZoneName: 'short' }).formatToParts(instant);
  return parts.find(({ type }) => type === 'timeZoneName')?.value ?? '';
}

/** Each gives the value, its width and its padding. */
const NUMBERS: Readonly<Record<string, (wall: Date) => [number, number, string?]>> = {
  C: (wall) => [Math.floor(wall.getUTCFullYear() / 100), 2],
  d: (wall) => [wall.getUTCDate(), 2],
  e: (wall) => [wall.getUTCDate(), 2, ' '],
  G: (wall) => [thursdayOf(wall).getUTCFullYear(), 1],
  g: (wall) => [thursdayOf(wall).getUTCFullYear() % 100, 2],
  H: (wall) => [wall.getUTCHours(), 2],
  I: (wall) => [wall.getUTCHours() % 12 || 12, 2],
  j: (wall) => [dayOfYear(wall) + 1, 3],
  k: (wall) => [wall.getUTCHours(), 2, ' '],
  l: (wall) => [wall.getUTCHours() % 12 || 12, 2, ' '],
  M: (wall) => [wall.getUTCMinutes(), 2],
  m: (wall) => [wall.getUTCMonth() + 1, 2],
  S: (wall) => [wall.getUTCSeconds(), 2],
  U: (wall) => [Math.floor((dayOfYear(wall) + 7 - wall.getUTCDay()) / 7), 2],
  u: (wall) => [daysSinceMonday(wall) + 1, 1],
  V: (wall) => [Math.floor(dayOfYear(thursdayOf(wall)) / 7) + 1, 2],
  W: (wall) => [Math.floor((dayOfYear(wall) + 7 - daysSinceMonday(wall)) / 7), 2],
  w: (wall) => [wall.getUTCDay(), 1],
  Y: (wall) => [wall.getUTCFullYear(), 1],
  y: (wall) => [wall.getUTCFullYear() % 100, 2],
};

const WORDS: Readonly<Record<string, (moment: Moment) => string>> = {
  A: ({ wall }) => DAYS[wall.getUTCDay()],
  a: ({ wall }) => DAYS[wall.getUTCDay()].slice(0, 3),
  B: ({ wall }) => MONTHS[wall.getUTCMonth()],
  b: ({ wall }) => MONTHS[wall.getUTCMonth()].slice(0, 3),
  P: ({ wall }) => (wall.getUTCHours() < 12 ? 'am' : 'pm'),
  p: ({ wall }) => (wall.getUTCHours() < 12 ? 'AM' : 'PM'),
  s: ({ instant }) => `${instant.getTime() / 1000}`,
  Z: zoneName,
  z: ({ offset }) =>
    (offset < 0 ? '-' : '+') + `${Math.abs(Math.trunc(offset / 60) * 100 + (offset % 60))}`.padStart(4, '0'),
  '%': () => '%',
};

const SHORTHANDS: Readonly<Record<string, string>> = {
  c: '%a %b %e %T %Y',
  D: '%m/%d/%y',
  F: '%Y-%m-%d',
  h: '%b',
  n: '\n',
  R: '%H:%M',
  r: '%I:%M:%S %p',
  T: '%H:%M:%S',
  t: '\t',
  X: '%T',
  x: '%D',
};

const PADDING_FLAGS: Readonly<Record<string, string>> = { '-': '', _: ' ', '0': '0' };

function strftime(format: Octets, moment: Moment): Octets {
  return format.replace(/%([-_0]?)[EO]?([A-Za-z%])/g, (directive, flag: string, letter: string) => {
    if (letter in SHORTHANDS) return strftime(SHORTHANDS[letter], moment);
    if (!(letter in NUMBERS)) return WORDS[letter]?.(moment) ?? directive;
    const [value, width, padding = '0'] = NUMBERS[letter](moment.wall);
    return `${value}`.padStart(width, PADDING_FLAGS[flag] ?? padding);
  });
}

function dateTable({ instant, wall, utc }: Moment): LuaTable {
  return LuaTable.fromRecord({
    sec: wall.getUTCSeconds(),
    min: wall.getUTCMinutes(),
    hour: wall.getUTCHours(),
    day: wall.getUTCDate(),
    month: wall.getUTCMonth() + 1,
    year: wall.getUTCFullYear(),
    wday: wall.getUTCDay() + 1,
    yday: dayOfYear(wall) + 1,
    isdst: !utc && daylightSaving(instant).now > 0,
  });
}

export function date(args: Arguments): HostResult {
  const request = args.string(1, '%c');
  const instant = new Date(args.integer(2, Date.now() / 1000) * 1000);
  if (Number.isNaN(instant.getTime())) return undefined;
  const utc = request.startsWith('!');
  const format = utc ? request.slice(1) : request;
  const offset = utc ? 0 : -Math.round(instant.getTimezoneOffset());
  const moment = { instant, wall: new Date(instant.getTime() + offset * MINUTE_MS), utc, offset };
  return format === '*t' ? dateTable(moment) : strftime(format, moment);
}

export function time(args: Arguments): HostResult {
  const fields = args.optionalTable(1);
  if (!fields) return Math.floor(Date.now() / 1000);
  function field(name: string, fallback?: number): number {
    const value = asNumber(args.index(fields, name)) ?? fallback;
    if (value === undefined) throw args.error(`field '${name}' missing in date table`);
    return value;
  }
  const [day, month, year] = [field('day'), field('month'), field('year')];
  const instant = new Date(year, month - 1, day, field('hour', 12), field('min', 0), field('sec', 0));
  if (Number.isNaN(instant.getTime())) return undefined;
  const isdst = args.index(fields, 'isdst');
  if (isdst === undefined) return instant.getTime() / 1000;
  const saving = daylightSaving(instant);
  return instant.getTime() / 1000 + 60 * (saving.now - (isTruthy(isdst) ? saving.most : 0));
}
