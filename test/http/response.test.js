import assert from 'node:assert/strict';
import { test } from 'node:test';
import { fieldValue } from '../../dist/http/message.js';
import { buildResponse } from '../../dist/http/response.js';

const DATE = ['date', 'then'];
const lengthOf = (...parts) => fieldValue(buildResponse(...parts).fields, 'content-length');

test('fields are made legal, and what only HTTP/1.1 can carry is set apart', () => {
  const raw = [
    'X-Id ',
    ' a\r\nb\0\t',
    'x-id',
    'voil\xc3\xa0',
    'Connection',
    'close',
    ':status',
    '500',
    'te',
    'gzip',
    ...DATE,
  ];
  const { fields, http1 } = buildResponse(201, raw, '');
  assert.deepEqual(fields, [':status', '201', 'x-id', 'a  b', 'x-id', 'voil\xc3\xa0', ...DATE]);
  assert.deepEqual(http1.connectionFields, ['connection', 'close', 'te', 'gzip']);
  assert.deepEqual(Object.fromEntries(http1.spellings), { 'x-id': 'X-Id', connection: 'Connection' });
  assert.equal(buildResponse(200, ['a', 'b'], '').http1, undefined);
});

test('content-length is added to a body without trailers, and corrected wherever it is given', () => {
  assert.equal(lengthOf(200, [], Buffer.from('é')), '2');
  assert.equal(lengthOf(200, [], ''), undefined);
  assert.equal(lengthOf(200, [], 'abc', ['grpc-status', '0']), undefined);
  assert.equal(lengthOf(200, [], 'abc', []), '3');
  assert.deepEqual(buildResponse(200, ['Content-Length', '9', 'content-length', 'x', ...DATE], 'abc').fields.slice(4), [
    'content-length',
    '3',
  ]);
});

test('204 and 304 have no body, length or trailers', () => {
  for (const status of [204, 304]) {
    const { fields, body, trailers } = buildResponse(status, ['content-length', '3', ...DATE], 'abc', ['a', 'b']);
    assert.deepEqual([fields, body, trailers], [[':status', `${status}`, ...DATE], '', undefined]);
  }
});

test('trailers are cleaned, and say nothing of framing', () => {
  const raw = ['Grpc-Message', 'a\nb', 'content-length', '1', 'transfer-encoding', 'chunked', ':status', '200'];
  assert.deepEqual(buildResponse(200, [], 'x', raw).trailers, ['grpc-message', 'a b']);
});

test('a date is added', () => {
  assert.match(fieldValue(buildResponse(200, [], '').fields, 'date'), /^\w{3}, \d\d \w{3} \d{4} \d\d:\d\d:\d\d GMT$/);
});

test('a bad name or status is refused in words', () => {
  for (const name of ['', 'a b', 'a:b', ':other', 'é', 'a\r\nb']) {
    assert.throws(() => buildResponse(200, [name, 'x'], ''), {
      name: 'UserError',
      message: /^"[ -~]*" is not a header name/,
    });
  }
  for (const status of [0, 101, 1000, 200.5, Number.NaN]) {
    assert.throws(() => buildResponse(status, [], ''), { name: 'UserError', message: /200 to 999/ });
  }
});
