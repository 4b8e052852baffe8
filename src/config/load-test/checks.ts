// What a step reads from a message, as the router's rules and values.
import { isFieldName, trimBlanks } from '../../http/field-syntax.js';
import { type Octets, toOctets } from '../../text/octets.js';
import { type ArgumentConfig, type FilterConfig, plainValue, type RuleConfig } from '../matching.js';
import { checkedPointer, checkedRegex } from '../normalise/syntax.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import type { Filled } from '../schema-check.js';
import type { LoadPicker, LoadRequest, PickerConfig } from './model.js';
import type { Variables } from './variables.js';

export function normaliseRules(
  { headers = [], payload = [] }: Filled<LoadRequest>['response-match'],
  place: Place,
): RuleConfig[] {
  return [
    ...headers.map((rule, at) => ({ rule, isHeader: true, name: rule['header-name'], here: place.at('headers', at) })),
    ...payload.map((rule, at) => ({ rule, isHeader: false, name: rule.JsonPointer, here: place.at('payload', at) })),
  ].map(({ rule: { matchType: kind, input }, isHeader, name, here }) => {
    const { value } = valueAt(isHeader, name, [], here.at(isHeader ? 'header-name' : 'JsonPointer'));
    const argument = kind === 'RegexMatch' ? checkedRegex(input, here.at('input')) : toOctets(input);
    return { subject: value.name, value, test: { kind, argument } };
  });
}

export function normalisePicker(picker: LoadPicker, variables: Variables, place: Place): PickerConfig {
  const { 'where-to-pickup-from': where, source, regexp, 'save-to-variable': name } = picker as Filled<LoadPicker>;
  const filter = { kind: 'regex', argument: checkedRegex(regexp, place.at('regexp')) } as const;
  return {
    from: where.includes('Request') ? 'request' : 'response',
    value: valueAt(where.endsWith('Header'), source, [filter], place.at('source')),
    variable: variables.indexOf(name),
  };
}

/** A header of either message, or what a JSON pointer finds in its body. */
export function valueAt(isHeader: boolean, text: string, filters: FilterConfig[], place: Place): ArgumentConfig {
  const name: Octets = isHeader ? trimBlanks(toOctets(text)).toLowerCase() : checkedPointer(text, place);
  if (isHeader && !isFieldName(name.replace(/^:/, '')))
    place.error(`${quote(text)} is not the name of a header. Use one such as "location".`);
  return {
    value: plainValue(isHeader ? 'header' : name === '' ? 'RawPayload' : 'JsonPointer', name),
    filters,
    as: 'text',
  };
}
