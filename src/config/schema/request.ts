import { choice, named, object, optionalList, type Properties, type Schema, text } from './parts.js';

const comparison: Properties = {
  matchType: named(
    'MatchType',
    choice('Match type', 'How the value is compared with the input. RegexMatch must match the whole value.', [
      'EqualsTo',
      'StartsWith',
      'EndsWith',
      'Contains',
      'RegexMatch',
    ]),
  ),
  input: text('Input', 'The text or ECMAScript regex to compare with. Case matters.'),
};

export const headerRule = named(
  'MockHeaderRule',
  object(
    'Header rule',
    'Holds if any value of the header passes. An absent header fails.',
    {
      'header-name': text('Header name', 'A header, in any case, or :method, :scheme, :authority or :path.'),
      ...comparison,
    },
    ['header-name', 'matchType', 'input'],
  ),
);

export const payloadRule = named(
  'MockPayloadRule',
  object(
    'Payload rule',
    'Tests the body, or one value in a JSON body.',
    {
      JsonPointer: text('JSON pointer', 'The value to test, such as /event/type. Empty is the raw body.'),
      ...comparison,
    },
    ['JsonPointer', 'matchType', 'input'],
  ),
);

export const request: Schema = named(
  'MockRequest',
  object(
    'Request',
    'The rules that a request must all meet. Of the services that match, the one with the most rules wins.',
    {
      name: text('Name', 'Names the service in statistics and logs.'),
      headers: optionalList('Header rules', 'Tests of the method, the path and the headers.', headerRule),
      payload: optionalList('Payload rules', 'Tests of the body.', payloadRule),
    },
    ['name'],
  ),
);
