// What OpenAPI adds to the readers: parameters in each style, `prefer` and `accept`, and the document itself.
import assert from 'node:assert/strict';
import { readApi } from '../../dist/openapi/read/api.js';
import { Documents } from '../../dist/openapi/read/documents.js';
import { SchemaReader } from '../../dist/openapi/read/schemas.js';
import { ResourcePaths } from '../../dist/openapi/resource-paths.js';
import { Schemas } from '../../dist/openapi/schemas.js';
import { choose } from '../../dist/openapi/serve/choice.js';
import { PreparedAnswer } from '../../dist/openapi/serve/prepared-answer.js';
import { StyleReader } from '../../dist/openapi/styles.js';
import { UserError } from '../../dist/text/user-error.js';

const QUIET = { warn() {}, error() {} };
const words = (random, most, choices) => random.list(most, () => random.pick(choices)).join('');

/** A refusal is an outcome. Any other error is a fault. */
function unlessRefused(act) {
  try {
    return act();
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
  }
}

const INTEGER = { type: ['integer'] };
const LIST = { type: ['array'], items: INTEGER };
const POINT = { type: ['object'], properties: { x: INTEGER, y: INTEGER }, required: ['x', 'y'] };
const SHAPES = [INTEGER, LIST, POINT, {}, { type: ['array'], items: POINT }, { additionalProperties: LIST }];
const STYLES = ['simple', 'label', 'matrix', 'form', 'deepObject', 'json'];
const PIECES = [...'p[].,;={}"x1-', '', '__proto__', 'true', '1e999', 'é'];
const styles = new StyleReader(new Schemas([], QUIET));

/** RFC 6570's expansion of a list or an object, as pairs. */
function written(value, { style, explode }) {
  if (style === 'json') return [['p', JSON.stringify(value)]];
  const pairs = Object.entries(value).map(([key, item]) => [Array.isArray(value) ? 'p' : key, `${item}`]);
  if (style === 'deepObject') return Object.entries(value).map(([key, item]) => [`p[${key}]`, `${item}`]);
  const items = Array.isArray(value) ? value : pairs.map((pair) => pair.join(explode ? '=' : ','));
  if (style === 'form' && explode) return pairs;
  if (style === 'matrix') return [['p', explode ? pairs.map((pair) => `;${pair.join('=')}`).join('') : `;p=${items}`]];
  return [['p', style === 'label' ? `.${items.join(explode ? '.' : ',')}` : `${items}`]];
}

/** What was written is read back, and any other text gives some value or none. */
export function fuzzStyles(random) {
  const how = { style: random.pick(STYLES), explode: random.oneIn(2), separator: ',' };
  const number = () => random.below(2000) - 1000;
  const [schema, value] = random.pick([
    [LIST, [number(), ...random.list(3, number)]],
    [POINT, { x: number(), y: number() }],
  ]);
  assert.deepEqual(styles.read('p', how, schema, written(value, how)), value);
  const name = () => random.pick(['p', 'p', 'p[', '']) + words(random, random.pick([0, 5]), PIECES);
  const junk = random.list(4, () => [name(), words(random, 8, PIECES)]);
  styles.read('p', how, random.pick(SHAPES), junk);
  assert.deepEqual(Object.keys(Object.prototype), []);
}

const offer = (type, ...names) => ({ type, schema: {}, examples: names.map((name) => ({ name, value: 1 })) });
const ANSWERS = [
  { code: '200', contents: [offer('text/xml', 'a'), offer('application/json')] },
  { code: '4XX', contents: [offer('application/problem+json', 'b')] },
];

