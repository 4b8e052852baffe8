// Conditional and range requests (RFC 9110 §13, §14), for GET and HEAD.
import { type Fields, fieldValue, type Request } from '../../../http/message.js';
import type { Octets } from '../../../text/octets.js';

export interface Version {
  /** A strong one. */
  readonly etag: Octets;
  /** In whole seconds, as its field has it. */
  readonly modifiedMs: number;
  readonly size: number;
}

/** The status that the preconditions give in place of the file, in the order of §13.2.2. */
export function preconditionStatus({ fields }: Request, { etag, modifiedMs }: Version): 304 | 412 | undefined {
  const [match, noneMatch] = [tagsIn(fields, 'if-match'), tagsIn(fields, 'if-none-match')];
  const changed = match
    ? !match.includes(etag) && !match.includes('*')
    : modifiedMs > dateIn(fields, 'if-unmodified-since');
  if (changed) return 412;
  const known = noneMatch?.some((tag) => tag === '*' || tag === etag || tag === `W/${etag}`);
  return (known ?? modifiedMs <= dateIn(fields, 'if-modified-since')) ? 304 : undefined;
}

/** Undefined for the whole file, which is a fair answer to several ranges too (§14.2). */
export function rangeOf(
  { method, fields }: Request,
  { etag, modifiedMs, size }: Version,
): [start: number, end: number] | 'unsatisfiable' | undefined {
  const [, first, last] = /^bytes=(\d*)-(\d*)$/i.exec(fieldValue(fields, 'range') ?? '') ?? [];
  if (method !== 'GET' || !(first || last)) return undefined;
  const condition = fieldValue(fields, 'if-range');
  if (condition !== undefined && condition !== etag && dateIn(fields, 'if-range') !== modifiedMs) return undefined;
  if (first === '')
    return Number(last) === 0 ? 'unsatisfiable' : size === 0 ? undefined : [Math.max(0, size - Number(last)), size];
  const [start, end] = [Number(first), last === '' ? Infinity : Number(last) + 1];
  if (end <= start && end < Number.MAX_SAFE_INTEGER) return undefined;
  return start < size ? [start, Math.min(end, size)] : 'unsatisfiable';
}

function tagsIn(fields: Fields, name: Octets): Octets[] | undefined {
  const lines = fields.filter((_, at) => at % 2 === 1 && fields[at - 1] === name);
  return lines.length === 0 ? undefined : lines.flatMap((line) => line.split(',').map((tag) => tag.trim()));
}

/** NaN, which fails every comparison, if there is none. The oldest of HTTP's three forms names no zone. */
function dateIn(fields: Fields, name: Octets): number {
  const text = fieldValue(fields, name) ?? '';
  return /^[A-Z][a-z]{2,8},? .*\d\d:\d\d:\d\d/.test(text) ? Date.parse(`${text.replace(/ GMT$/, '')} GMT`) : Number.NaN;
}
