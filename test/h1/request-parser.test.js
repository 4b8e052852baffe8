import assert from 'node:assert/strict';
import { test } from 'node:test';
import { bytes, recorder, transcript } from './transcript.js';

const get = (lines = '', target = '/') => `GET ${target} HTTP/1.1\r\nHost: h\r\n${lines}\r\n`;
const post = (lines, body = '') => `POST / HTTP/1.1\r\nHost: h\r\n${lines}\r\n${body}`;
const chunked = (body) => post('Transfer-Encoding: chunked\r\n', body);
const UPGRADE = 'Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABk\r\n';

function only(text, options) {
  const { messages, error } = transcript(text, options);
  assert.equal(error, undefined);
  assert.equal(messages.length, 1);
  return messages[0];
}

test('a request becomes pseudo-fields and lower-case fields, with its octets intact', () => {
  const request = only(get('X-A:\t caf\xc3\xa0 \r\n__proto__:\r\nx-a: b:c\r\n', '/a?b=%20'), { scheme: 'https' });
  assert.deepEqual(request.fields.slice(0, 8), [
    ':method',
    'GET',
    ':scheme',
    'https',
    ':authority',
    'h',
    ':path',
    '/a?b=%20',
  ]);
  assert.deepEqual(request.fields.slice(8), ['host', 'h', 'x-a', 'caf\xc3\xa0', '__proto__', '', 'x-a', 'b:c']);
  assert.equal(request.framing, 'none');
});

test('names that look alike stay apart', () => {
  assert.deepEqual(only(get('Xab: 1\r\nXbb: 2\r\nXab: 3\r\n')).fields.slice(10), ['xab', '1', 'xbb', '2', 'xab', '3']);
  assert.match(transcript(get('Xab: 1\r\nX b: 2\r\n')).error, /invalid name/);
});

test('each form of target gives its scheme, authority and path', () => {
  const parts = (line) =>
    only(`${line} HTTP/1.1\r\nHost: h\r\n\r\n`)
      .fields.filter((_, index) => index % 2)
      .slice(1);
  assert.deepEqual(parts('GET HTTPS://[::1]:8/a?b'), ['https', '[::1]:8', '/a?b', '[::1]:8']);
  assert.deepEqual(parts('GET http://a?b'), ['http', 'a', '/?b', 'a']);
  assert.deepEqual(parts('OPTIONS *'), ['http', 'h', '*', 'h']);
  assert.deepEqual(parts('CONNECT a:443'), ['http', 'a:443', '', 'a:443']);
});

test('the version and the connection field decide keep-alive', () => {
  assert.equal(only(get()).keepAlive, true);
  assert.equal(only(get('Connection: x\r\nConnection: Close\r\n')).keepAlive, false);
  assert.equal(only('GET / HTTP/1.0\r\n\r\n').keepAlive, false);
  assert.equal(only('GET / HTTP/1.0\r\nConnection: Keep-Alive\r\n\r\n').keepAlive, true);
});

test('nothing is read after a request that closes, or after an error', () => {
  only(get('Connection: close\r\n') + get());
  const { parser, messages } = recorder();
  assert.throws(() => parser.push(bytes('?\r\n\r\n')));
  parser.push(bytes(get()));
  assert.deepEqual(messages, []);
});

test('100-continue counts only on HTTP/1.1 with a body to come', () => {
  const expect = 'Expect: 100-Continue\r\nContent-Length: 1\r\n';
  assert.equal(only(post(expect, 'x')).expectsContinue, true);
  assert.equal(only(post(expect, 'x').replace('1.1', '1.0')).expectsContinue, false);
  assert.equal(only(get('Expect: 100-continue\r\n')).expectsContinue, false);
});

test('only a complete offer of h2c on cleartext is passed on', () => {
  assert.deepEqual(only(get(UPGRADE)).h2cSettings, Buffer.of(0, 3, 0, 0, 0, 100));
  assert.deepEqual(only(get(UPGRADE.replace('AAMAAABk', ''))).h2cSettings, Buffer.of());
  assert.equal(only(get(UPGRADE), { scheme: 'https' }).h2cSettings, undefined);
  for (const [from, to] of [
    ['h2c', 'websocket'],
    [', HTTP2-Settings', ''],
    ['Bk', ''],
    ['Bk', 'Bk\r\nHTTP2-Settings: '],
  ]) {
    assert.equal(only(get(UPGRADE.replace(from, to))).h2cSettings, undefined);
  }
});

test('a chunked body loses its extensions and keeps its trailers', () => {
  const request = only(chunked('3;a=b ; c="x\\";"\r\nabc\r\n00A\r\n0123456789\r\n0\r\nX-Sum: 1\r\n\r\n'));
  assert.equal(request.body, 'abc0123456789');
  assert.deepEqual(request.trailers, ['x-sum', '1']);
});

