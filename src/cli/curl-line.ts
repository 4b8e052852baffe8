// A command that a new user can paste to get the first answer.
import type { Config, ServiceConfig } from '../config/config.js';
import { toText } from '../text/octets.js';

const PLAIN_TESTS = ['EqualsTo', 'StartsWith', 'EndsWith', 'Contains'];

export function curlLine({ tls, cleartext, services }: Config, url: string): string {
  const example = services.find(isEasyToMatch);
  const words = ['curl', '-i'];
  if (tls !== undefined) words.push('--insecure');
  else if (cleartext !== 'http/1.1') words.push('--http2-prior-knowledge');
  let path = '/';
  for (const { subject, test } of example?.rules ?? []) {
    const input = `${test.argument}`;
    if (subject === ':path') path = toText(input);
    else if (subject !== ':method') words.push('-H', `${subject}: ${toText(input)}`);
    else if (input === 'HEAD') words.push('--head');
    else if (input !== 'GET') words.push('-X', input);
  }
  // Left to itself, curl expands brackets and resolves dot segments.
  if (/[[\]{}]/.test(path)) words.push('--globoff');
  if (path.includes('/.')) words.push('--path-as-is');
  return [...words, url + path].map(shellWord).join(' ');
}

/** Whether sending each rule's input as it stands will match. */
function isEasyToMatch({ rules }: ServiceConfig): boolean {
  return rules.every(({ subject, value, test }) => {
    const input = `${test.argument}`;
    if (value.source !== 'header' || !PLAIN_TESTS.includes(test.kind) || !/^[ -~]+$/.test(input)) return false;
    return subject === ':path' ? /^\/[^ #]*$/.test(input) : subject === ':method' || !subject.startsWith(':');
  });
}

export function shellWord(word: string): string {
  if (/^[\w./:-]+$/.test(word)) return word;
  return process.platform === 'win32' ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
