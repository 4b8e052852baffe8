// What a recording must not hold. It goes by names, so it cannot know every secret.
import type { Octets } from '../../text/octets.js';

const CREDENTIAL =
  /authorization|authentication-info|passw(?:or)?d|passphrase|secret|credential|signature|assertion|(?:api|access|private)[-_]?key|(?:auth|access|refresh|id|api|session|security|[cx]srf)[-_]?token|session[-_]?id|^(?:cookie|token|key|sig|pwd|jwt|auth)$/i;
const SESSION_COOKIE = /^[^=]*(?:sess|sid|token|auth|jwt|secret|login|[cx]srf)[^=]*=|;\s*httponly/i;
const MEMBER_NAME = /"([^"\\]{1,64})"\s*:|(?:^|&)([^=&]{1,64})=/g;

/** For the name of a header, a query parameter or a member. */
export function isCredential(name: string): boolean {
  return CREDENTIAL.test(name);
}

/** Whether JSON or a form has such a member. */
export function holdsCredential(text: string): boolean {
  return [...text.matchAll(MEMBER_NAME)].some(([, member, field]) => isCredential(member ?? field));
}

/** A client still gets its session cookie, so that it behaves as it did. */
export function withoutSession(setCookie: Octets): Octets {
  return SESSION_COOKIE.test(setCookie) ? setCookie.replace(/=[^;]*/, '=redacted') : setCookie;
}
