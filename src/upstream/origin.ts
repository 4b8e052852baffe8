// Where a request's bytes go. Everything here throws a `UserError` whose message is a clause.
import { type Octets, quote } from '../text/octets.js';
import { UserError } from '../text/user-error.js';

export interface Origin {
  readonly secure: boolean;
  readonly host: string;
  readonly port: number;
  /** What the server's certificate must name. */
  readonly serverName: string;
}

const HOST_AND_PORT = /^(?:\[([\da-f:.]+)\]|([\w.-]+))(?::(\d{0,5}))?$/i;
const SCHEME_AND_AUTHORITY = /^([a-z][a-z\d+.-]*):\/\/([^/?#]*)/i;

export function originOf(scheme: Octets, authority: Octets, connectTo: Octets | undefined): Origin {
  const [actualScheme, actualAuthority] = connectTo?.includes('://') ? splitUrl(connectTo) : [scheme, connectTo];
  const secure = actualScheme === 'https';
  const [host, port = secure ? 443 : 80] = splitAuthority(actualAuthority ?? authority);
  return { secure, host, port, serverName: splitAuthority(authority)[0] };
}

export function splitUrl(url: Octets): [scheme: Octets, authority: Octets] {
  const match = SCHEME_AND_AUTHORITY.exec(url);
  if (match === null) throw new UserError(`${quote(url)} is not a URL`);
  return [checkScheme(match[1]), match[2]];
}

/** Gives it in lower case. */
export function checkScheme(scheme: Octets): Octets {
  const lower = scheme === 'http' ? scheme : scheme.toLowerCase();
  if (lower === 'http' || lower === 'https') return lower;
  throw new UserError(`the scheme must be http or https, not ${quote(scheme)}`);
}

function splitAuthority(authority: Octets): [host: string, port: number | undefined] {
  const match = HOST_AND_PORT.exec(authority);
  const port = match?.[3] ? Number(match[3]) : undefined;
  if (match === null || (port !== undefined && (port < 1 || port > 0xffff))) {
    throw new UserError(`${quote(authority)} is not a host, or a host and a port`);
  }
  return [match[1] ?? match[2], port];
}