/** The choice is always one of the document's, and without `prefer` it is the success. */
export function fuzzChoice(random) {
  const prefer = words(random, 6, ['code=', 'example=', '404', '200', '0', 'a', 'b', '"', ',', ';', ' ', 'é']);
  const accept = words(random, 8, ['text/', 'xml', '*', '/', 'application/json', ';q=', '0', '.', '1', ',', ' ']);
  assert.equal(choose(ANSWERS, '', accept).status, 200);
  const choice = unlessRefused(() => choose(ANSWERS, prefer, accept));
  if (choice === undefined) return;
  assert.ok(choice.answer.contents.includes(choice.content));
  assert.match(`${choice.status}`, new RegExp(`^${choice.answer.code.replaceAll('X', '\\d')}$`));
}

const ref = (name) => ({ $ref: `#/schemas/${name}` });
const json = (schema) => ({ content: { 'application/json': { schema, examples: { a: { value: {} } } } }, schema });
const OPERATION = {
  parameters: [
    { name: 'id', in: 'path', schema: { type: 'integer', minimum: 1, multipleOf: 2 } },
    { name: 'body', in: 'body', schema: ref('Pet') },
  ],
  requestBody: json(ref('Pet')),
  callbacks: { a: { '{$request.body#/uri}': { post: { requestBody: json(ref('Dog')) } } } },
  responses: {
    201: { ...json(ref('Pet')), headers: { etag: { schema: { type: 'string', pattern: '^a+$' } } } },
    400: { content: { 'multipart/related': { schema: ref('Dog'), encoding: { kind: { contentType: 'a/b' } } } } },
  },
};
const DOCUMENT = JSON.stringify({
  servers: [{ url: '{root}/v1', variables: { root: { default: 'https://example.com' } } }],
  paths: { '/pets/{id}': { put: OPERATION } },
  schemas: {
    Pet: { oneOf: [ref('Dog'), { not: ref('Dog') }], discriminator: { propertyName: 'kind', mapping: { d: 'Dog' } } },
    Dog: {
      allOf: [{ required: ['kind', 'toys'] }],
      properties: { kind: { enum: ['d'] }, toys: { items: { format: 'uri' }, minItems: 2 }, friend: ref('Pet') },
      patternProperties: { '^x': { nullable: true } },
    },
  },
});
const KEYWORDS = [...new Set(DOCUMENT.match(/\w+(?=":)/g)), 'if', 'const', 'default', 'maxLength', 'propertyNames'];
const STRAYS = [null, true, false, -1, 0.5, 1e9, '', '([', '#', 'object', [], [null], {}, ref('Pet'), ref('Cat')];

function containersIn(value) {
  return typeof value === 'object' && value !== null ? [value, ...Object.values(value).flatMap(containersIn)] : [];
}

/** A document with a few wrong values gives its answers and judges a request, or is refused in words. */
export function fuzzDocument(random) {
  const version = random.pick([{ swagger: '2.0' }, { openapi: '3.0.3' }, { openapi: '3.1.0' }]);
  const value = { ...version, ...JSON.parse(DOCUMENT) };
  for (let edits = 1 + random.below(4); edits > 0; edits--) {
    const holder = random.pick(containersIn(value));
    const key = random.pick(Array.isArray(holder) ? [0] : [...Object.keys(holder), random.pick(KEYWORDS)]);
    holder[key] = structuredClone(random.pick(random.oneIn(4) ? containersIn(value) : STRAYS));
  }
  const reader = new SchemaReader(QUIET.warn);
  const root = new Documents(() => ({ value, locate() {} })).open('api');
  const entries = unlessRefused(() => readApi(root, { schemas: reader, warn: QUIET.warn })) ?? [];
  const schemas = new Schemas(reader.table, QUIET);
  const paths = new ResourcePaths(entries);
  for (const { operation } of entries.filter((entry) => !(entry.operation instanceof UserError))) {
    paths.resourceOf(operation);
    for (const prefer of ['', 'code=400']) {
      unlessRefused(() => new PreparedAnswer(choose(operation.answers, prefer), schemas));
    }
    for (const { schema } of operation.contents) unlessRefused(() => schemas.faults(schema, { kind: 'd', x: [] }));
  }
}
