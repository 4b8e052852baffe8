// The cookies of one flow. As in h2loadrunner they go by name, and only back to the authority that set them.
import { trimBlanks } from '../../../http/field-syntax.js';
import type { Octets } from '../../../text/octets.js';

/** RFC 6265 §6.1 asks for at least 50. */
const MAX_COOKIES = 200;

interface Cookie {
  readonly value: Octets;
  readonly authority: Octets;
  readonly path: Octets;
  readonly secure: boolean;
}

export class CookieJar {
  readonly #cookies = new Map<Octets, Cookie>();

  /** Takes the value of a `set-cookie` (RFC 6265 §5.2). */
  set(line: Octets, authority: Octets): void {
    const [[name, value], ...rest] = pairsOf(line);
    if (name === '' || value === undefined) return;
    const attributes = new Map(rest.map(([key, text = '']) => [key.toLowerCase(), text]));
    const maxAge = attributes.get('max-age');
    const expired = maxAge ? Number(maxAge) <= 0 : Date.parse(attributes.get('expires') ?? '') <= Date.now();
    this.#cookies.delete(name);
    if (expired || this.#cookies.size === MAX_COOKIES) return;
    this.#cookies.set(name, { value, authority, path: attributes.get('path') ?? '', secure: attributes.has('secure') });
  }

  /** The `cookie` of a request. Those that the step itself has `written` come first and win, and the rest are in h2loadrunner's order. */
  header(written: Octets, scheme: Octets, authority: Octets, path: Octets): Octets {
    const own = new Set(pairsOf(written).map(([name]) => name));
    const fits = (cookie: Cookie): boolean =>
      cookie.authority === authority && path.startsWith(cookie.path) && (scheme === 'https' || !cookie.secure);
    const saved = [...this.#cookies].filter(([name, cookie]) => !own.has(name) && fits(cookie));
    const pairs = saved.sort(([a], [b]) => (a < b ? 1 : -1)).map(([name, { value }]) => `${name}=${value}`);
    return (written === '' ? pairs : [written, ...pairs]).join('; ');
  }
}

function pairsOf(text: Octets): [name: Octets, value: Octets | undefined][] {
  return text.split(';').map((pair) => {
    const [name, value] = pair.split(/=(.*)/s).map(trimBlanks);
    return [name, value];
  });
}
