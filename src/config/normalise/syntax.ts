// Strings that have a grammar of their own. Each function checks one and gives it as octets.
import { isFieldName, trimBlanks } from '../../http/field-syntax.js';
import { parsePointer } from '../../text/json/pointer.js';
import { nearestWord } from '../../text/nearest.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { checkPattern, hasWideCharacterInClass } from '../../text/regex/dialect.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';

const PSEUDO_HEADERS = [':method', ':scheme', ':authority', ':path'];

export function checkedRegex(text: string, place: Place): Octets {
  const regex = toOctets(text);
  place.attempt(() => checkPattern(regex), `${quote(text)} is not an ECMAScript regex. `);
  if (hasWideCharacterInClass(regex)) {
    place.warn(
      'this regex works on bytes, so a class in [...] takes just one byte of a non-ASCII character. ' +
        'List such characters as choices, as in (?:[a-z]|é|ü).',
    );
  } else if (/(?<!\\)(?:\\\\)*\\u(?!00[0-7])[\da-f]{4}/i.test(regex)) {
    place.warn(
      'this regex works on bytes, so a \\u escape cannot match a non-ASCII character. Write the character itself.',
    );
  }
  return regex;
}

export function checkedPointer(text: string, place: Place): Octets {
  const pointer = toOctets(text);
  place.attempt(() => parsePointer(pointer), `${quote(text)} is not a JSON pointer. `);
  return pointer;
}

/** In lower case. */
export function checkedRequestHeader(text: string, place: Place): Octets {
  const name = trimBlanks(toOctets(text)).toLowerCase();
  if (!isFieldName(name) && !PSEUDO_HEADERS.includes(name)) {
    const nearest = nearestWord(text, PSEUDO_HEADERS);
    const cure = nearest
      ? `Did you mean "${nearest}"?`
      : `Use a name such as "user-agent", or ${PSEUDO_HEADERS.join(', ')}.`;
    place.error(`${quote(text)} is not the name of a request header. ${cure}`);
  }
  return name;
}
