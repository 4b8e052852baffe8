import { branch, list, map, named, object, type Properties, ref, type Schema, text } from './parts.js';

const anything = (title: string, description: string): Schema => ({ title, description });
const piece = (title: string, description: string): Schema => ({
  title,
  description,
  type: ['string', 'integer'],
  expected: 'text, in quotes',
});
/** It has no type, since the validator would round a long integer. */
const bound = (title: string, description: string): Schema => ({ title, description, typeText: 'number | bigint' });

const tests = object('Tests', 'All of them must pass.', {
  equals: anything('Equal value', 'The same JSON, in any order of keys.'),
  includes: anything('Included value', 'At least these members, or an item for each of these, at every depth.'),
  contains: piece('Contained text', 'The value has this text in it.'),
  'starts-with': piece('Start', 'The value starts with this text.'),
  'ends-with': piece('End', 'The value ends with this text.'),
  matches: text('Regex', 'An ECMAScript regex that matches the whole value.'),
  'one-of': { ...list('Choices', 'The value equals one of these.', {}), minItems: 1 },
  min: bound('Least number', 'The value is a number, and no less than this.'),
  max: bound('Greatest number', 'The value is a number, and no more than this.'),
  schema: {
    ...anything('Schema', 'A JSON Schema that the value is valid by, or the path of a file that holds one.'),
    type: ['object', 'string', 'boolean'],
    typeText: 'object | string | boolean',
    expected: 'a JSON Schema, or the path of one',
  },
  present: { ...anything('Presence', 'Whether the value is there. null is there.'), type: 'boolean' },
  not: { ...anything('Opposite', 'A test that the value must fail.'), ...ref('test') },
});

export const whereDefinitions: Properties = {
  where: named('ShortWhere', { ...map(ref('test')), patternProperties: { '^_': {} } }),
  test: named('ShortTest', {
    description: 'A scalar or a list to equal, or a map of tests.',
    ...branch(
      { type: 'object' },
      named('ShortTests', {
        ...tests,
        unknownKeyCure: 'To compare with an object, put it under "equals" or "includes".',
      }),
      { typeText: 'string | number | bigint | boolean | null | ReadonlyArray<unknown>' },
    ),
  }),
};