const REFUSED = [
  [post('Content-Length: 1\r\nContent-Length: 2\r\n'), /^400 content-length "1, 2"/],
  ...['', '+1', '-1', '1e3', '0x1', '1 1', '9007199254740992'].map((length) => [
    post(`Content-Length: ${length}\r\n`),
    /^400 content-length/,
  ]),
  [post('Content-Length: 0\r\nTransfer-Encoding: chunked\r\n'), /^400 both/],
  ...['', 'gzip', 'chunked, gzip', 'chunked, chunked', 'chunked\xa0'].map((coding) => [
    post(`Transfer-Encoding: ${coding}\r\n`),
    /^400 transfer-encoding/,
  ]),
  [post('Transfer-Encoding: gzip, chunked\r\n'), /^501 .*"gzip"/],
  [chunked('').replace('1.1', '1.0'), /^400 HTTP\/1.0 has no/],
  ...['', 'g', '-1', '0x1', ' 1', '1 ', '1;', '1;a="', '20000000000000'].map((size) => [
    chunked(`${size}\r\n`),
    /^400 .* chunk size$/,
  ]),
  [chunked('1\r\nabc\r\n'), /^400 a chunk is longer/],
  [chunked('1;a\nx\r\n'), /^400 .*LF instead/],
  [chunked(`1;${'a'.repeat(5000)}`), /^400 a chunk size line is over/],
  [chunked(`1;${'a'.repeat(100)}\r\nx\r\n`.repeat(5)), /^400 the chunk extensions/],
  [chunked('0\r\nContent-Length: 1\r\n\r\n'), /^400 content-length may not be a trailer/],
  [chunked(`0\r\n${'a: b\r\n'.repeat(50)}`), /^431 the trailers/],
  [get('a: b\r\n'.repeat(50)), /^431 .* 200 bytes/],
  [get('', '/'.repeat(200)), /^414/],
  [get('a: b\rc\r\n'), /^400 a CR/],
  [get('a: \0\r\n'), /^400 the control character "\\x00"/],
  [get('a : b\r\n'), /^400 .*space before its colon/],
  [get('a: b\r\n c\r\n'), /^400 .*folding/],
  [get('a: b\r\n\tc: d\r\n'), /^400 .*folding/],
  [get('a\r\nb: c\r\n'), /^400 .*no colon/],
  [get(': b\r\n'), /^400 .*invalid name/],
  [get('Host: h\r\n'), /^400 host "h, h"/],
  ['GET / HTTP/1.1\r\n\r\n', /^400 .*no host/],
  ['GET / HTTP/1.1\r\nHost: a/b\r\n\r\n', /^400 host/],
  ...['', 'a', '*', 'http://user@h/', 'http:///a'].map((target) => [get('', target), /^400 .*valid target/]),
  [get('', '/a b'), /^400 .*not an HTTP version/],
  [get('', '/a\tb'), /^400 .*not a request line/],
  ['GET /\r\nHost: h\r\n\r\n', /^400 .*not a request line/],
  ['PRI * HTTP/2.0\r\n\r\n', /^505/],
  ['\r\n'.repeat(20), /^400 too many empty lines/],
  ['GET / HT', /^400 .*end of the head/],
  [post('Content-Length: 2\r\n', 'x'), /^400 .*end of the body/],
  [chunked('0\r\n'), /^400 .*end of the body/],
];

test('an ambiguous or malformed request is refused with a status and a reason, however it is cut', () => {
  for (const [text, expected] of REFUSED) {
    const whole = transcript(text, { maxHeadBytes: 200 });
    assert.match(whole.error ?? `accepted ${JSON.stringify(text)}`, expected);
    assert.ok(!whole.messages.some((message) => message.ended));
    assert.deepEqual(transcript([...text], { maxHeadBytes: 200 }), whole);
  }
});

test('a head may be exactly as large as the limit', () => {
  only(get(), { maxHeadBytes: get().length });
  assert.match(transcript(get(), { maxHeadBytes: get().length - 1 }).error, /^431/);
});

test('the phase follows the message', () => {
  const { parser } = recorder();
  const phases = ['\r\n', 'P', post('Content-Length: 1\r\n').slice(1), 'x'].map((piece) => {
    parser.push(bytes(piece));
    return parser.phase;
  });
  assert.deepEqual(phases, ['idle', 'head', 'body', 'idle']);
});

test('pipelined requests wait while the parser is paused, and so does the end of input', () => {
  const { parser, messages } = recorder({ onEnd: (parser) => parser.pause() });
  parser.push(bytes(get('', '/1') + get('', '/2')));
  parser.push(bytes('GET'));
  parser.finish();
  assert.equal(messages.length, 1);
  assert.equal(parser.unreadBytes, get('', '/2').length + 3);
  parser.resume();
  assert.equal(messages[1].path, '/2');
  assert.throws(() => parser.resume(), /end of the head/);
});

test('a handler that answers at once can pause and resume without recursion', () => {
  const onEnd = (parser) => {
    parser.pause();
    parser.resume();
  };
  assert.equal(transcript(get().repeat(20_000), { onEnd }).messages.length, 20_000);
});

test('an upgrade gets the bytes that follow its request', () => {
  const { parser, messages } = recorder({ onEnd: (parser) => parser.pause() });
  parser.push(bytes(post(`${UPGRADE}Content-Length: 2\r\n`, 'okPRI ')));
  parser.push(bytes('* HTTP/2.0'));
  assert.equal(messages[0].body, 'ok');
  assert.equal(parser.detach().toString(), 'PRI * HTTP/2.0');
});
