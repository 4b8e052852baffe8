// A document's regexes. They should be ECMAScript, but many are pasted from the language of its server.
import type { Schema } from '../../config/openapi.js';
import { checkPattern, nativeRegex } from '../../text/regex/dialect.js';
import { UserError } from '../../text/user-error.js';
import type { Part } from './documents.js';

/** Ruby's, Java's and Python's. ECMAScript would take them for letters. */
const ANCHORS = /^\\A|(?<!\\)\\[zZ]$/g;

/** Leaves out of a schema, with a warning, each regex that cannot be used. `part` is where the schema was written. */
export function keepUsablePatterns(schema: Schema, part: Part, warn: (message: string) => void): void {
  function isUsable(pattern: string, place: Part): boolean {
    const fault = faultOf(pattern);
    if (fault === undefined) return true;
    warn(place.error(`this is not an ECMAScript regex, so it is not checked. ${fault}`).message);
    return false;
  }
  if (schema.pattern !== undefined) {
    schema.pattern = schema.pattern.replace(ANCHORS, (anchor) => (anchor === '\\A' ? '^' : '$'));
    if (!isUsable(schema.pattern, part.at('pattern'))) delete schema.pattern;
  }
  for (const pattern of Object.keys(schema.patternProperties ?? {})) {
    if (isUsable(pattern, part.at('patternProperties').at(pattern))) continue;
    delete schema.patternProperties?.[pattern];
    // The members that it stood for can no longer be told from the rest.
    delete schema.additionalProperties;
  }
}

function faultOf(pattern: string): string | undefined {
  try {
    checkPattern(pattern, 'characters');
  } catch (error) {
    if (error instanceof UserError) return error.message;
    throw error;
  }
  const takesClassForText = pattern.includes('\\p{') && nativeRegex(pattern, 'characters').flags !== 'u';
  return takesClassForText ? 'Use a Unicode property such as \\p{L}, and escape only symbols.' : undefined;
}
