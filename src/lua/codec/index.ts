// The `h2mock.codec` module. Its name has a dot, so it takes no global, and hides no module of a user's.
import { createHash, createHmac } from 'node:crypto';
import { jsonPatch, mergePatch } from '../../text/json/patch.js';
import { type Octets, percentDecoded, percentEncodedByte, toOctets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import { jsonAt } from '../rapidjson/encoder.js';
import { type Arguments, type HostFunction, type HostResult, LuaTable, type LuaVm } from '../vm/index.js';
import { signJwt } from './jwt.js';

const MAX_UNZIPPED_BYTES = 64 * 1024 * 1024;
/** Either alphabet of RFC 4648, with or without padding. */
const BASE64 = /^[\w+/-]*={0,2}$/;
const DIGEST_FORMS = ['hex', 'base64', 'base64url', 'raw'] as const;

export function installCodec(vm: LuaVm): void {
  vm.defineModule('h2mock.codec', () => LuaTable.fromRecord(functions));
}

function bytesAt(args: Arguments, position: number): Buffer {
  return Buffer.from(args.string(position), 'latin1');
}

function digestAs(args: Arguments, position: number, digest: Buffer): Octets {
  const form = args.option(position, DIGEST_FORMS, 'hex');
  return digest.toString(form === 'raw' ? 'latin1' : form);
}

function decodeBase64(args: Arguments): HostResult {
  const text = args.string(1).replace(/[\t-\r ]+/g, '');
  if (!BASE64.test(text) || text.replace(/=/g, '').length % 4 === 1) return [undefined, 'the text is not base64'];
  return Buffer.from(text, 'base64').toString('latin1');
}

function gunzip(args: Arguments): HostResult {
  const bytes = bytesAt(args, 1);
  const { gunzipSync } = process.getBuiltinModule('node:zlib');
  try {
    return gunzipSync(bytes, { maxOutputLength: MAX_UNZIPPED_BYTES }).toString('latin1');
  } catch (error) {
    if (error instanceof RangeError) return [undefined, 'the bytes unzip to more than 64 MiB'];
    return [undefined, `the bytes are not gzip: ${(error as Error).message}`];
  }
}

function patching(patch: (document: Octets, patch: Octets) => Octets): HostFunction {
  return (args) => {
    try {
      return patch(jsonAt(args, 1), jsonAt(args, 2));
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      return [undefined, toOctets(error.message)];
    }
  };
}

const functions: Record<string, HostFunction> = {
  base64_encode: (args) => bytesAt(args, 1).toString('base64'),
  base64url_encode: (args) => bytesAt(args, 1).toString('base64url'),
  base64_decode: decodeBase64,
  url_encode: (args) => args.string(1).replace(/[^\w.~-]/g, percentEncodedByte),
  url_decode: (args) => percentDecoded(args.string(1), true),
  gzip: (args) => process.getBuiltinModule('node:zlib').gzipSync(bytesAt(args, 1)).toString('latin1'),
  gunzip,
  sha256: (args) => digestAs(args, 2, createHash('sha256').update(bytesAt(args, 1)).digest()),
  hmac_sha256: (args) => digestAs(args, 3, createHmac('sha256', bytesAt(args, 1)).update(bytesAt(args, 2)).digest()),
  jwt_sign: (args) => signJwt(jsonAt(args, 1), args.string(2), args.optionalTable(3)),
  json_patch: patching(jsonPatch),
  merge_patch: patching(mergePatch),
};
