// Reads a recorded body as its sender meant it.
import type { RecordedHeaders, RecordedMessage } from '../../runtime/admin/api.js';
import { parseExactly, pretty } from '../parts/json.js';

const MOST_INFLATED_BYTES = 1024 * 1024;
const MOST_PARTS = 100;
const MOST_HEX_BYTES = 512;

export type Decoded =
  | { readonly kind: 'JSON' | 'gRPC messages' | 'Text' | 'Binary'; readonly text: string }
  | { readonly kind: 'Form'; readonly fields: readonly (readonly [string, string])[] }
  | { readonly kind: 'Parts'; readonly parts: readonly Part[] };

interface Part {
  readonly fields: readonly (readonly [string, string])[];
  readonly body: Decoded;
}

export async function decodeBody({ headers, body, bodyBase64, messages = [] }: RecordedMessage): Promise<Decoded> {
  if (messages.length > 0) return { kind: 'gRPC messages', text: messages.map(pretty).join('\n') };
  const sent = bodyBase64 === undefined ? new TextEncoder().encode(body) : bytesOf(atob(bodyBase64));
  const bytes = await inflate(sent, first(headers, 'content-encoding').toLowerCase()).catch(() => sent);
  const type = first(headers, 'content-type');
  const boundary = /^multipart\/.*\bboundary=(?:"([^"]+)"|([^\s;]+))/i.exec(type);
  const parts = boundary === null ? [] : splitParts(bytes, boundary[1] ?? boundary[2]);
  return parts.length > 0 ? { kind: 'Parts', parts } : decodePlain(bytes, type);
}

export function entriesOf(headers: RecordedHeaders): [string, string][] {
  return Object.entries(headers).flatMap(([name, values]) =>
    [values].flat().map((value): [string, string] => [name, value]),
  );
}

function first(headers: RecordedHeaders, name: string): string {
  return [headers[name] ?? ''].flat()[0];
}

function decodePlain(bytes: Uint8Array, type: string): Decoded {
  const text = textOf(bytes, /\bcharset="?([\w-]+)/i.exec(type)?.[1]);
  if (text === undefined || text.includes('\0')) return { kind: 'Binary', text: hexOf(bytes) };
  try {
    return { kind: 'JSON', text: pretty(parseExactly(text)) };
  } catch {
    const isForm = /^application\/x-www-form-urlencoded/i.test(type) && text.includes('=');
    return isForm ? { kind: 'Form', fields: [...new URLSearchParams(text)] } : { kind: 'Text', text };
  }
}

function textOf(bytes: Uint8Array, charset = 'utf-8'): string | undefined {
  try {
    // As a stream, since a body that was cut short may end within a character.
    return new TextDecoder(charset, { fatal: true }).decode(bytes, { stream: true });
  } catch {
    return undefined;
  }
}

/** RFC 2046 §5.1.1 */
function splitParts(bytes: Uint8Array, boundary: string): Part[] {
  const octets = Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');
  const pieces = `\r\n${octets}`.split(`\r\n--${boundary}`).slice(1, 1 + MOST_PARTS);
  return pieces.flatMap((piece) => {
    const headEnd = piece.indexOf('\r\n\r\n');
    if (piece.startsWith('--') || headEnd < 0) return [];
    const lines = new TextDecoder()
      .decode(bytesOf(piece.slice(0, headEnd)))
      .split('\r\n')
      .slice(1);
    const fields = lines
      .map((line) => line.split(/:\s*(.*)/s))
      .map(([name, value = '']) => [name.toLowerCase(), value] as const);
    const type = fields.find(([name]) => name === 'content-type')?.[1] ?? '';
    return { fields, body: decodePlain(bytesOf(piece.slice(headEnd + 4)), type) };
  });
}

/** Rejects if the browser lacks the encoding, or the bytes are not in it. */
async function inflate(bytes: Uint8Array<ArrayBuffer>, encoding: string): Promise<Uint8Array> {
  if (encoding === '') return bytes;
  const format = (encoding === 'br' ? 'brotli' : encoding) as CompressionFormat;
  const reader = new Blob([bytes]).stream().pipeThrough(new DecompressionStream(format)).getReader();
  const pieces: Uint8Array<ArrayBuffer>[] = [];
  for (let length = 0; length < MOST_INFLATED_BYTES; ) {
    const { value } = await reader.read();
    if (value === undefined) break;
    pieces.push(value);
    length += value.length;
  }
  await reader.cancel();
  return new Uint8Array(await new Blob(pieces).slice(0, MOST_INFLATED_BYTES).arrayBuffer());
}

function bytesOf(octets: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(octets, (char) => char.charCodeAt(0));
}

function hexOf(bytes: Uint8Array): string {
  const shown = Array.from(bytes.subarray(0, MOST_HEX_BYTES), (byte) => byte.toString(16).padStart(2, '0')).join(' ');
  return bytes.length > MOST_HEX_BYTES ? `${shown} …` : shown;
}
