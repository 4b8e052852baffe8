// A `msg-payload` is either the body or the path of a file that holds it.
import { toUtf8 } from '../../text/decode.js';
import { type Octets, toOctets } from '../../text/octets.js';
import type { TemplateConfig } from '../matching.js';
import type { MockPayload } from '../mock-config.js';
import type { Place } from '../place.js';
import { sharedLiterals } from '../shared-bytes.js';

const FILE_EXTENSION = /\.(?:json|xml|txt|html?|csv|ya?ml|bin|dat|pb|gz|png|jpe?g|pdf)$/i;
/** One line with no markup, and no colon but a drive's. */
const PATH_CHARACTERS = /^(?:[a-z]:)?[^\p{Cc}"<{:?]{1,255}$/iu;

/** The body, cut at its placeholders. Undefined if it names a file that cannot be read. */
export function bodyLiterals(payload: MockPayload, place: Place): TemplateConfig['literals'] | undefined {
  const { 'msg-payload': text, placeholder = '' } = payload;
  const { files } = place;
  const path = files.find(text);
  if (path !== undefined) {
    const bytes = place.attempt(() => files.read(path));
    return bytes && sharedLiterals(bytes, placeholder, () => splitFile(bytes, placeholder));
  }
  if (looksLikePath(text) && !(placeholder && text.includes(placeholder))) {
    place.warn(`${files.miss(text)} The text itself will be the body; if a file was meant, correct the path.`);
  }
  return splitText(text, placeholder);
}

export function splitText(text: string, placeholder = ''): Octets[] {
  return placeholder === '' ? [toOctets(text)] : toOctets(text).split(toOctets(placeholder));
}

/** A file is sent as it is, unless it is text that placeholders are to be found in. */
function splitFile(bytes: Buffer, placeholder: string): Buffer[] {
  if (placeholder === '') return [bytes];
  const [utf8, mark] = [toUtf8(bytes), Buffer.from(placeholder)];
  const pieces: Buffer[] = [];
  let rest = utf8.includes(mark) ? utf8 : bytes;
  for (let at = rest.indexOf(mark); at >= 0; at = rest.indexOf(mark)) {
    pieces.push(rest.subarray(0, at));
    rest = rest.subarray(at + mark.length);
  }
  return [...pieces, rest];
}

/** A name may hold spaces, so only the wording tells "user list.json" from "see a.json". */
function looksLikePath(text: string): boolean {
  if (!PATH_CHARACTERS.test(text)) return false;
  if (/^\.{1,2}[/\\]./.test(text)) return true;
  return FILE_EXTENSION.test(text) && !/^(?:see|read|use|try|open|missing|no|cannot|could not) /i.test(text);
}
