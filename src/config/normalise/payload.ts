// A `msg-payload` is either the body or the path of a file that holds it.
import { toUtf8 } from '../../text/decode.js';
import { type Octets, toOctets } from '../../text/octets.js';
import type { MockPayload } from '../mock-config.js';
import type { Place } from '../place.js';

const FILE_EXTENSION = /\.(?:json|xml|txt|html?|csv|ya?ml|bin|dat|pb|gz|png|jpe?g|pdf)$/i;
/** One line with no markup, and no colon but a drive's. */
const PATH_CHARACTERS = /^(?:[a-z]:)?[^\p{Cc}"<{:?]{1,255}$/iu;

/** Undefined if it names a file that cannot be read. */
export function bodyText({ 'msg-payload': text, placeholder }: MockPayload, place: Place): Octets | undefined {
  const { files } = place.report;
  const path = files.find(text);
  if (path !== undefined) return place.attempt(() => asTemplate(files.read(path), placeholder).toString('latin1'));
  if (looksLikePath(text) && !(placeholder && text.includes(placeholder))) {
    place.warn(`${files.miss(text)} The text itself will be the body; if a file was meant, correct the path.`);
  }
  return toOctets(text);
}

/** A file is sent as it is, unless it is text that placeholders are to be found in. */
function asTemplate(bytes: Buffer, placeholder = ''): Buffer {
  if (placeholder === '') return bytes;
  const utf8 = toUtf8(bytes);
  return utf8.includes(placeholder) ? utf8 : bytes;
}

/** A name may hold spaces, so only the wording tells "user list.json" from "see a.json". */
function looksLikePath(text: string): boolean {
  if (!PATH_CHARACTERS.test(text)) return false;
  if (/^\.{1,2}[/\\]./.test(text)) return true;
  return FILE_EXTENSION.test(text) && !/^(?:see|read|use|try|open|missing|no|cannot|could not) /i.test(text);
}
