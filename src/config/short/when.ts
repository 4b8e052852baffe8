// `when: GET,POST /users/{id}`
import { isFieldName } from '../../http/field-syntax.js';
import { toOctets } from '../../text/octets.js';
import { methodRoute } from '../grpc/when.js';
import type { RuleConfig } from '../matching.js';
import { methodRule, parsePathTemplate, pathRule } from '../path-template.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import type { Scope } from './value.js';

export interface When {
  readonly rules: readonly RuleConfig[];
  readonly scope: Scope;
}

const WHEN = /^(?:([^\s/,]+(?:\s*,\s*[^\s/,]+)*)\s+)?(.*)$/s;

/** Undefined if it is wrong, which has then been reported. */
export function normaliseWhen(text: string, place: Place): When | undefined {
  const { proto, standIns } = place.findings;
  // Without its schema, every method would be an error too.
  if (standIns.has('proto')) return undefined;
  const written = place.attempt(() => methodRoute(text.trim(), proto?.schema) ?? text.trim());
  if (written === undefined) return undefined;
  const [, list, path] = WHEN.exec(written) as RegExpExecArray;
  const methods = list === undefined || list === '*' ? [] : list.split(/\s*,\s*/);
  const mistake = methodMistake(methods) ?? pathMistake(path);
  if (mistake !== undefined) {
    place.error(mistake);
    return undefined;
  }
  const rules = methods.length === 0 ? [] : [methodRule(methods)];
  if (path === '*') return { rules, scope: {} };
  const colon = /\/:(\w+)/.exec(path)?.[1];
  if (colon !== undefined) place.warn(`":${colon}" is plain text in a path. For a parameter, write {${colon}}.`);
  const template = place.attempt(() => parsePathTemplate(toOctets(path)), `${quote(path)} is not a path. `);
  return (
    template && { rules: [...rules, pathRule(template)], scope: { path: template, method: proto?.methodAt(path) } }
  );
}

function methodMistake(methods: readonly string[]): string | undefined {
  const wrong = methods.find((method) => !isFieldName(method) || /[a-z|]/.test(method));
  if (wrong === undefined) return undefined;
  return `${quote(wrong)} is not a method. Write methods in capitals, with commas between: "GET,POST /users".`;
}

function pathMistake(path: string): string | undefined {
  const query = /\?([^=&]*)=?([^&]*)/.exec(path);
  if (query !== null) {
    const test = `${quote(`query.${query[1] || 'page'}`)}: ${quote(query[2] || { present: true })}`;
    return `a query has no place in "when". Test it with "where": { ${test} }.`;
  }
  if (/^https?:\/\//i.test(path)) return '"when" takes a path, not a URL. To test the host, put "origin" in "where".';
  if (/^[A-Z,]+$/.test(path)) return `this has no path. Add one, or write "${path} *" for any.`;
  return undefined;
}
