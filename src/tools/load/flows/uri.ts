// From a URI, as a scenario or a server wrote it, to a request's pseudo-headers.
import type { Fields } from '../../../http/message.js';
import { type Octets, quote } from '../../../text/octets.js';
import { UserError } from '../../../text/user-error.js';
import { AUTHORITY, PATH, SCHEME, sendablePath } from '../../../upstream/request-fields.js';

const ABSOLUTE_URI = /^(https?):\/\/(?:[^/?#@]*@)?([^/?#\0- ]+)([/?][^#]*)?(?:#|$)/i;
const PLAIN_PATH = /^\/(?!\/)[!"$-~]*$/;

/** That of a client's connection. */
export interface OwnOrigin {
  readonly scheme: Octets;
  readonly authority: Octets;
  /** The two as a URI starts with them. */
  readonly prefix: Octets;
}

/** Without the fields of a request that it is `relativeTo`, a URI must be a path or absolute. Throws a `UserError`. */
export function setUri(fields: Octets[], uri: Octets, own: OwnOrigin, relativeTo?: Fields): void {
  // Nearly every URI is a plain path, alone or at the client's own host.
  const isOwn = uri.startsWith(own.prefix);
  const path = isOwn ? uri.slice(own.prefix.length) : uri;
  const base = isOwn ? undefined : relativeTo;
  fields[SCHEME] = base?.[SCHEME] ?? own.scheme;
  fields[AUTHORITY] = base?.[AUTHORITY] ?? own.authority;
  fields[PATH] = path;
  if (PLAIN_PATH.test(path) || uri === '*') return;
  const parts = ABSOLUTE_URI.exec(uri) ?? ABSOLUTE_URI.exec(absolute(uri, own, relativeTo));
  if (parts === null) throw new UserError(`${quote(uri)} is not a URI`);
  fields[SCHEME] = parts[1].toLowerCase();
  fields[AUTHORITY] = parts[2].toLowerCase();
  fields[PATH] = sendablePath(parts[3] ?? '/');
}

function absolute(uri: Octets, own: OwnOrigin, relativeTo: Fields | undefined): Octets {
  if (relativeTo === undefined) return uri.startsWith('/') ? own.prefix + uri : uri;
  const origin = `${relativeTo[SCHEME]}://${relativeTo[AUTHORITY]}`;
  if (/^\/(?!\/)/.test(uri)) return origin + uri;
  // RFC 9110 §10.2.2: a location may be any relative reference.
  return URL.canParse(uri, origin) ? new URL(uri, origin + relativeTo[PATH]).href : uri;
}
