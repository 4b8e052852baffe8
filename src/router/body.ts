import type { Value } from '../text/json/value.js';
import type { RequestValues } from './request-values.js';

/** The body as its sender meant it: a `Form`, or text, which counts as JSON if it is that. */
export function decodeBody(values: RequestValues): Value {
  return values.rawBody;
}
