// Between header fields and the tables that a script sees.
//
// A script reads a repeated header as one string, joined with semicolons. That is not the same header to a client
// (two cookies would become one), so a message's table remembers its fields, and a value left alone is sent as it
// came.
import { trimBlanks } from '../../http/field-syntax.js';
import { type Fields, fieldValue, joinCookies, type Response } from '../../http/message.js';
import { buildHead, buildResponse } from '../../http/response.js';
import { escapeOctets, type Octets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import { LuaTable, type LuaValue } from '../vm/index.js';

const STATUS = /^\d{3}$/;
const UPPER_CASE = /[A-Z]/;

/** Only tables with a repeated name are here. */
const originalFields = new WeakMap<LuaTable, { readonly fields: Fields; readonly separator: Octets }>();

/** Why each failed request has no headers. */
const failures = new WeakMap<LuaTable, Octets>();

export function requestTable(fields: Fields): LuaTable {
  const table = LuaTable.fromFields(fields);
  return 2 * table.entryCount < fields.length ? responseTable(joinCookies([...fields])) : table;
}

/** The headers of a request that failed. */
export function failureTable(reason: Octets): LuaTable {
  const table = new LuaTable();
  failures.set(table, reason);
  return table;
}

/** The reason, if a script passes on a failed request's results, and has not made an answer of its own from them. */
export function failureIn(headers: LuaTable, payload: Octets): Octets | undefined {
  const own = headers.get(':status') !== undefined || (payload !== '' && headers.entryCount > 0);
  return own ? undefined : failures.get(headers);
}

export function responseTable(fields: Fields, separator: Octets = ';'): LuaTable {
  const table = LuaTable.fromFields(fields, separator);
  if (2 * table.entryCount < fields.length) originalFields.set(table, { fields, separator });
  return table;
}

/** Luasio joins an upstream's values with "; ", and keeps an HTTP/1.1 server's spellings, which scripts may rely on. */
export function upstreamTable(fields: Fields | undefined): LuaTable {
  if (fields === undefined) return new LuaTable();
  const table = responseTable(fields, '; ');
  table.fallback = inLowerCase;
  return table;
}

function inLowerCase(this: LuaTable, name: LuaValue): LuaValue {
  return typeof name === 'string' && UPPER_CASE.test(name) ? this.get(name.toLowerCase()) : undefined;
}

/** Of two keys that differ only in case, the one that was added later stands. Throws if a value is of a wrong type. */
export function tableFields(table: LuaTable): Octets[] {
  const written = table.toFields();
  const fields = hasCapitals(written) ? withLastSpellings(written) : written;
  const original = originalFields.get(table);
  return original === undefined ? fields : withRepeats(fields, original.fields, original.separator);
}

/** A valid response from what a script gave, or an error that says what is wrong with it. */
export function scriptResponse(
  fields: Fields,
  body: Octets,
  trailers: Fields | undefined,
  defaultStatus: number,
  answersHead: boolean,
): Response {
  const given = fieldValue(fields, ':status');
  const status = given === undefined ? defaultStatus : parseStatus(given);
  // RFC 9110 §9.3.2: an answer to HEAD gives the length of a body that it does not have.
  return answersHead && body === ''
    ? buildHead(status, fields, trailers)
    : buildResponse(status, fields, body, trailers);
}

function parseStatus(status: Octets): number {
  if (STATUS.test(trimBlanks(status))) return Number(status);
  throw new UserError(`":status" must be a number from 200 to 999, not "${escapeOctets(status.slice(0, 80))}"`);
}

/** For names this short, a regex costs more to start than a loop does to finish. */
function hasCapitals(fields: Fields): boolean {
  for (let at = 0; at < fields.length; at += 2) {
    const name = fields[at];
    for (let place = 0; place < name.length; place++) {
      const code = name.charCodeAt(place);
      if (code >= 0x41 && code <= 0x5a) return true;
    }
  }
  return false;
}

function withLastSpellings(fields: Fields): Octets[] {
  const spellings = new Map<Octets, Octets>();
  for (let at = 0; at < fields.length; at += 2) spellings.set(fields[at].toLowerCase(), fields[at]);
  const kept: Octets[] = [];
  for (let at = 0; at < fields.length; at += 2) {
    if (spellings.get(fields[at].toLowerCase()) === fields[at]) kept.push(fields[at], fields[at + 1]);
  }
  return kept;
}

function withRepeats(fields: Fields, original: Fields, separator: Octets): Octets[] {
  const repeats = new Map<Octets, Octets[]>();
  for (let at = 0; at < original.length; at += 2) {
    const values = repeats.get(original[at]) ?? [];
    values.push(original[at + 1]);
    repeats.set(original[at], values);
  }
  const restored: Octets[] = [];
  for (let at = 0; at < fields.length; at += 2) {
    const values = repeats.get(fields[at]);
    for (const value of values?.join(separator) === fields[at + 1] ? values : [fields[at + 1]]) {
      restored.push(fields[at], value);
    }
  }
  return restored;
}
