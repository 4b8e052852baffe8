import { isObject, type Json, type Schema } from '../../config/openapi.js';

/** Where a value stands in a sample. */
export interface Spot {
  /** What it is called, the most telling first. */
  readonly names: readonly string[];
  /** The object and array schemas around it. Meeting one again is a recursion. */
  readonly around: readonly Schema[];
  /** How many objects it is in. */
  readonly depth: number;
  /** Tells it from its siblings in a list. */
  readonly variant: number;
  /** If nothing is valid here, the first candidate will do. */
  readonly isLenient: boolean;
}

/** How an object or a list gets what it holds. */
export interface Filler {
  /** Undefined if none was found that fits them all. */
  value(schemas: readonly Schema[], spot: Spot): Json | undefined;
  /**
   * False for what an optional value had better not be: deprecated, broken, recursive, very long, for the other
   * direction, or 3GPP's reference to a binary part.
   */
  isWorthHaving(schemas: readonly Schema[], around: readonly Schema[]): boolean;
}

export function saysSomething(value: Json): boolean {
  return isObject(value) || Array.isArray(value) ? Object.keys(value).length > 0 : value !== null && value !== '';
}
