// JSON pointers (RFC 6901), with two more steps that pick an object's member by its position.
import { type Octets, percentDecoded } from '../octets.js';
import { UserError } from '../user-error.js';

/** `/~#N#name` or `/~#N#value`. */
export interface PositionStep {
  /** From 1, or from the end when negative. */
  readonly position: number;
  readonly part: 'name' | 'value';
}

/** A member's name, an array index in decimal, or a position. */
type PointerStep = Octets | PositionStep;

/** Those, or every member or item. */
export type JsonStep = PointerStep | { readonly every: true };

const POSITION_STEP = /^~#(-?[1-9]\d*)#(name|value)$/;

/** Throws a `UserError` that says what is wrong, worded to follow the pointer in a sentence. */
export function parsePointer(pointer: Octets): PointerStep[] {
  // RFC 6901 §6
  const plain = pointer.startsWith('#') ? percentDecoded(pointer.slice(1)) : pointer;
  if (plain === '') return [];
  if (!plain.startsWith('/')) throw new UserError('Start it with "/" and put "/" between steps, as in "/items/0/id".');
  const steps = plain.slice(1).split('/').map(parseStep);
  // A name has no parts, and Maock ignores whatever follows one.
  const name = steps.findIndex((step) => typeof step !== 'string' && step.part === 'name');
  return name < 0 ? steps : steps.slice(0, name + 1);
}

function parseStep(token: Octets): PointerStep {
  if (token.startsWith('~#')) {
    const match = POSITION_STEP.exec(token);
    if (!match) throw new UserError('Write a position as "~#N#name" or "~#N#value", where N counts from 1 or from -1.');
    return { position: Number(match[1]), part: match[2] === 'name' ? 'name' : 'value' };
  }
  if (/~(?![01])/.test(token)) throw new UserError('Within a name, write "~" as "~0" and "/" as "~1".');
  return unescapeStep(token);
}

/** A member's name as a step of a pointer (RFC 6901 §3). */
export function escapeStep(name: string): string {
  return name.replaceAll('~', '~0').replaceAll('/', '~1');
}

export function unescapeStep(token: string): string {
  return token.replaceAll('~1', '/').replaceAll('~0', '~');
}

/** The names in a pointer that needs no checking, such as one of ajv's. */
export function pointerNames(pointer: string): string[] {
  return pointer.split('/').slice(1).map(unescapeStep);
}
