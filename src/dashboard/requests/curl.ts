// A command for a POSIX shell that sends a request again. Nothing in the request can become part of the command.
import type { RecordedRequest } from '../../runtime/admin/api.js';
import { entriesOf } from './decode.js';

/** A terminal acts on these even between quotes, or shows the line in another order. */
const UNSAFE = /[\p{Cc}\p{Bidi_Control}]/u;
/** RFC 9110 §5.1. To curl, a name that starts with `@` would be a file. */
const FIELD_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
/** curl makes these itself. */
const LEFT_OUT = new Set(['host', 'content-length', 'transfer-encoding', 'connection', 'upgrade', 'http2-settings']);

export function asCurl(request: RecordedRequest, origin: string): string {
  const { method, path, protocol, headers, body, bodyBase64, bodyBytes, bodyTruncated } = request;
  const version = { 'HTTP/2': '--http2-prior-knowledge', 'HTTP/1.1': '--http1.1', 'HTTP/1.0': '--http1.0' }[protocol];
  const target =
    /^\/[\w/?&=%.~+,:@-]*$/.test(path) && !path.includes('/.')
      ? quote(origin + path)
      : `${quote(origin)} --request-target ${quote(path)}`;
  const verb = method === 'HEAD' ? ' --head' : method === 'GET' && bodyBytes === 0 ? '' : ` -X ${quote(method)}`;
  const lines = [`curl ${version}${verb} ${target}`];

  const [host] = [headers[':authority'] ?? headers.host ?? []].flat();
  if (host !== undefined && !origin.endsWith(`//${host}`)) lines.push(`-H ${quote(`host: ${host}`)}`);
  for (const [name, value] of entriesOf(headers)) {
    if (FIELD_NAME.test(name) && !LEFT_OUT.has(name))
      lines.push(`-H ${quote(value === '' ? `${name};` : `${name}: ${value}`)}`);
  }
  if (bodyBytes > 0 && headers['content-type'] === undefined) lines.push("-H 'content-type:'");

  if (bodyBase64 !== undefined || UNSAFE.test(body.replaceAll('\n', ''))) {
    const octets = Array.from(new TextEncoder().encode(body), (byte) => String.fromCharCode(byte)).join('');
    lines[0] = `echo ${quote(bodyBase64 ?? btoa(octets))} | base64 -d | ${lines[0]}`;
    lines.push('--data-binary @-');
  } else if (bodyBytes > 0) {
    lines.push(`--data-raw ${singleQuote(body)}`);
  }
  return `${bodyTruncated ? '# The journal kept only the start of the body.\n' : ''}${lines.join(' \\\n  ')}`;
}

function quote(text: string): string {
  if (/^[\w/.:=+-]+$/.test(text)) return text;
  if (!UNSAFE.test(text)) return singleQuote(text);
  const escaped = Array.from(new TextEncoder().encode(text), (byte) => {
    const char = String.fromCharCode(byte);
    return /[\w /.:=]/.test(char) ? char : `\\${byte.toString(8).padStart(3, '0')}`;
  });
  return `"$(printf '${escaped.join('')}')"`;
}

function singleQuote(text: string): string {
  return `'${text.replaceAll("'", `'\\''`)}'`;
}
