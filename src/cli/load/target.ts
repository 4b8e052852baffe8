// From the flags to where requests go, and what they say.
import { buffer } from 'node:stream/consumers';
import { isFieldName, trimBlanks } from '../../http/field-syntax.js';
import type { Fields } from '../../http/message.js';
import { type Octets, toOctets } from '../../http/octets.js';
import { toUtf8 } from '../../text/decode.js';
import { UserError } from '../../text/user-error.js';
import type { Destination } from '../../transport/connect.js';
import { usageError } from '../arguments.js';
import { readFlagFile } from '../tls-flags.js';
import { COMMAND, type Flags } from './flags.js';

const ORIGIN = /^[a-z][a-z\d+.-]*:\/\/[^/?#]*/i;
const CONTROL_CHARACTER = /[\0-\x08\n-\x1f\x7f]/;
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
  if (base?.startsWith('unix:')) throw new UserError("h2load's -B unix:PATH is not supported. Use a TCP port.");
  return { origin: parseOrigin(base ?? uris[0]), paths: uris.map(pathOf) };
}

export function readAddress(flags: Flags, origin: URL): Pick<Destination, 'host' | 'port' | 'serverName'> {
  const serverName = withoutBrackets(origin.hostname);
  const port = Number(origin.port || (origin.protocol === 'https:' ? 443 : 80));
  const detour = flags.values['connect-to'];
  if (detour === undefined) return { host: serverName, port };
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
  for (const header of flags.values.header ?? []) {
    const [name, value] = parseHeader(header);
    if (replaceable.has(name)) replaceable.set(name, value);
    else if (isFieldName(name)) added.push(name, value);
    else throw headerError(header, 'that name is neither a header name nor :method, :authority or :scheme');
  }
  return [...[...replaceable].flat(), ...added];
}

async function readUris(file: string): Promise<string[]> {
  const bytes = file === '-' ? await buffer(process.stdin) : readFlagFile('-i', file);
  const lines = toUtf8(bytes).toString().split('\n');
  return lines.map((line) => line.trim()).filter((line) => line !== '');
}

function parseOrigin(uri: string): URL {
  if (/^https?:\/\/[^/]/i.test(uri) && URL.canParse(uri)) return new URL(uri);
  throw new UserError(`${JSON.stringify(uri)} is not a URI such as http://127.0.0.1:8081/ or https://localhost/.`);
}

/** Keeps the path as typed, where `URL` would resolve its dots. Only what no request line can carry is escaped. */
function pathOf(uri: string): Octets {
  if (!ORIGIN.test(uri) && !uri.startsWith('/')) {
    throw new UserError(`${JSON.stringify(uri)} is neither a URI nor a path that starts with "/".`);
  }
  const path = uri.replace(ORIGIN, '').replace(/#.*/s, '');
  return (path.startsWith('/') ? path : `/${path}`).replace(/[^!-~]+/g, encodeURIComponent);
}

function parseHeader(header: string): [name: Octets, value: Octets] {
  const octets = toOctets(header);
  const colon = octets.indexOf(':', 1);
  if (colon < 0) throw headerError(header, 'expected "NAME: VALUE"');
  const name = octets.slice(0, colon).toLowerCase();
  const value = trimBlanks(octets.slice(colon + 1));
  if (CONTROL_CHARACTER.test(value)) throw headerError(header, 'a value cannot hold control characters');
  if (name === ':method' && !isFieldName(value)) throw headerError(header, 'that is not a method');
  return [AUTHORITY_NAMES.includes(name) ? ':authority' : name, value];
}

function headerError(header: string, problem: string): UserError {
  return new UserError(`-H ${JSON.stringify(header)}: ${problem}.`);
}

function withoutBrackets(host: string): string {
  return host.replace(/^\[|\]$/g, '');
}
