// Explains why a request matched nothing.
import type { MatchType } from '../config/mock-config.js';
import type { Request } from '../http/message.js';
import { similarity } from '../text/nearest.js';
import { escapeOctets, type Octets, toOctets, toText } from '../text/octets.js';
import type { Rule } from './rule.js';
import type { Service } from './service.js';

/** Plain data, as text. */
export interface NearMiss {
  readonly service: string;
  readonly on: 'header' | 'payload';
  /** The header's name or the JSON pointer, which is empty for the raw body. */
  readonly subject: string;
  readonly matchType: MatchType;
  readonly expected: string;
  /** Cut short if long; null for an absent header. */
  readonly actual: string | null;
  /** All of the above on one line that is safe to print. */
  readonly message: string;
}

const MAX_SHOWN_BYTES = 200;
/** Comparing spellings is dear, so only the services that lead on a quick measure get that far. */
const FINALISTS = 8;
/** The path says most about which service was meant. */
const PATH_WEIGHT = 3;

interface Attempt {
  readonly service: Service;
  /** The strongest first. */
  readonly failed: readonly Rule[];
}

/** How alike two values are, from 0 to 1. */
type Measure = (expected: Octets, actual: Octets) => number;

/** Takes the services best first. */
export function findNearMiss(ranked: readonly Service[], request: Request): NearMiss | undefined {
  const attempts = ranked.map((service) => attempt(service, request)).filter(({ failed }) => failed.length > 0);
  const finalists = closestFirst(attempts, request, sharedEnds).slice(0, FINALISTS);
  const closest = closestFirst(finalists, request, similarity).at(0);
  return closest && describe(closest, request);
}

/** A body is kept only once a service's header rules hold, so payload rules are judged only then. */
function attempt(service: Service, request: Request): Attempt {
  const failed = service.headerRules.filter((rule) => !rule.holds(request));
  return { service, failed: failed.length > 0 ? failed : service.payloadRules.filter((rule) => !rule.holds(request)) };
}

function closestFirst(attempts: readonly Attempt[], request: Request, measure: Measure): Attempt[] {
  return attempts
    .map((each) => ({ each, distance: each.failed.reduce((sum, rule) => sum + distance(rule, request, measure), 0) }))
    .sort((a, b) => a.distance - b.distance)
    .map(({ each }) => each);
}

function distance(rule: Rule, request: Request, measure: Measure): number {
  const { on, subject, matchType, input } = rule.config;
  const expected = (rule.prefix || input).slice(0, MAX_SHOWN_BYTES);
  let actual = rule.values(request).at(0) ?? '';
  if (matchType === 'EndsWith') actual = actual.slice(-expected.length);
  else
    actual = actual.slice(0, matchType === 'EqualsTo' || matchType === 'Contains' ? MAX_SHOWN_BYTES : expected.length);
  const weight = on === 'header' && subject === ':path' ? PATH_WEIGHT : 1;
  return weight * (2 - measure(expected, actual));
}

/** The share of the longer value that both start or end with. */
function sharedEnds(a: Octets, b: Octets): number {
  const shorter = Math.min(a.length, b.length);
  let shared = 0;
  while (shared < shorter && a[shared] === b[shared]) shared++;
  for (let back = 1; shared < shorter && a.at(-back) === b.at(-back); back++) shared++;
  return shared / Math.max(a.length, b.length, 1);
}

function describe({ service, failed }: Attempt, request: Request): NearMiss {
  const { on, subject, matchType, input } = failed[0].config;
  const values = failed[0].values(request);
  const actual = values.length === 0 ? undefined : shorten(values.join(', '));
  const place = on === 'header' ? `header ${subject}` : subject === '' ? 'the body' : `JSON ${subject}`;
  const found = actual === undefined ? 'it is absent' : `got ${quote(actual)}`;
  return {
    service: service.name,
    on,
    subject: toText(subject),
    matchType,
    expected: toText(input),
    actual: actual === undefined ? null : toText(actual),
    message:
      `closest service ${quote(toOctets(service.name))}: ` +
      `expected ${escapeOctets(place)} ${matchType} ${quote(shorten(input))}, but ${found}`,
  };
}

function shorten(value: Octets): Octets {
  return value.length > MAX_SHOWN_BYTES ? `${value.slice(0, MAX_SHOWN_BYTES)}...` : value;
}

function quote(value: Octets): string {
  return `"${escapeOctets(value)}"`;
}
