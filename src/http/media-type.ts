import { createRequire } from 'node:module';
import { extname } from 'node:path';
import { MIMEType } from 'node:util';
import type { Octets } from '../text/octets.js';

export interface MediaType {
  /** Such as `multipart/related`, in lower case. Empty if the field is absent or malformed. */
  readonly type: Octets;
  /** By their names in lower case. */
  readonly parameters: ReadonlyMap<Octets, Octets>;
}

const NONE: MediaType = { type: '', parameters: new Map() };

/** Most clients send the same one with each request. */
let last = { field: '', parsed: NONE };

/** Reads a `content-type`. */
export function parseMediaType(field: Octets = ''): MediaType {
  if (field !== last.field) last = { field, parsed: parse(field) };
  return last.parsed;
}

/** A type or a range without its parameters, in lower case. Unlike `parseMediaType`, it checks nothing. */
export function essenceOf(type: string): string {
  return type.split(';')[0].trim().toLowerCase();
}

/** Reads the parameters of a `content-disposition`, which are written as a media type's are. */
export function dispositionParameters(field: Octets = ''): MediaType['parameters'] {
  return parse(`x/${field}`).parameters;
}

/** The `content-type` that a file's extension stands for. */
export function mediaTypeOfFile(path: string): Octets {
  const type: string = createRequire(import.meta.url)('mime-types').lookup(extname(path)) || 'application/octet-stream';
  return type.startsWith('text/') ? `${type}; charset=utf-8` : type;
}

function parse(field: Octets): MediaType {
  try {
    const { essence, params } = new MIMEType(field);
    return { type: essence, parameters: new Map(params) };
  } catch {
    return NONE;
  }
}
