import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { validate } from 'jsonschema';
import { Documents } from '../../dist/openapi/read/documents.js';
import { SchemaReader } from '../../dist/openapi/read/schemas.js';
import { Schemas } from '../../dist/openapi/schemas.js';
import { INTEGER, object, ref, TEXT } from './harness.js';

function sampleOf(schema, schemas = {}, openapi = '3.0.3') {
  const reader = new SchemaReader(assert.fail);
  const root = new Documents(() => ({ value: { openapi, schema, components: { schemas } }, locate() {} })).open('api');
  const converted = reader.read(root.at('schema'), 'answer');
  return new Schemas(reader.table, console).sample(converted);
}

const requiring = (...names) => names.map((name) => ({ required: [name] }));

const CASES = {
  'an open enum gives a listed value': [{ anyOf: [{ ...TEXT, enum: ['AMF', 'SMF'] }, TEXT] }, 'AMF'],
  'a SUPI is an IMSI': [
    object({ supi: { ...TEXT, pattern: '^(imsi-[0-9]{5,15}|nai-.+|.+)$' } }),
    { supi: 'imsi-001010000000001' },
  ],
  'a pattern that takes anything gives its first form': [{ ...TEXT, pattern: '^(mac-[0-9]{4}|.+)$' }, 'mac-5678'],
  'a pattern that the u flag rejects': [{ ...TEXT, pattern: '^tel\\:\\+[0-9]{3}\\@x$' }, 'tel:+678@x'],
  'a password': [{ ...TEXT, pattern: '^(?=.*[A-Z])(?=.*\\d).{8,}$' }, 'Example1!'],
  'a decimal step': [{ type: 'number', multipleOf: 0.1, minimum: 0.25, maximum: 0.35 }, 0.3],
  'a very long optional list is left out': [object({ a: INTEGER, b: { items: INTEGER, minItems: 50_000 } }), { a: 1 }],
  'a pattern with a length': [{ ...TEXT, pattern: '^[A-F]+$', minLength: 8, maxLength: 8 }, 'ABCDEFAB'],
  'a oneOf of required lists gets one member': [
    { ...object({ a: INTEGER, b: INTEGER }), oneOf: requiring('a', 'b') },
    { a: 1 },
  ],
  'what a not rules out is left out': [
    { ...object({ a: INTEGER, b: INTEGER }), not: { required: ['a', 'b'] } },
    { a: 1 },
  ],
  'a member that one value of another requires': [
    {
      ...object({ a: INTEGER, b: INTEGER, c: INTEGER, d: INTEGER, e: INTEGER, event: { enum: ['UP'] }, f: INTEGER }, [
        'event',
      ]),
      anyOf: [{ not: { properties: { event: { enum: ['UP'] } } } }, { required: ['f'] }],
    },
    { event: 'UP', f: 1 },
  ],
  'null comes last': [{ oneOf: [{ enum: [null] }, INTEGER] }, 1],
  'an invalid example is passed over': [{ ...INTEGER, minimum: 5, exclusiveMinimum: true, example: 5 }, 6],
  'a multiple within bounds': [{ ...INTEGER, minimum: 11, maximum: 20, multipleOf: 7 }, 14],
  'unique items differ': [{ type: 'array', items: INTEGER, minItems: 3, uniqueItems: true }, [1, 2, 3]],
  'a map has an entry': [{ type: 'object', additionalProperties: { type: 'boolean' } }, { 1001: true }],
  'what is write-only stays out': [object({ a: INTEGER, secret: { ...TEXT, writeOnly: true } }, ['secret']), { a: 1 }],
  'an expiry lies ahead': [object({ expiry: { ...TEXT, format: 'date-time' } }), { expiry: '2099-12-31T23:59:59Z' }],
  'a member named like a prototype’s': [
    object({ constructor: INTEGER, toString: TEXT }, ['constructor']),
    { constructor: 1, toString: 'example' },
  ],
};

for (const [name, [schema, expected]] of Object.entries(CASES)) {
  test(name, () => assert.deepEqual(sampleOf(schema), expected));
}

