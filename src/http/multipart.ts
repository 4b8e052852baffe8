// Multipart bodies (RFC 2046 §5.1).
import type { Octets } from '../text/octets.js';
import { ContentError } from './content.js';
import { trimBlanks } from './field-syntax.js';
import { dispositionParameters, type MediaType } from './media-type.js';
import { type Fields, fieldValue } from './message.js';

export interface Part {
  readonly fields: Fields;
  /** Its name in a form. */
  readonly name: Octets | undefined;
  /** Its Content-ID, without the angle brackets. */
  readonly id: Octets | undefined;
  readonly content: Buffer;
}

const MAX_PARTS = 1000;
const MAX_HEAD_BYTES = 8192;
/** Lines that only start like a delimiter each cost a search. */
const MAX_FALSE_DELIMITERS = 100_000;
/** What may follow the boundary on its line: two hyphens if it is the last, or else padding. */
const DELIMITER_END = /^(?:--|[ \t]*\r?\n)/;
const [CR, LF] = [0x0d, 0x0a];

/** Lines may end with a bare LF, as they do in a body that was typed. Throws a `ContentError`. */
export function parseMultipart(body: Buffer, { parameters }: MediaType): Part[] {
  const boundary = parameters.get('boundary');
  if (!boundary) throw new ContentError(400, 'the multipart content-type has no boundary');
  const delimiter = Buffer.from(`--${boundary}`, 'latin1');
  const parts: Part[] = [];
  let start: number | undefined;
  let usesCr = true;
  for (let from = 0, searches = 0; searches < MAX_PARTS + MAX_FALSE_DELIMITERS; searches++) {
    const at = body.indexOf(delimiter, from);
    if (at < 0) break;
    from = at + delimiter.length;
    const [end] =
      at === 0 || body[at - 1] === LF ? (DELIMITER_END.exec(body.toString('latin1', from, from + 64)) ?? []) : [];
    if (end === undefined) continue;
    if (start === undefined) usesCr = end.includes('\r');
    else parts.push(parsePart(body.subarray(start, Math.max(start, at - (usesCr && body[at - 2] === CR ? 2 : 1)))));
    if (parts.length > MAX_PARTS) throw new ContentError(413, `the body has more than ${MAX_PARTS} parts`);
    if (end === '--') return parts;
    start = from + end.length;
  }
  throw new ContentError(
    400,
    `the multipart body has no ${start === undefined ? 'line with its' : 'closing'} boundary`,
  );
}

/** RFC 2387 §3.2: the one that `start` names, or else the first. */
export function rootPart(parts: readonly Part[], { parameters }: MediaType): Part | undefined {
  const start = withoutBrackets(parameters.get('start'));
  return (start === undefined ? undefined : parts.find(({ id }) => id === start)) ?? parts.at(0);
}

function parsePart(bytes: Buffer): Part {
  const opening = bytes.toString('latin1', 0, MAX_HEAD_BYTES);
  const blankLine = /(?:^|\n)\r?\n/.exec(opening);
  if (blankLine === null && bytes.length > MAX_HEAD_BYTES) {
    throw new ContentError(400, `a part's headers do not end within ${MAX_HEAD_BYTES} bytes`);
  }
  const head = opening.slice(0, blankLine?.index);
  const fields = head
    .replace(/\r?\n(?=[ \t])/g, '')
    .split(/\r?\n|\r$/)
    .filter((line) => line !== '')
    .flatMap(parseField);
  const sent = bytes.subarray(head.length + (blankLine?.[0].length ?? 0));
  const isBase64 = fieldValue(fields, 'content-transfer-encoding')?.toLowerCase() === 'base64';
  const disposition = fieldValue(fields, 'content-disposition');
  return {
    fields,
    name: disposition && dispositionParameters(disposition).get('name'),
    id: withoutBrackets(fieldValue(fields, 'content-id')),
    content: isBase64 ? Buffer.from(sent.toString('latin1'), 'base64') : sent,
  };
}

function parseField(line: Octets): Octets[] {
  const colon = line.indexOf(':');
  if (colon <= 0)
    throw new ContentError(400, "a part's headers have a line with no colon, or no blank line after them");
  return [trimBlanks(line.slice(0, colon)).toLowerCase(), trimBlanks(line.slice(colon + 1))];
}

function withoutBrackets(id: Octets | undefined): Octets | undefined {
  return id?.replace(/^<(.*)>$/s, '$1');
}
