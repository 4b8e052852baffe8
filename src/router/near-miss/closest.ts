// Picks the service that a person would say a request was meant for. The path says most, so one that is right, or
// nearly, outweighs a few other rules, and a service that asks nothing of the path is far from every request.
import type { PathTemplate } from '../../config/matching.js';
import { similarity } from '../../text/nearest.js';
import type { Octets } from '../../text/octets.js';
import { compareRank, type Route } from '../index/route.js';
import { RequestValues } from '../request-values.js';
import { allHold, type Rule } from '../rule.js';
import type { Service } from '../service.js';

const DISTANCE = {
  noPathRule: 2.1,
  onlyTheQuery: 0.1,
  /** A failed rule costs the first, and up to the second more as its value is unlike what it wants. */
  path: [0.4, 3],
  other: [0.3, 0.2],
  heldRule: -0.05,
} as const;

const MAX_COMPARED_BYTES = 80;
/** Comparing spellings is dear, so only those that lead on a quick measure get that far. */
const FINALISTS = 6;
const MAX_BODIES_TRIED = 32;

/** How alike two texts are, from 0 to 1. */
type Measure = (expected: Octets, actual: Octets) => number;

/** A body is kept only once some service's head rules hold, so body rules are judged only for those. */
export function closestService<S extends Service>(routes: readonly Route<S>[], values: RequestValues): S | undefined {
  const services = routes.flatMap((route) =>
    allHold(route.firstRule, values) ? route.lookNear(values, MAX_BODIES_TRIED) : [route.best],
  );
  const finalists = closestFirst(services, values, sharedEnds).slice(0, FINALISTS);
  return closestFirst(finalists, values, spelledAlike).at(0);
}

/** The path first, and then the strongest. */
export function failedRules({ headRules, bodyRules }: Service, values: RequestValues): Rule[] {
  const failed = headRules.filter((rule) => !rule.holds(values));
  if (failed.length === 0) return bodyRules.filter((rule) => !rule.holds(values));
  return failed.sort((a, b) => Number(b.about === 'path') - Number(a.about === 'path'));
}

/** Whether a rule that failed would have held without the query. */
export function failsByQuery(rule: Rule, values: RequestValues): boolean {
  return rule.about === 'path' && values.url.octets.includes('?') && rule.holds(values.once(withoutQuery));
}

function withoutQuery({ request, random, url }: RequestValues): RequestValues {
  const { fields, method } = request;
  return new RequestValues({ fields, method, path: url.octets.split('?', 1)[0], body: '' }, random);
}

function closestFirst<S extends Service>(services: readonly S[], values: RequestValues, measure: Measure): S[] {
  return services
    .map((service) => ({ service, failed: failedRules(service, values) }))
    .filter(({ failed }) => failed.length > 0)
    .map(({ service, failed }) => ({ service, distance: distanceOf(service, failed, values, measure) }))
    .sort((a, b) => a.distance - b.distance || compareRank(a.service, b.service))
    .map(({ service }) => service);
}

function distanceOf({ headRules }: Service, failed: readonly Rule[], values: RequestValues, measure: Measure): number {
  let distance = headRules.some(narrowsPath) ? 0 : DISTANCE.noPathRule;
  distance += DISTANCE.heldRule * headRules.filter((rule) => !failed.includes(rule)).length;
  for (const rule of failed) {
    const [least, most] = rule.about === 'path' ? DISTANCE.path : DISTANCE.other;
    distance += failsByQuery(rule, values)
      ? DISTANCE.onlyTheQuery
      : least + most * (1 - likeness(rule, values, measure));
  }
  return distance;
}

function narrowsPath({ about, test }: Rule): boolean {
  return about === 'path' && test.clues.some(({ place, texts }) => place === 'whole' || texts[0] !== '/');
}

function likeness(rule: Rule, values: RequestValues, measure: Measure): number {
  const { test } = rule.config;
  const value = rule.about === 'path' ? values.path : rule.read(values).at(0);
  if (value === undefined) return 0;
  const compare = (expected: Octets, actual: Octets): number =>
    measure(expected.slice(0, MAX_COMPARED_BYTES), actual.slice(0, MAX_COMPARED_BYTES));
  const actual = value.octets;
  if (test.kind === 'fits') return compare(filledIn(test.argument, actual), actual);
  const clues = rule.test.clues.filter(({ texts }) => texts.length > 0);
  let sum = 0;
  for (const { place, texts } of clues) {
    const { length } = texts[0];
    sum += compare(
      texts[0],
      place === 'start' ? actual.slice(0, length) : place === 'end' ? actual.slice(-length) : actual,
    );
  }
  return sum / Math.max(clues.length, 1);
}

/** The template, with a path's own segments in place of those that have parameters. */
function filledIn({ segments, open }: PathTemplate, path: Octets): Octets {
  const given = path.slice(0, MAX_COMPARED_BYTES).split('/');
  const filled = segments.map(({ literals }, index) => (literals.length > 1 ? given[index] || '{}' : literals[0]));
  return [...filled, ...(open ? given.slice(segments.length) : [])].join('/');
}

/** The share of the longer text that both start or end with. */
function sharedEnds(a: Octets, b: Octets): number {
  const [start, end] = sharedLengths(a, b);
  return (start + end) / Math.max(a.length, b.length, 1);
}

function spelledAlike(a: Octets, b: Octets): number {
  const [start, end] = sharedLengths(a, b);
  const shared = sharedEnds(a, b);
  return shared + (1 - shared) * similarity(a.slice(start, a.length - end), b.slice(start, b.length - end));
}

function sharedLengths(a: Octets, b: Octets): [start: number, end: number] {
  const shorter = Math.min(a.length, b.length);
  let start = 0;
  let end = 0;
  while (start < shorter && a[start] === b[start]) start++;
  while (start + end < shorter && a[a.length - 1 - end] === b[b.length - 1 - end]) end++;
  return [start, end];
}
