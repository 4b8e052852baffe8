// The admin API installs scripts and names files, so whoever can call it can run code. On loopback without a token,
// the danger is a web page in the user's browser: nothing that a page can send gets past here, unless it is our own.
import { createHash, timingSafeEqual } from 'node:crypto';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { bareHost } from '../../net/host.js';
import { Refusal } from './refusal.js';

export function isLoopback(address: string): boolean {
  return address === 'localhost' || address === '::1' || (isIP(address) === 4 && address.startsWith('127.'));
}

/** Throws a `Refusal` unless the request may go on. `isPublic` spares it the token, and nothing else. */
export function admit({ method, headers }: IncomingMessage, token: string | undefined, isPublic: boolean): void {
  if (comesFromOtherPage(headers)) throw new Refusal(403, 'No web page but its own dashboard may call the admin API.');
  // No other page knows the token, so whoever has it may use any host name.
  if (token === undefined || !presents(headers, token)) {
    if (token !== undefined && !isPublic) {
      const challenge = { 'www-authenticate': 'Bearer' };
      throw new Refusal(401, 'Send the admin token, as "Authorization: Bearer TOKEN".', challenge);
    }
    if (!isFixedHost(headers.host)) {
      throw new Refusal(403, 'Call the admin API by its IP address or as localhost. Other names need the admin token.');
    }
  }
  if (method === 'POST' && !isJsonOrEmpty(headers)) {
    throw new Refusal(415, 'Send "Content-Type: application/json", as curl --json does.');
  }
}

/** `Sec-Fetch-Site: none` is an address that the user typed. */
function comesFromOtherPage({ host, origin, referer, 'sec-fetch-site': site = 'none' }: IncomingHttpHeaders): boolean {
  const own = `http://${host}`;
  if (origin !== undefined && origin !== own) return true;
  if (referer !== undefined && !referer.startsWith(`${own}/`)) return true;
  return site !== 'none' && site !== 'same-origin';
}

/** A page's own host name can be pointed at this machine (DNS rebinding). These cannot. */
function isFixedHost(host = ''): boolean {
  const name = bareHost(host.replace(/:\d*$/, ''));
  return name.toLowerCase() === 'localhost' || isIP(name) !== 0;
}

/** A form, which old browsers post without an origin, always has a type, and never this one. */
function isJsonOrEmpty(headers: IncomingHttpHeaders): boolean {
  const type = headers['content-type'];
  if (type !== undefined) return /^application\/json\s*(?:;|$)/i.test(type);
  return headers['transfer-encoding'] === undefined && Number(headers['content-length'] ?? 0) === 0;
}

/** Digests have one length, so the comparison takes the same time whatever is sent. */
function presents({ authorization = '' }: IncomingHttpHeaders, token: string): boolean {
  const given = /^Bearer +(.+)$/i.exec(authorization)?.[1] ?? '';
  return timingSafeEqual(digest(Buffer.from(given, 'latin1')), digest(Buffer.from(token)));
}

function digest(bytes: Buffer): Buffer {
  return createHash('sha256').update(bytes).digest();
}
