import assert from 'node:assert/strict';
import { test } from 'node:test';
import { toOctets } from '../../dist/text/octets.js';
import { lua } from './modules.js';

const { run, gives, fails } = lua(`
  function validate(schema, text)
    return rapidjson.SchemaValidator(rapidjson.SchemaDocument(schema)):validate(rapidjson.Document(text))
  end`);

/** Each document's text comes with `ok`, or the keyword and the pointer that it fails at. */
function checks(name, schema, outcomes) {
  test(name, () => {
    for (const [text, outcome] of Object.entries(outcomes)) {
      const [keyword, pointer = '#'] = outcome.split(' ');
      const expected = outcome === 'ok' ? [true] : [false, `invalid "${keyword}" in document at pointer "${pointer}"`];
      assert.deepEqual(run('validate(...)', toOctets(JSON.stringify(schema)), toOctets(text)), expected, text);
    }
  });
}

checks(
  'an integer has no fraction or exponent',
  { items: { type: 'integer' } },
  {
    '[1, 18446744073709551615]': 'ok',
    '[1, 1.0]': 'type #/1',
    '[1e2]': 'type #/0',
    '["1"]': 'type #/0',
  },
);
checks(
  'strings count characters',
  { type: ['string', 'null'], minLength: 2, maxLength: 2, pattern: '^\\u00e9' },
  {
    null: 'ok',
    '"é😀"': 'ok',
    '"é"': 'minLength',
    '"ééé"': 'maxLength',
    '"ab"': 'pattern',
  },
);
checks(
  'exclusive bounds are booleans',
  { minimum: 1, exclusiveMinimum: true, maximum: 4, multipleOf: 2 },
  {
    4: 'ok',
    1: 'minimum',
    6: 'maximum',
    3: 'multipleOf',
  },
);
checks(
  'enum compares values',
  { enum: [1, { a: 1, b: [2] }] },
  {
    '1.0': 'ok',
    '{"b":[2],"a":1}': 'ok',
    '{"valueOf":1}': 'enum',
    '"1"': 'enum',
  },
);
checks(
  'members',
  {
    properties: { 'a b/é': { type: 'string' } },
    patternProperties: { '^x': { type: 'null' } },
    additionalProperties: false,
    required: ['toString'],
  },
  {
    '{"toString":1,"x":null}': 'ok',
    '{}': 'required',
    '{"toString":1,"a b/é":1}': 'type #/a%20b~1%C3%A9',
    '{"toString":1,"x":1}': 'patternProperties #/x',
    '{"toString":1,"__proto__":1}': 'additionalProperties #/__proto__',
  },
);
checks(
  'tuples',
  { items: [{ type: 'string' }], additionalItems: false },
  {
    '["a"]': 'ok',
    '[1]': 'type #/0',
    '["a",1]': 'items #/1',
  },
);
checks(
  'lists',
  { uniqueItems: true, minItems: 1 },
  {
    '[1,"1",[1]]': 'ok',
    '[]': 'minItems',
    '[{"a":1},2,{"a":1}]': 'uniqueItems #/2',
  },
);
checks(
  'dependencies',
  { dependencies: { a: ['b'], c: { required: ['d'] } } },
  {
    '{"a":1,"b":1}': 'ok',
    '{"a":1}': 'dependencies',
    '{"c":1}': 'dependencies',
  },
);
checks(
  'a combination takes the blame for its branches',
  {
    items: [
      { allOf: [{ items: { type: 'null' } }] },
      { anyOf: [{ type: 'null' }] },
      { oneOf: [{}, { type: 'number' }] },
      { not: {} },
    ],
  },
  {
    '[[],null,null]': 'ok',
    '[[1]]': 'allOf #/0',
    '[0,0]': 'anyOf #/1',
    '[0,null,0]': 'oneOf #/2',
    '[0,null,null,0]': 'not #/3',
  },
);
checks(
  'references point anywhere in the schema, and hide their siblings',
  {
    $schema: 'http://json-schema.org/draft-04/schema#',
    id: 'tree',
    components: { n: { type: 'number' } },
    properties: { a: { $ref: '#/components/n', maximum: 0 }, next: { $ref: '#' }, far: { $ref: 'other.json' } },
  },
  {
    '{"a":1,"far":1}': 'ok',
    '{"next":{"next":{"a":"x"}}}': 'type #/next/next/a',
  },
);
checks(
  'what draft-04 does not define is ignored',
  { format: 'email', const: 1, required: true, pattern: '(' },
  { '"a"': 'ok' },
);
checks('no pattern backtracks', { pattern: '^(a+)+$' }, { [`"${'a'.repeat(100)}!"`]: 'pattern' });

test('a schema may be a table, a document or nothing', () => {
  gives(
    '(validate({ required = { "a" } }, "{}")), (validate(rapidjson.Document{ type = "null" }, "1"))',
    'false, false',
  );
  gives('validate(nil, "1")', 'true');
  fails('rapidjson.SchemaDocument "{"', /Missing a name for object member/);
  fails('rapidjson.SchemaValidator{}', /rapidjson.SchemaDocument expected, got table/);
});

test('a schema that refers only to itself is an error, not a crash', () => {
  fails(`validate('{"allOf":[{"$ref":"#"}]}', "1")`, /stack overflow/);
});
