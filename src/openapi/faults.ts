// Words ajv's errors for people: one line for each place in the value that is wrong.
import type { ErrorObject } from 'ajv';
import { escapeStep } from '../text/json/pointer.js';

export interface Fault {
  /** A JSON pointer. */
  readonly pointer: string;
  readonly reason: string;
}

const MAX_FAULTS = 20;
const MAX_LISTED_VALUES = 10;

export function describeErrors(errors: readonly ErrorObject[]): Fault[] {
  const reasons = new Map<string, string>();
  for (const error of foldChoices(errors)) {
    const { missingProperty, additionalProperty, unevaluatedProperty } = error.params;
    const member: string | undefined = missingProperty ?? additionalProperty ?? unevaluatedProperty;
    const step = member === undefined ? '' : `/${escapeStep(member)}`;
    const pointer = error.instancePath + step;
    if (!reasons.has(pointer) && reasons.size < MAX_FAULTS) reasons.set(pointer, reasonFor(error));
  }
  return Array.from(reasons, ([pointer, reason]) => ({ pointer, reason }));
}

/** A failed choice comes after the errors of its branches, and no one of those is the fault by itself. */
function foldChoices(errors: readonly ErrorObject[]): ErrorObject[] {
  const folded: ErrorObject[] = [];
  for (const error of errors) {
    if (error.keyword === 'anyOf' || error.keyword === 'oneOf') folded.push(...foldChoice(error, folded));
    else if (error.keyword !== 'if') folded.push(error);
  }
  return folded;
}

/** Takes the choice's own errors off the end of `before`. */
function foldChoice(choice: ErrorObject, before: ErrorObject[]): ErrorObject[] {
  const isOwn = ({ schemaPath }: ErrorObject): boolean => schemaPath.startsWith(`${choice.schemaPath}/`);
  const own = before.splice(before.findLastIndex((error) => !isOwn(error)) + 1);
  if (choice.params.passingSchemas) return [{ ...choice, message: 'fits more than one of its alternatives' }];
  const missing = own.flatMap(({ instancePath, params }) =>
    instancePath === choice.instancePath ? (params.missingProperty ?? []) : [],
  );
  if (missing.length > 1) return [{ ...choice, message: `needs one of ${[...new Set(missing)].join(', ')}` }];
  // A branch that is a reference has left errors that say more than the choice's own.
  const isExplained = before.at(-1)?.instancePath.startsWith(choice.instancePath);
  const telling = own.filter(({ keyword }) => keyword !== 'not');
  return telling.length > 0 || isExplained ? telling : [{ ...choice, message: 'fits none of its alternatives' }];
}

function reasonFor({ keyword, params, message = 'is not valid' }: ErrorObject): string {
  if (params.missingProperty !== undefined) return 'is required';
  if (keyword === 'additionalProperties' || keyword === 'unevaluatedProperties') return 'is not a known member';
  if (keyword === 'not') return 'has a form that the schema rules out';
  if (keyword === 'type') return `must be ${[params.type].flat().join(' or ')}`;
  if (keyword !== 'enum' || params.allowedValues === undefined) return message;
  const values: unknown[] = params.allowedValues;
  const listed = values.slice(0, MAX_LISTED_VALUES).map((value) => JSON.stringify(value));
  return `must be one of ${listed.join(', ')}${values.length > listed.length ? ', ...' : ''}`;
}
