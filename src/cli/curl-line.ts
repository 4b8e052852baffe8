// A command that a new user can paste to get the first answer.
import type { Config } from '../config/config.js';
import type { SchemaChecks } from '../config/grpc/checks.js';
import type { RuleConfig, TestConfig } from '../config/matching.js';
import { shellWord } from '../text/shell-word.js';

const PLAIN_TESTS = ['EqualsTo', 'StartsWith', 'EndsWith', 'Contains', 'starts-with', 'ends-with', 'contains'];

type Field = readonly [name: string, value: string];

export function curlLine({ tls, cleartext, services }: Config, url: string, proto?: SchemaChecks): string {
  const example = services.find(({ rules }) => rules.every((rule) => fieldFor(rule) && !isUncallable(rule, proto)));
  const words = ['curl', '-i'];
  if (tls !== undefined) words.push('--insecure');
  else if (cleartext !== 'http/1.1') words.push('--http2-prior-knowledge');
  let path = '/';
  for (const [name, value] of (example?.rules.map(fieldFor) ?? []) as Field[]) {
    if (name === ':path') path = value;
    else if (name !== ':method') words.push('-H', `${name}: ${value}`);
    else if (value === 'HEAD') words.push('--head');
    else if (value !== 'GET') words.push('-X', value);
  }
  // Left to itself, curl expands brackets and resolves dot segments.
  if (/[[\]{}]/.test(path)) words.push('--globoff');
  if (path.includes('/.')) words.push('--path-as-is');
  return [...words, url + path].map(shellWord).join(' ');
}

/** A plain request can call a gRPC method only if it is unary, and a whole service's `*` names none. */
function isUncallable({ test }: RuleConfig, proto: SchemaChecks | undefined): boolean {
  if (test.kind !== 'fits' || proto === undefined) return false;
  const path = test.argument.text;
  const method = proto.methodAt(path)?.definition;
  if (method !== undefined) return method.clientStreams || method.serverStreams;
  return [...proto.schema.methods.values()].some(({ service }) => path === `/${service}/*`);
}

/** A field that meets the rule, if one is easily told. */
function fieldFor({ value: { source, name, steps }, test }: RuleConfig): Field | undefined {
  const field = source === 'header' ? name : `:${source}`;
  const input = inputFor(test);
  if (steps.length > 0 || input === undefined || !/^[ -~]+$/.test(input)) return undefined;
  const isEasy = field === ':path' ? /^\/[^ #]*$/.test(input) : field === ':method' || !field.startsWith(':');
  return isEasy ? [field, input] : undefined;
}

function inputFor(test: TestConfig): string | undefined {
  if (test.kind === 'fits') return test.argument.text.replace(/(?:\{[^{}]*\*\}|\*)$/, '').replace(/\{[^{}]*\}/g, '1');
  if (test.kind === 'equals' || test.kind === 'one-of') return /^"?([^"\\{[]+)"?$/.exec([test.argument].flat()[0])?.[1];
  return PLAIN_TESTS.includes(test.kind) ? `${test.argument}` : undefined;
}
