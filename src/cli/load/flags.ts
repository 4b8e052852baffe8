// The command line as typed: which flags there are, and how numbers and sizes are written.
import { parseArgs } from 'node:util';
import { UserError } from '../../text/user-error.js';
import { type Arguments, integerFlag, parseArguments } from '../arguments.js';
import { timeFlag } from '../request-flags.js';
import { TLS_OPTIONS } from '../tls-flags.js';

export const COMMAND = 'h2mock load';

const OPTIONS = {
  requests: { type: 'string', short: 'n' },
  duration: { type: 'string', short: 'D' },
  'warm-up-time': { type: 'string' },
  clients: { type: 'string', short: 'c' },
  'max-concurrent-streams': { type: 'string', short: 'm' },
  threads: { type: 'string', short: 't' },
  rps: { type: 'string' },
  rate: { type: 'string', short: 'r' },
  'rate-period': { type: 'string' },
  'config-file': { type: 'string' },
  'input-file': { type: 'string', short: 'i' },
  'base-uri': { type: 'string', short: 'B' },
  'connect-to': { type: 'string' },
  header: { type: 'string', short: 'H', multiple: true },
  data: { type: 'string', short: 'd' },
  call: { type: 'string' },
  proto: { type: 'string', multiple: true },
  'proto-path': { type: 'string', multiple: true },
  h1: { type: 'boolean' },
  'no-tls-proto': { type: 'string', short: 'p' },
  'alpn-list': { type: 'string' },
  'npn-list': { type: 'string' },
  'window-bits': { type: 'string', short: 'w' },
  'connection-window-bits': { type: 'string', short: 'W' },
  'max-frame-size': { type: 'string', short: 'f' },
  'header-table-size': { type: 'string' },
  'encoder-header-table-size': { type: 'string' },
  ...TLS_OPTIONS,
  sni: { type: 'string' },
  ciphers: { type: 'string' },
  'tls13-ciphers': { type: 'string' },
  groups: { type: 'string' },
  timeout: { type: 'string' },
  'connection-inactivity-timeout': { type: 'string', short: 'N' },
  'connection-active-timeout': { type: 'string', short: 'T' },
  json: { type: 'boolean' },
  html: { type: 'string' },
  'log-file': { type: 'string' },
  'max-p50': { type: 'string', multiple: true },
  'max-p75': { type: 'string', multiple: true },
  'max-p90': { type: 'string', multiple: true },
  'max-p95': { type: 'string', multiple: true },
  'max-p99': { type: 'string', multiple: true },
  'max-p99.9': { type: 'string', multiple: true },
  'max-error-rate': { type: 'string', multiple: true },
  'min-rps': { type: 'string', multiple: true },
  help: { type: 'boolean', short: 'h' },
} as const;

const NO_QUIC = 'It is for HTTP/3, which h2mock does not speak.';
const USE_GET = 'To see the frames of a request, use h2mock get -v.';

/** h2load's other flags, each with what to do instead. */
const REFUSED: ReadonlyMap<string, string> = new Map([
  ['--timing-script-file', 'Use --rps with -i.'],
  ['--ktls', 'Node cannot hand TLS to the kernel. Leave it out.'],
  ['--histogram', 'The report plots the percentiles, and --html the distribution.'],
  ['--output-file', 'Use --json, and --log-file for each request.'],
  ['--tls-session-file', 'Every connection makes a full handshake. Leave it out.'],
  ['--h3', NO_QUIC],
  ['--qlog-file-base', NO_QUIC],
  ['--no-udp-gso', NO_QUIC],
  ['--max-udp-payload-size', NO_QUIC],
  ['--verbose', USE_GET],
  ['-v', USE_GET],
  ['--version', 'Use h2mock --version.'],
]);

const DECIMAL = /^(\d+(?:\.\d*)?|\.\d+)([a-z%]*)$/i;

type Options = typeof OPTIONS;
type Values = Arguments<Options>['values'];
type ValueFlag = { [Name in keyof Options]: Values[Name] extends string | undefined ? Name : never }[keyof Options];

/** Each reader gives undefined for a flag that is absent, and throws a `UserError` that names one that is wrong. */
export class Flags {
  readonly values: Values;
  readonly uris: string[];

  constructor(args: string[]) {
    refuseUnsupported(args);
    const { values, positionals } = parseArguments(COMMAND, args, OPTIONS);
    this.values = values;
    this.uris = positionals;
  }

  /** Gives these values to the flags that are absent. */
  fillIn(values: Partial<Record<ValueFlag, string | number>>): void {
    for (const [flag, value] of Object.entries(values)) {
      if (value !== undefined) this.values[flag as ValueFlag] ??= `${value}`;
    }
  }

  integer(flag: ValueFlag, least: number, most: number): number | undefined {
    const text = this.values[flag];
    return text === undefined ? undefined : integerFlag(spelling(flag), text, least, most);
  }

  number(flag: ValueFlag): number | undefined {
    return this.#read(flag, 'a number', (number, unit) => (unit === '' ? number : undefined));
  }

  /** In milliseconds. */
  time(flag: ValueFlag): number | undefined {
    const text = this.values[flag];
    return text === undefined ? undefined : timeFlag(spelling(flag), text);
  }

  /** In bytes. */
  size(flag: ValueFlag, least: number, most: number): number | undefined {
    return this.#read(flag, `a size such as 4096 or 64K, from ${least} to ${most} bytes`, (number, unit) => {
      const power = ['', 'k', 'm', 'g'].indexOf(unit);
      const bytes = number * 1024 ** power;
      return power >= 0 && Number.isInteger(bytes) && bytes >= least && bytes <= most ? bytes : undefined;
    });
  }

  mistake(flag: ValueFlag, expected: string): UserError {
    return new UserError(`${spelling(flag)} takes ${expected}, not ${JSON.stringify(this.values[flag])}.`);
  }

  #read(
    flag: ValueFlag,
    expected: string,
    convert: (number: number, unit: string) => number | undefined,
  ): number | undefined {
    const text = this.values[flag];
    if (text === undefined) return undefined;
    const match = DECIMAL.exec(text);
    const value = match === null ? undefined : convert(Number(match[1]), match[2].toLowerCase());
    if (value === undefined) throw this.mistake(flag, expected);
    return value;
  }
}

function spelling(flag: ValueFlag): string {
  const option = OPTIONS[flag];
  return 'short' in option ? `-${option.short} (--${flag})` : `--${flag}`;
}

function refuseUnsupported(args: string[]): void {
  for (const token of parseArgs({ args, options: OPTIONS, strict: false, tokens: true }).tokens) {
    if (token.kind !== 'option' || !REFUSED.has(token.rawName)) continue;
    throw new UserError(`h2load's ${token.rawName} is not supported. ${REFUSED.get(token.rawName)}`);
  }
}
