import { isFieldName } from '../http/field-syntax.js';
import type { RawFields } from '../http/message.js';
import { Value } from '../text/json/value.js';
import { type Octets, quote } from '../text/octets.js';
import { Span, seek } from '../text/span.js';
import { Http1Error } from './error.js';
import { parseFieldLines, spells } from './field-lines.js';
import { ControlFields, type Head } from './framing.js';
import { type MessageHandler, MessageParser, type ParserOptions } from './parser.js';
import { listMembers, parseVersion, type Version } from './syntax.js';

/** `fields` starts with `:method`, `:scheme`, `:authority` and `:path`, in that order. */
export interface RequestHead extends Head {
  readonly fields: (Octets | Value)[];
  readonly method: Octets;
  /** The client waits for a 100 before it sends the body. */
  readonly expectsContinue: boolean;
  /** The SETTINGS payload of a well-formed `Upgrade: h2c` on cleartext. */
  readonly h2cSettings: Buffer | undefined;
}

interface RequestParserOptions extends ParserOptions {
  readonly scheme: 'http' | 'https';
}

const SCHEME = 3;
const AUTHORITY = 5;
/** Where a head's fields have its path and query: `*` for a server-wide OPTIONS, and empty for CONNECT. */
export const PATH = 7;
const FIRST_REGULAR = 8;
const CR = 0x0d;
const SPACE = 0x20;
const SLASH = 0x2f;

// RFC 3986 §3.2.2 and §3.2.3
const HOST_AND_PORT = /^(?:[\w\-.~%!$&'()*+,;=]*|\[[\w\-.~%:]+\])(?::\d*)?$/;
const ABSOLUTE_FORM = /^([A-Za-z][A-Za-z0-9+\-.]*):\/\/([^/?]+)(.*)$/;
/** Six bytes a setting make eight characters of base64url, so there is never any padding. */
const SETTINGS_PAYLOAD = /^(?:[\w-]{8})*$/;

/** Reads the requests that a client sends on one connection. */
export class RequestParser extends MessageParser<RequestHead> {
  readonly #scheme: Octets;
  /** That of the last request, which the next is all but sure to repeat. */
  #validHost: Octets = '';

  constructor(handler: MessageHandler<RequestHead>, options: RequestParserOptions) {
    super(handler, options);
    this.#scheme = options.scheme;
  }

  protected override isInterim(): boolean {
    return false;
  }

  // RFC 9112 §3
  protected override parseHead(input: Span): RequestHead {
    const section = Span.copyOf(input.bytes, input.start, input.end);
    const { bytes, start } = section;
    const methodEnd = wordEnd(bytes, start);
    const targetEnd = bytes[methodEnd] === SPACE ? wordEnd(bytes, methodEnd + 1) : methodEnd;
    const lineEnd = seek(bytes, CR, targetEnd, section.end);
    const method = methodAt(bytes, start, methodEnd);
    if (bytes[targetEnd] !== SPACE || method === undefined) {
      throw new Http1Error(400, `${quote(bytes.toString('latin1', start, lineEnd))} is not a request line`);
    }
    const isUsual = spells('HTTP/1.1', bytes, targetEnd + 1, lineEnd);
    const version = isUsual ? '1.1' : parseVersion(bytes.toString('latin1', targetEnd + 1, lineEnd));

    const target = new Value('text', bytes, methodEnd + 1, targetEnd);
    const fields = [':method', method, ':scheme', this.#scheme, ':authority', '', ':path', target];
    parseFieldLines(section, lineEnd + 2 - start, fields);
    const control = new ControlFields(fields, FIRST_REGULAR);
    const { host } = control;
    if (typeof host !== 'object' || !spells(this.#validHost, bytes, host.start, host.end)) {
      this.#validHost = checkedHost(host?.toString(), version);
    }
    fields[AUTHORITY] = this.#validHost;
    if (bytes[target.start] !== SLASH || method === 'CONNECT') applyRareTarget(fields, method, target.octets);

    const contentLength = control.declaredLength();
    const framing = control.framing(version, contentLength, 'none');
    const mayUpgrade = control.upgrade !== undefined && version === '1.1' && this.#scheme === 'http';
    return {
      fields,
      method,
      version,
      keepAlive: control.keepAlive(version),
      framing,
      contentLength,
      expectsContinue: control.expect !== undefined && framing !== 'none' && wantsContinue(control.expect, version),
      h2cSettings: mayUpgrade ? h2cSettings(fields, control) : undefined,
    };
  }
}

/** The offset of the next blank, or of the end of the line. */
function wordEnd(bytes: Buffer, start: number): number {
  let at = start;
  while (bytes[at] > SPACE) at++;
  return at;
}

// RFC 9110 §9.1: a token, as a field name is.
function methodAt(bytes: Buffer, start: number, end: number): Octets | undefined {
  if (spells('GET', bytes, start, end)) return 'GET';
  if (spells('POST', bytes, start, end)) return 'POST';
  const method = bytes.toString('latin1', start, end);
  return isFieldName(method) ? method : undefined;
}

// RFC 9112 §3.2. Repeated lines were joined with a space, which no host has.
function checkedHost(host: Octets | undefined, version: Version): Octets {
  if (host === undefined) {
    if (version === '1.1') throw new Http1Error(400, 'the request has no host field');
    return '';
  }
  if (!HOST_AND_PORT.test(host)) throw new Http1Error(400, `host ${quote(host)} is not one valid host`);
  return host;
}

/** RFC 9112 §3.2.2 to §3.2.4: the absolute, authority and asterisk forms. */
function applyRareTarget(fields: (Octets | Value)[], method: Octets, target: Octets): void {
  if (method === 'OPTIONS' && target === '*') return;
  const parts = method === 'CONNECT' ? [target, `${fields[SCHEME]}`, target, ''] : ABSOLUTE_FORM.exec(target);
  if (parts === null || parts[2] === '' || !HOST_AND_PORT.test(parts[2])) {
    throw new Http1Error(400, `${quote(target)} is not a valid target for ${method}`);
  }
  const [, scheme, authority, path] = parts;
  fields[SCHEME] = scheme.toLowerCase();
  fields[AUTHORITY] = authority;
  fields[PATH] = method === 'CONNECT' || path.startsWith('/') ? path : `/${path}`;
  for (let index = FIRST_REGULAR; index < fields.length; index += 2) {
    if (fields[index] === 'host') fields[index + 1] = authority;
  }
}

// RFC 9110 §10.1.1
function wantsContinue(expect: Octets, version: Version): boolean {
  return version === '1.1' && listMembers(expect).includes('100-continue');
}

// RFC 7540 §3.2 and §3.2.1. An offer that falls short is ignored, as any offer may be.
function h2cSettings(fields: RawFields, { upgrade = '', connection = '' }: ControlFields): Buffer | undefined {
  const options = listMembers(connection);
  const offered = listMembers(upgrade).includes('h2c') && options.includes('upgrade');
  const values = fields.filter((_, index) => index % 2 === 1 && fields[index - 1] === 'http2-settings').map(String);
  if (!offered || !options.includes('http2-settings') || values.length !== 1) return undefined;
  return SETTINGS_PAYLOAD.test(values[0]) ? Buffer.from(values[0], 'base64url') : undefined;
}