test('a recursion ends, and a discriminator names its variant', () => {
  const schemas = {
    Tree: object({ size: INTEGER, parent: ref('Tree'), children: { type: 'array', items: ref('Tree') } }, ['children']),
    Cat: object({ kind: TEXT }, ['kind']),
  };
  assert.deepEqual(sampleOf(ref('Tree'), schemas), { size: 1, children: [] });
  const pet = { oneOf: [ref('Cat')], discriminator: { propertyName: 'kind', mapping: { cat: ref('Cat').$ref } } };
  assert.deepEqual(sampleOf(pet, schemas), { kind: 'cat' });
});

test('3.1 has constants, tuples, conditions and keywords beside a reference', () => {
  const schema = {
    ...object({
      kind: { const: 'point' },
      at: { prefixItems: [{ ...ref('Small'), minimum: 3 }, { type: ['null', 'boolean'] }] },
    }),
    if: { properties: { kind: { const: 'point' } } },
    // biome-ignore lint/suspicious/noThenProperty: a keyword of JSON Schema
    then: { required: ['at'] },
  };
  assert.deepEqual(sampleOf(schema, { Small: { ...INTEGER, maximum: 4 } }, '3.1.0'), { kind: 'point', at: [3, false] });
});

test('a random schema gets a sample that another validator accepts', () => {
  const small = fc.integer({ min: -20, max: 20 });
  const { schema } = fc.letrec((tie) => ({
    schema: fc.oneof(
      { maxDepth: 3 },
      fc.tuple(small, fc.nat(9)).map(([minimum, more]) => ({ ...INTEGER, minimum, maximum: minimum + more })),
      fc.tuple(fc.nat(30), fc.nat(3)).map(([minLength, more]) => ({ ...TEXT, minLength, maxLength: minLength + more })),
      fc.constantFrom('^\\d{3}-[a-f]{2,}$', '^(a|bc)+\\.$', '[^a-z]{2}').map((pattern) => ({ ...TEXT, pattern })),
      fc.constantFrom('date-time', 'email', 'ipv6', 'uri', 'uuid').map((format) => ({ ...TEXT, format })),
      fc.tuple(tie('schema'), fc.nat(3)).map(([items, minItems]) => ({ type: 'array', items, minItems })),
      fc.array(tie('schema'), { minLength: 1, maxLength: 3 }).map((anyOf) => ({ anyOf })),
      fc
        .tuple(
          tie('schema'),
          tie('schema'),
          fc.constantFrom({}, { oneOf: requiring('id', 'url') }, { minProperties: 2 }),
        )
        .map(([id, url, more]) => ({ ...object({ id, url }), additionalProperties: false, ...more })),
    ),
  }));
  const isValid = (each) => assert.deepEqual(validate(sampleOf(each), each).errors.map(String), []);
  fc.assert(fc.property(schema, isValid), { seed: 16, numRuns: 100 });
});

test('a schema that inherits a discriminator gets its own tag', () => {
  const pet = (discriminator) => ({ ...object({ kind: TEXT }, ['kind']), discriminator });
  const Dog = { allOf: [ref('Pet')] };
  const mapping = { dog: '#/components/schemas/Dog' };
  assert.deepEqual(sampleOf(ref('Dog'), { Dog, Pet: pet({ propertyName: 'kind', mapping }) }), { kind: 'dog' });
  assert.deepEqual(sampleOf(ref('Dog'), { Dog, Pet: pet('kind') }), { kind: 'Dog' });
});

test('a long list of unique ids is valid, and a long chain of schemas is refused in words', () => {
  const ids = sampleOf({ items: { ...TEXT, format: 'uuid' }, minItems: 120, uniqueItems: true });
  assert.equal(new Set(ids).size, 120);
  const chain = Array.from({ length: 600 }, (_, index) => ({ allOf: [ref(index + 1)] }));
  assert.throws(() => sampleOf(ref(0), { ...chain, 600: TEXT }), /combines too many others/);
});
