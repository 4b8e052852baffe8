// A body is checked as a tree, in which each value takes many times its text: `[{},{},...]` would fill the heap.
import { ContentError } from '../../http/content.js';

const MAX_MARKS = 4_000_000;
/** What starts or divides values, in JSON or in a form. */
const IS_MARK = Uint8Array.from({ length: 256 }, (_, byte) => Number(',{[|%'.includes(String.fromCharCode(byte))));

/** Throws a `ContentError` if these texts may hold too many values together. One long string is no harm. */
export function checkValueCount(texts: readonly Uint8Array[]): void {
  if (texts.reduce((sum, { length }) => sum + length, 0) <= MAX_MARKS) return;
  let marks = 0;
  for (const bytes of texts) for (let at = 0; at < bytes.length; at++) marks += IS_MARK[bytes[at]];
  if (marks > MAX_MARKS) throw new ContentError(413, 'the body has millions of values, which is too many to read');
}
