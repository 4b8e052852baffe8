import { toUtf8 } from '../../text/decode.js';
import { UserError } from '../../text/user-error.js';

/** How a PKCS#12 file starts: a sequence, version 3, and a PKCS#7 content type (RFC 7292 §4). */
const PKCS12 = /^30(?:[0-7].|8[0-4](?:..){0,4})02010330(?:..){1,5}06092a864886f70d0107/;
/** A sequence whose length is in the long form, or is short and followed by a key's version. */
const DER = /^30(?:8[1-4]|[0-7].0201)/;

/** The text of a file that should hold PEM. Throws a `UserError` that says how to convert a binary format. */
export function decodePem(bytes: Buffer): string {
  const start = bytes.toString('hex', 0, 32);
  if (PKCS12.test(start)) {
    throw new UserError(
      'this is a PKCS#12 file, not PEM. "openssl pkcs12 -in FILE -nodes -out both.pem" gives its certificates and key.',
    );
  }
  if (DER.test(start)) {
    throw new UserError(
      'this file is DER, not PEM. "openssl x509 -inform der" converts a certificate, and "openssl pkey -inform der" a key.',
    );
  }
  // What stands outside the blocks is not read, so its code page does not matter.
  return toUtf8(bytes).toString();
}
