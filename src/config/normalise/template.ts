import { isFieldName, trimBlanks } from '../../http/field-syntax.js';
import { counted } from '../../text/counted.js';
import type { Octets } from '../../text/octets.js';
import type { HeaderConfig } from '../matching.js';
import { type ArgumentConfig, type FilterConfig, plainValue, type TemplateConfig } from '../matching.js';
import type { MockArgument, MockHeader, MockPayload } from '../mock-config.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import type { Filled } from '../schema-check.js';
import { bodyLiterals, splitText } from './payload.js';
import { checkedPointer, checkedRegex, checkedRequestHeader } from './syntax.js';

type MockTemplate = Pick<MockPayload, 'placeholder' | 'arguments'>;

export function normaliseBody(payload: MockPayload | undefined, place: Place): TemplateConfig {
  if (payload === undefined) return { literals: [''], arguments: [] };
  const body = bodyLiterals(payload, place.at('msg-payload'));
  const template = normaliseTemplate(body ?? [''], payload, place);
  if (body !== undefined) checkCount(template, payload, place, 'msg-payload');
  return template;
}

/** Undefined for a header that is not to be sent. */
export function normaliseHeader(header: MockHeader, place: Place): HeaderConfig | undefined {
  const template = normaliseTemplate(splitText(header.header, header.placeholder), header, place);
  checkCount(template, header, place, 'header');
  const here = place.at('header');
  if (/^:[a-z]+:/.test(header.header)) {
    here.warn('a pseudo-header cannot be added, so this is ignored. Set the status with "status-code".');
    return undefined;
  }
  const parts = splitAtColon(template);
  if (parts === undefined) {
    here.error(`${quote(header.header)} has no colon. Write it as "name:value".`);
  } else if (!isFieldName(trimBlanks(parts.name.literals.join('x')))) {
    here.error(
      `${quote(header.header)} does not start with a header name. Use letters, digits and "-" before the colon.`,
    );
  }
  return parts;
}

function splitAtColon(template: TemplateConfig): HeaderConfig | undefined {
  const values = template.arguments;
  const literals = template.literals as readonly Octets[];
  const part = literals.findIndex((literal) => literal.includes(':'));
  if (part < 0) return undefined;
  const colon = literals[part].indexOf(':');
  return {
    name: { literals: [...literals.slice(0, part), literals[part].slice(0, colon)], arguments: values.slice(0, part) },
    value: {
      literals: [literals[part].slice(colon + 1).replace(/^[ \t]+/, ''), ...literals.slice(part + 1)],
      arguments: values.slice(part),
    },
  };
}

function normaliseTemplate(literals: TemplateConfig['literals'], written: MockTemplate, place: Place): TemplateConfig {
  const { arguments: values } = written as Filled<MockTemplate>;
  return {
    literals,
    arguments: values.map((argument, index) => normaliseArgument(argument, place.at('arguments', index))),
  };
}

function checkCount(template: TemplateConfig, { placeholder }: MockTemplate, place: Place, textKey: string): void {
  const gaps = template.literals.length - 1;
  const given = template.arguments.length;
  if (gaps === given || [textKey, 'placeholder'].some((key) => place.at(key).isStandIn)) return;
  place
    .at('arguments')
    .error(
      placeholder === ''
        ? 'there are arguments but no placeholder. Set "placeholder" to the text that marks where each goes.'
        : `"${textKey}" has ${counted(gaps, `${quote(placeholder)} placeholder`)}, but this lists ${counted(given, 'argument')}. ` +
            'Give one argument for each.',
    );
}

function normaliseArgument(written: MockArgument, place: Place): ArgumentConfig {
  const argument = written as Filled<MockArgument>;
  const { 'type-of-value': source, regex, 'sub-string-start': start, 'sub-string-length': length } = argument;
  const name = place.at('type-of-value').isStandIn ? '' : identifierOf(argument, place.at('value-identifier'));
  const filters: FilterConfig[] = [];
  if (regex !== '') filters.push({ kind: 'regex', argument: checkedRegex(regex, place.at('regex')) });
  if (start > 0 || (start === 0 && length >= 0)) filters.push({ kind: 'sub-string', argument: { start, length } });
  // No header has an empty name, whereas the empty pointer would be the whole body.
  const isHeader = source === 'Header' || (source === 'JsonPointer' && name === '');
  return { value: plainValue(isHeader ? 'header' : source, name), filters, as: 'text' };
}

function identifierOf(
  { 'type-of-value': source, 'value-identifier': text }: Filled<MockArgument>,
  place: Place,
): Octets {
  if (source !== 'Header' && source !== 'JsonPointer') return '';
  if (text !== '') return source === 'Header' ? checkedRequestHeader(text, place) : checkedPointer(text, place);
  const cure =
    source === 'Header' ? 'Name a header here.' : 'Give a pointer here, or use "RawPayload" for the whole body.';
  place.warn(`without an identifier, this argument is always empty. ${cure}`);
  return '';
}
