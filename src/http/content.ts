// Undoes what a sender did to its content: compression, and a charset.
import { toUtf8 } from '../text/decode.js';
import { type Octets, quote } from '../text/octets.js';
import { checkConversion } from '../text/too-large.js';

/** Content that cannot be read, with the status that says so. */
export class ContentError extends Error {
  readonly status: number;

  constructor(status: number, reason: Octets) {
    super(reason);
    this.status = status;
  }
}

type Inflate = (bytes: Buffer, options: { maxOutputLength: number }) => Buffer;

type Decode = (bytes: Buffer) => Buffer;

const MAX_CODINGS = 3;

const zlib = (): typeof import('node:zlib') => process.getBuiltinModule('node:zlib');
const gunzip: Inflate = (bytes, options) => zlib().gunzipSync(bytes, options);

const CODINGS = new Map<Octets, Inflate>([
  ['gzip', gunzip],
  ['x-gzip', gunzip],
  // RFC 9110 §8.4.1.2: some senders leave the zlib wrapper out.
  ['deflate', (bytes, options) => zlib()[hasZlibHeader(bytes) ? 'inflateSync' : 'inflateRawSync'](bytes, options)],
  ['br', (bytes, options) => zlib().brotliDecompressSync(bytes, options)],
]);

/** `encoding` is the list in `content-encoding`. Throws a `ContentError`. */
export function inflate(bytes: Buffer, encoding: Octets, maxBytes: number): Buffer {
  const codings = encoding
    .toLowerCase()
    .split(/[ \t,]+/)
    .filter((coding) => coding !== '' && coding !== 'identity');
  if (codings.length > MAX_CODINGS)
    throw new ContentError(415, `the body is compressed more than ${MAX_CODINGS} times`);
  return codings.reduceRight((coded, coding) => undo(coding, coded, maxBytes), bytes);
}

function undo(coding: Octets, bytes: Buffer, maxOutputLength: number): Buffer {
  const decode = CODINGS.get(coding);
  if (decode === undefined)
    throw new ContentError(415, `the content-encoding ${quote(coding)} is not gzip, deflate or br`);
  try {
    return decode(bytes, { maxOutputLength });
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    throw code === 'ERR_BUFFER_TOO_LARGE'
      ? new ContentError(413, `the body inflates to more than limits.request-body-bytes (${maxOutputLength})`)
      : new ContentError(400, `the body is not valid ${coding}: ${message}`);
  }
}

/** RFC 1950 §2.2 */
function hasZlibHeader(bytes: Buffer): boolean {
  return bytes.length >= 2 && (bytes[0] & 0x0f) === 8 && bytes.readUInt16BE() % 31 === 0;
}

/** Gives a function from text in a charset to UTF-8, or nothing if the bytes are best left as they are. */
export function charsetDecoder(charset: Octets | undefined): Decode | undefined {
  const decode = decoderFor(charset);
  return (
    decode &&
    ((bytes) => {
      checkConversion(bytes.length);
      return decode(bytes);
    })
  );
}

function decoderFor(charset: Octets | undefined): Decode | undefined {
  if (charset === undefined || /^(?:utf-?8|us-ascii)$/i.test(charset)) return undefined;
  // With no byte order in the name, the text itself tells it.
  if (/^utf-(?:16|32|32[lb]e)$/i.test(charset)) return toUtf8;
  try {
    const decoder = new TextDecoder(charset);
    // Unless it streams, Node reads windows-1252 as ISO 8859-1.
    return (bytes) => Buffer.from(decoder.decode(bytes, { stream: true }) + decoder.decode());
  } catch {
    return undefined;
  }
}
