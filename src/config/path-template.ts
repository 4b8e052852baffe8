// A path with parameters, such as `/users/{id}/files/{rest*}`, and the rules that a method and such a path come to.
import { type Octets, percentDecoded } from '../text/octets.js';
import { UserError } from '../text/user-error.js';
import { type PathSegment, type PathTemplate, plainValue, type RuleConfig } from './matching.js';

/** Throws a `UserError` that says what is wrong. */
export function parsePathTemplate(text: Octets): PathTemplate {
  if (!text.startsWith('/')) throw new UserError('Start the path with "/".');
  const closed = text.replace(/\*\}$/, '}').replace(/\*$/, '{*}');
  const segments = closed.split('/').map(parseSegment);
  const names = segments.flatMap((segment) => segment.names);
  const open = closed !== text;
  if (names.some((name, index) => name.endsWith('*') && !(open && index === names.length - 1))) {
    throw new UserError('Only the end of a path can take all that is left.');
  }
  const repeated = names.find((name, index) => names.indexOf(name) !== index);
  if (repeated !== undefined) throw new UserError(`There are two of {${repeated}}. Give each its own name.`);
  return { text, segments, open };
}

function parseSegment(text: Octets): PathSegment {
  const parts = text.split(/\{([^{}]+)\}/);
  const literals = parts.filter((_, index) => index % 2 === 0);
  if (literals.some((literal) => /[{}]/.test(literal))) {
    throw new UserError('Write a parameter as {name}, within one segment. For a brace itself, write %7B or %7D.');
  }
  return {
    literals: literals.map((literal) => percentDecoded(literal)),
    names: parts.filter((_, index) => index % 2 === 1),
  };
}

export function pathRule(template: PathTemplate): RuleConfig {
  return { subject: 'path', value: plainValue('path'), test: { kind: 'fits', argument: template } };
}

/** GET also takes HEAD. */
export function methodRule(methods: readonly Octets[]): RuleConfig {
  const all = new Set(methods.includes('GET') ? [...methods, 'HEAD'] : methods);
  const argument = Array.from(all, (method) => JSON.stringify(method));
  const test =
    all.size === 1 ? { kind: 'equals' as const, argument: argument[0] } : { kind: 'one-of' as const, argument };
  return { subject: 'method', value: plainValue('method'), test };
}
