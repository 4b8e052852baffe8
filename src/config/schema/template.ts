import { choice, integer, named, object, optionalList, type Properties, ref, text } from './parts.js';

const argument = named(
  'MockArgument',
  object(
    'Argument',
    'A value that is taken from its source, narrowed by the regex, and then cut.',
    {
      'type-of-value': named(
        'ValueSource',
        choice('Value source', 'Where the value comes from.', [
          'Header',
          'JsonPointer',
          'RawPayload',
          'RandomHex',
          'Pseudo-UUID',
          'TimeStamp',
        ]),
      ),
      'value-identifier': text('Identifier', 'The name for a Header, or the pointer for a JsonPointer.', ''),
      regex: text('Regex', 'Keeps the first match of this ECMAScript regex, or nothing if there is none.', ''),
      'sub-string-start': integer('Start', 'The first byte to keep. A start outside the value leaves it whole.', {
        default: 0,
      }),
      'sub-string-length': integer('Length', 'How many bytes to keep. -1 is all the rest.', { default: -1 }),
    },
    ['type-of-value'],
  ),
);

/** Defined once and referred to, which keeps the compiled validator small. */
export const templateDefinitions: Properties = { argument };

export const templateKeys: Properties = {
  placeholder: text('Placeholder', 'The text that marks where each argument goes, such as $V. Empty is none.', ''),
  arguments: optionalList('Arguments', 'One for each placeholder, in order.', ref('argument')),
};
