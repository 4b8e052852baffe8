// From the flags to where requests go, and what they say.
import { buffer } from 'node:stream/consumers';
import { isFieldName } from '../../http/field-syntax.js';
import type { Fields } from '../../http/message.js';
import type { Destination } from '../../net/connect.js';
import { decodeText } from '../../text/decode.js';
import type { Octets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import { usageError } from '../arguments.js';
import { headerFlag, parseUrl, pathOf } from '../request-flags.js';
import { readFlagFile } from '../tls-flags.js';
import { COMMAND, type Flags } from './flags.js';

const UNIX = 'unix:';
const AUTHORITY_NAMES = [':host', 'host'];

export interface Target {
  /** Only its scheme, host and port count. */
  readonly origin: URL;
  readonly paths: readonly Octets[];
}

export async function readTarget(flags: Flags): Promise<Target> {
  const { 'input-file': file, 'base-uri': base } = flags.values;
  const uris = file === undefined ? flags.uris : await readUris(file);
  if (uris.length === 0) {
    throw usageError(COMMAND, file === undefined ? 'Name a URI to request.' : `-i ${file}: it has no URI.`);
  }
  const hasBase = base !== undefined && !base.startsWith(UNIX);
  const origin = parseUrl(hasBase ? base : uris[0]);
  const stray = hasBase ? undefined : uris.find((uri) => URL.canParse(uri) && new URL(uri).origin !== origin.origin);
  if (stray !== undefined) {
    process.stderr.write(
      `warning: every request goes to ${origin.origin}, the origin of the first URI. ` +
        `Of ${JSON.stringify(stray)} and any others, only the path is used.\n`,
    );
  }
  return { origin, paths: uris.map(pathOf) };
}

export function readAddress(
  flags: Flags,
  origin: URL,
): Pick<Destination, 'host' | 'port' | 'socketPath' | 'serverName'> {
  const { 'base-uri': base, 'connect-to': detour, sni } = flags.values;
  const ownHost = withoutBrackets(origin.hostname);
  const serverName = sni || ownHost;
  const port = Number(origin.port || (origin.protocol === 'https:' ? 443 : 80));
  if (base === UNIX) throw flags.mistake('base-uri', 'a URI or unix:PATH');
  if (base?.startsWith(UNIX)) return { host: ownHost, port, serverName, socketPath: base.slice(UNIX.length) };
  if (detour === undefined) return { host: ownHost, port, serverName };
  const [, host, otherPort = port] = /^(\[[\da-f:.]+\]|[\w.-]+)(?::(\d+))?$/i.exec(detour) ?? [];
  if (host === undefined || Number(otherPort) > 65_535) throw flags.mistake('connect-to', 'HOST or HOST:PORT');
  return { host: withoutBrackets(host), port: Number(otherPort), serverName };
}

/** All of a request's fields but `:path`. */
export function readFields(flags: Flags, origin: URL, body: Buffer | undefined): Fields {
  const replaceable = new Map([
    [':scheme', origin.protocol.slice(0, -1)],
    [':authority', origin.host],
    [':method', body === undefined ? 'GET' : 'POST'],
    ['user-agent', 'h2mock'],
  ]);
  if (body !== undefined) replaceable.set('content-length', String(body.length));
  const added: Octets[] = [];
  for (const [name, value] of readHeaders(flags)) {
    if (replaceable.has(name)) replaceable.set(name, value);
    else added.push(name, value);
  }
  return [...[...replaceable].flat(), ...added];
}

async function readUris(file: string): Promise<string[]> {
  const bytes = file === '-' ? await buffer(process.stdin) : readFlagFile('-i', file);
  const lines = decodeText(bytes, file === '-' ? 'stdin' : file).split(/[\r\n]/);
  return lines.map((line) => line.trim()).filter((line) => line !== '');
}

export function readHeaders(flags: Flags): [name: Octets, value: Octets][] {
  return (flags.values.header ?? []).map((header) => {
    const [written, value] = headerFlag(header);
    const name = AUTHORITY_NAMES.includes(written) ? ':authority' : written;
    if (name === ':method' && !isFieldName(value)) throw headerError(header, 'that is not a method');
    if (isFieldName(name) || [':method', ':authority', ':scheme'].includes(name)) return [name, value];
    throw headerError(header, 'that name is neither a header name nor :method, :authority or :scheme');
  });
}

function headerError(header: string, problem: string): UserError {
  return new UserError(`-H ${JSON.stringify(header)}: ${problem}.`);
}

function withoutBrackets(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}
