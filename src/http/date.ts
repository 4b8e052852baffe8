import type { Octets } from '../text/octets.js';

let cachedSecond = Number.NaN;
let cachedDate = '';

/** The time as an IMF-fixdate (RFC 9110 §5.6.7). Within one second it is the same string, so comparing is cheap. */
export function httpDate(): Octets {
  const second = Math.floor(Date.now() / 1000);
  if (second !== cachedSecond) {
    cachedSecond = second;
    cachedDate = new Date(second * 1000).toUTCString();
  }
  return cachedDate;
}
