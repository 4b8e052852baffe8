// Splits text at each `{{ value | filter: argument }}`.
import { isNumber } from '../../text/json/number.js';
import { toOctets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import { type ArgumentConfig, plainValue } from '../matching.js';
import type { Place } from '../place.js';
import { type Literal, parseFilter } from './filters.js';
import { bracketAdvice, parseValue, type Scope } from './value.js';

export type Placeholder = Pick<ArgumentConfig, 'value' | 'filters'>;

/** A word runs on through quoted text and `{id}`, as in `body."a b"` and `store.user-{id}`. */
const TOKEN = /\s*(\}\}|[|,:]|(?:"[^"]*"|'[^']*'|\{[^{}\s|]*\}|(?<=\.):|[^\s|,:"'{}])+)/y;
const QUOTED = /^(?:"[^"]*"|'[^']*')$/;
const FORM = 'Write it as {{ value }} or {{ value | filter: argument }}. For two plain braces, write {{ "{{" }}.';

/** Literal text and placeholders, in order. A mistake is reported, and gives nothing. */
export function splitPlaceholders(text: string, scope: Scope, place: Place): (string | Placeholder)[] {
  const pieces: (string | Placeholder)[] = [];
  const split = (): typeof pieces => {
    let at = 0;
    for (let open = text.indexOf('{{'); open >= 0; open = text.indexOf('{{', at)) {
      // In `{{{ id }}}`, the outer braces are text.
      while (text[open + 2] === '{') open++;
      const { tokens, end } = readTokens(text, open + 2);
      pieces.push(text.slice(at, open), parsePlaceholder(tokens, scope, place));
      at = end;
    }
    return [...pieces, text.slice(at)].filter((piece) => piece !== '');
  };
  return place.attempt(split) ?? [];
}

function readTokens(text: string, start: number): { tokens: string[]; end: number } {
  const tokens: string[] = [];
  for (TOKEN.lastIndex = start; ; ) {
    const token = TOKEN.exec(text)?.[1];
    if (token === undefined && /^(?:(?!\}\}).)*\{\{.*\}\}.*\}\}/.test(text.slice(start, start + 200)))
      throw new UserError('one placeholder cannot stand inside another. For that, use Lua.');
    if (token === undefined) throw new UserError(`a "{{" or a quote in this text is not closed. ${FORM}`);
    if (token === '}}') return { tokens, end: TOKEN.lastIndex };
    tokens.push(token);
  }
}

function parsePlaceholder(tokens: readonly string[], scope: Scope, place: Place): string | Placeholder {
  const stages: string[][] = [[]];
  for (const token of tokens) {
    if (token === '|') stages.push([]);
    else stages[stages.length - 1].push(token);
  }
  const [[subject, extra], ...calls] = stages;
  if (subject === undefined || extra !== undefined || !calls.every(isCall)) {
    throw new UserError(`${['{{', ...tokens, '}}'].join(' ').slice(0, 200)} is not a placeholder. ${FORM}`);
  }
  const literal = literalOf(subject);
  if (typeof literal?.value === 'string' && calls.length === 0) return literal.value;
  const advice = bracketAdvice(subject);
  if (advice !== undefined) place.warn(advice);
  return {
    value: literal === undefined ? parseValue(subject, scope) : plainValue('literal', literal.json),
    filters: calls.map(([name, ...rest]) => parseFilter(name, rest.filter((_, at) => at % 2 === 1).map(literalOf))),
  };
}

/** `name`, or `name: a, b`. */
function isCall(tokens: readonly string[]): boolean {
  return tokens.length % 2 === 1 && tokens.every((token, at) => at % 2 === 0 || token === (at === 1 ? ':' : ','));
}

function literalOf(token: string): Literal | undefined {
  if (QUOTED.test(token)) return { value: token.slice(1, -1), json: toOctets(JSON.stringify(token.slice(1, -1))) };
  return isNumber(token) || /^(?:true|false|null)$/.test(token) ? { value: JSON.parse(token), json: token } : undefined;
}
