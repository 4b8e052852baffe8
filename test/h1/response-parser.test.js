import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bytes, recorder, transcript } from './transcript.js';

const outline = ({ status, body, ended }) => [status, body, ended];

test('1xx, HEAD, 204 and 304 have no body, whatever their fields say', () => {
  const heads = ['100 Continue', '103', '200 OK', '204 ', '304 x', '200 OK'];
  const text = heads.map((status) => `HTTP/1.1 ${status}\r\nContent-Length: 2\r\n\r\n`).join('') + 'ok';
  const { messages, error } = transcript(text, { methods: ['HEAD', 'GET', 'GET', 'GET'] });
  assert.equal(error, undefined);
  assert.deepEqual(messages.map(outline), [
    [100, '', false],
    [103, '', false],
    [200, '', true],
    [204, '', true],
    [304, '', true],
    [200, 'ok', true],
  ]);
  assert.deepEqual(messages[2].fields, [':status', '200', 'content-length', '2']);
});

test('a body with no declared end lasts until the connection closes', () => {
  const { parser, messages } = recorder({ methods: ['GET'] });
  parser.push(bytes('HTTP/1.1 200 OK\r\n\r\nabc'));
  assert.deepEqual(messages.map(outline), [[200, 'abc', false]]);
  assert.equal(messages[0].keepAlive, false);
  parser.finish();
  assert.equal(messages[0].ended, true);
});

test('a response cut short anywhere is an error, never a short body', () => {
  for (const rest of [
    'Content-Length: 3\r\n\r\nabc',
    'Transfer-Encoding: chunked\r\n\r\n3\r\nabc\r\n0\r\na: b\r\n\r\n',
  ]) {
    const text = `HTTP/1.1 200 OK\r\n${rest}`;
    for (let length = 1; length < text.length; length++) {
      const { messages, error } = transcript(text.slice(0, length), { methods: ['GET'] });
      assert.match(error, /closed before/);
      assert.ok(!messages[0]?.ended);
    }
  }
});

test('after a 101 or an accepted CONNECT the rest is handed back', () => {
  for (const [method, status] of [
    ['GET', 101],
    ['CONNECT', 200],
  ]) {
    const { parser, messages } = recorder({ methods: [method] });
    parser.push(bytes(`HTTP/1.1 ${status} x\r\n\r\n\0\0\0\x04`));
    assert.deepEqual(messages.map(outline), [[status, '', false]]);
    assert.deepEqual(parser.detach(), Buffer.of(0, 0, 0, 4));
  }
});

test('a malformed, ambiguous or unasked response is refused', () => {
  const error = (text) => transcript(text, { methods: ['GET'] }).error;
  for (const line of ['HTTP/1.1 20 OK', 'HTTP/1.1 2000', 'HTTP/1.1 099 x', 'SSH-2.0-x']) {
    assert.match(error(`${line}\r\n\r\n`), /not a status line/);
  }
  assert.match(error('HTTP/1.1 200 OK\r\nContent-Length: 1\r\nTransfer-Encoding: chunked\r\n\r\n'), /both/);
  assert.match(error('HTTP/1.1 204 x\r\n\r\n'.repeat(2)), /no request waiting/);
});

test('folded fields and trailers are unfolded, but a blank after the status line continues nothing', () => {
  const text =
    'HTTP/1.1 200 OK\r\nA: b\r\n \tc\r\n d\r\nTransfer-Encoding:\r\n chunked\r\n\r\n0\r\ne: f\r\n\tg\r\n\r\n';
  const [{ fields, trailers }] = transcript(text, { methods: ['GET'] }).messages;
  assert.deepEqual(
    [...fields, ...trailers],
    [':status', '200', 'a', 'b c d', 'transfer-encoding', 'chunked', 'e', 'f g'],
  );
  assert.match(transcript('HTTP/1.1 200 OK\r\n a: b\r\n\r\n', { methods: ['GET'] }).error, /starts with a space/);
});
