// Strings and numbers that might fit some facets, the most lifelike first.

import type { Schema } from '../../config/openapi.js';
import { plausibleNumber, plausibleText } from '../../text/plausible.js';
import { textMatching } from './pattern.js';

/** For each format, a name that the vocabulary knows. */
const FORMAT_NAMES = new Map(
  Object.entries({
    'date-time': 'timestamp',
    date: 'date',
    email: 'email',
    'idn-email': 'email',
    hostname: 'hostname',
    'idn-hostname': 'hostname',
    ipv4: 'ipv4',
    ipv6: 'ipv6',
    uri: 'uri',
    url: 'uri',
    iri: 'uri',
    'uri-reference': 'uri',
    'uri-template': 'uri',
    'json-pointer': 'path',
    uuid: 'uuid',
    time: 'timeOfDay',
    duration: 'isoDuration',
    byte: 'base64',
  }),
);

const MAX_TEXT_LENGTH = 100_000;
const USUAL_ROUNDS = 6;
/** For a pattern that looks ahead for each kind of character, as a password's does. */
const A_BIT_OF_EVERYTHING = 'Example1!';

/** `names` says what the value is called, the most telling first. Each `variant` gives other values. */
export function* texts(facets: readonly Schema[], names: readonly string[], variant: number): Generator<string> {
  const least = Math.min(Math.max(0, ...facets.map(({ minLength = 0 }) => minLength)), MAX_TEXT_LENGTH);
  const most = Math.min(...facets.map(({ maxLength = Infinity }) => maxLength));
  const patterns = facets.flatMap(({ pattern }) => pattern ?? []);
  const formats = facets.flatMap(({ format = '' }) => FORMAT_NAMES.get(format) ?? []);
  const known = [...names, ...formats].flatMap((name) => plausibleText(name) ?? []);
  // A pattern such as ^(imsi-\d+|.+)$ takes anything, but only its first form is what was meant.
  const meant = patterns.flatMap((pattern) => /^\^\(([a-z\d-]+-)[^|]*\|.*\.\+/.exec(pattern)?.[1] ?? []);
  for (const text of known) {
    if (meant.every((prefix) => text.startsWith(prefix))) yield variant === 0 ? text : varied(text, variant);
  }
  for (const rounds of [Math.max(USUAL_ROUNDS, least), least, 1]) {
    for (let turn = 0; turn < 3; turn++) yield* patterns.map((each) => textMatching(each, variant + turn, rounds));
  }
  for (const text of [...known, variant === 0 ? 'example' : `example${variant}`, A_BIT_OF_EVERYTHING]) {
    yield text.padEnd(least, '0').slice(0, most);
  }
}

export function* numbers(facets: readonly Schema[], names: readonly string[], variant: number): Generator<number> {
  const isWhole = facets.some(({ type }) => type?.includes('integer') && !type.includes('number'));
  const step = facets.find(({ multipleOf }) => multipleOf)?.multipleOf ?? (isWhole ? 1 : undefined);
  const least = Math.max(...facets.map(({ minimum, exclusiveMinimum }) => exclusiveMinimum ?? minimum ?? -Infinity));
  const most = Math.min(...facets.map(({ maximum, exclusiveMaximum }) => exclusiveMaximum ?? maximum ?? Infinity));
  const known = names.flatMap((name) => plausibleNumber(name) ?? []);
  const nearBounds = [least + variant, least + (step ?? 1), most - variant, most - (step ?? 1), (least + most) / 2];
  for (const number of [...[...known, 1].map((each) => each + variant), ...nearBounds].filter(Number.isFinite)) {
    yield step === undefined ? number : roundedUp(number, step);
  }
}

/** Three steps of 0.1 are 0.3, and not 0.30000000000000004. */
function roundedUp(number: number, step: number): number {
  if (Number.isInteger(step)) return Math.ceil(number / step) * step;
  const tidy = (value: number): number => Number(value.toPrecision(15));
  return tidy(Math.ceil(tidy(number / step)) * step);
}

/** Adds to the last digits, with no carry, which keeps an address, a time or an id well-formed. */
function varied(text: string, variant: number): string {
  let rest = variant;
  const add = (digit: string): string => {
    const sum = (Number(digit) + rest) % 10;
    rest = Math.floor(rest / 10);
    return `${sum}`;
  };
  const next = [...text].reduceRight((tail, each) => (/\d/.test(each) ? add(each) : each) + tail, '');
  return next === text ? `${text}${variant}` : next;
}
