// The values that steps are made of. Each function checks one, and gives it in the form that is sent.
import { ERROR_CODE_NAMES } from '../../h2/protocol.js';
import { SETTING_DEFINITIONS, type SettingEntry } from '../../h2/settings.js';
import type { Fields } from '../../http/message.js';
import { nearestWord } from '../../text/nearest.js';
import { type Octets, toOctets } from '../../text/octets.js';
import type { Duration } from '../faults.js';
import type { MockDuration, MockErrorCode, MockSettings, MockStream } from '../mock-config.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import { SETTING_NAMES, STREAM_NAMES } from '../step-names.js';

export const DURATION_KEYS = ['ms', 'min-ms', 'max-ms', 'median-ms', 'p99-ms'] as const;
const DURATION_FORMS = 'Give "ms", or "min-ms" and "max-ms", or "median-ms" and "p99-ms".';
/** The 99th percentile of the standard normal distribution. */
const Z_99 = 2.3263478740408408;
/** The name may be a pseudo-header's, or empty. */
const FIELD = /^(:[^:\s]+|[^:]+|(?=: )): ?(.*)$/s;
const NUMERAL = /^(\d+|0x[\da-f]+)$/i;
const LONGEST_MS = 2 ** 31 - 1;

/** Reports a name that is not among `names`, where a number would do too. */
export function checkName(name: string, names: readonly string[], what: string, place: Place): void {
  if (names.includes(name)) return;
  const nearest = nearestWord(name, names);
  let cure = nearest ? `Did you mean ${quote(nearest)}?` : `Use a number, or one of ${names.map(quote).join(', ')}.`;
  if (NUMERAL.test(name)) cure = `Write it as ${Number(name)}, without quotes.`;
  place.error(`${quote(name)} is not ${what}. ${cure}`);
}

/** Reports keys that exclude each other. */
export function atMostOne<Keys extends object>(
  value: Keys,
  keys: readonly (keyof Keys & string)[],
  place: Place,
): void {
  const [first, second] = keys.filter((key) => value[key] !== undefined);
  if (second !== undefined) place.at(second).error(`this cannot go with ${quote(first)}. Keep one of them.`);
}

export function errorCodeOf(code: MockErrorCode, place: Place): number {
  if (typeof code === 'number') return code;
  checkName(code, ERROR_CODE_NAMES, 'an error code', place);
  return ERROR_CODE_NAMES.indexOf(code);
}

export function streamOf(stream: MockStream, place: Place): MockStream {
  if (typeof stream === 'string') checkName(stream, STREAM_NAMES, 'a stream', place);
  return stream;
}

export function hexOf(hex: string, place: Place): Octets {
  const digits = hex.replace(/\s/g, '');
  const stray = /[^\da-f]/iu.exec(digits)?.[0];
  if (stray !== undefined) place.error(`${quote(stray)} is not a hexadecimal digit. Write pairs such as "00 ff".`);
  else if (digits.length % 2 === 1) place.error(`${digits.length} digits do not make whole bytes. Give two for each.`);
  return Buffer.from(digits, 'hex').toString('latin1');
}

export function bytesOf({ text, hex }: { text?: string; hex?: string }, place: Place): Octets | undefined {
  if (hex !== undefined) return hexOf(hex, place.at('hex'));
  return text === undefined ? undefined : toOctets(text);
}

/** Takes away only the colon and one space, so that any name and any value can be written. */
export function fieldsOf(lines: readonly string[], place: Place): Fields {
  return lines.flatMap((line, index) => {
    const [, name, value] = FIELD.exec(line) ?? [];
    if (name !== undefined) return [toOctets(name), toOctets(value)];
    place.at(index).error(`${quote(line)} has no colon after its name. Write it as "name: value".`);
    return ['x', ''];
  });
}

export function settingsOf(settings: MockSettings, place: Place): SettingEntry[] {
  const given = Object.entries(settings).filter(([name]) => !name.startsWith('_'));
  return given.map(([name, value]) => [settingId(name, place.at(name)), value as number]);
}

function settingId(name: string, place: Place): number {
  if (NUMERAL.test(name)) {
    if (Number(name) > 0xffff) place.error(`${name} is too large for the id of a setting. Use 0 to 0xffff.`);
    return Number(name);
  }
  checkName(name, SETTING_NAMES, 'a setting', place);
  return [...SETTING_DEFINITIONS].find(([, definition]) => definition.name === name)?.[0] ?? 0;
}

export function durationOf(duration: MockDuration, place: Place): Duration {
  const { ms, 'min-ms': minMs = 0, 'max-ms': maxMs, 'median-ms': medianMs, 'p99-ms': p99Ms } = duration;
  if (DURATION_KEYS.some((key) => place.at(key).isStandIn)) return { minMs: 0, maxMs: 0 };
  if (ms !== undefined) {
    atMostOne(duration, DURATION_KEYS, place);
    return { minMs: ms, maxMs: ms };
  }
  if (maxMs !== undefined && maxMs < minMs)
    place.at('max-ms').error(`this is less than "min-ms". Use ${minMs} or more.`);
  if (medianMs !== undefined && p99Ms !== undefined) {
    if (medianMs === 0) place.at('median-ms').error('a log-normal median cannot be 0. Use a longer time.');
    if (p99Ms < medianMs) place.at('p99-ms').error(`this is less than "median-ms". Use ${medianMs} or more.`);
    return { minMs, maxMs: maxMs ?? LONGEST_MS, logNormal: { medianMs, sigma: Math.log(p99Ms / medianMs) / Z_99 } };
  }
  if (maxMs === undefined || (medianMs ?? p99Ms) !== undefined)
    place.error(`this does not say how long. ${DURATION_FORMS}`);
  return { minMs, maxMs: maxMs ?? minMs };
}

export function pathOf(path: string, place: Place): Octets {
  if (!/^\/[^\s\p{Cc}]*$/u.test(path))
    place.error(`${quote(path)} is not a path. Start it with "/", and use no spaces.`);
  return toOctets(path);
}
