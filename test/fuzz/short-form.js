// What the short form reads: its own text, and the parts of a request.
import assert from 'node:assert/strict';
import { deflateRawSync, gzipSync } from 'node:zlib';
import { ConfigError } from '../../dist/config/problem.js';
import { ContentError } from '../../dist/http/content.js';
import { parseMediaType } from '../../dist/http/media-type.js';
import { parseMultipart } from '../../dist/http/multipart.js';
import { parseCookies, parseUrlEncoded } from '../../dist/http/parameters.js';
import { toText } from '../../dist/text/octets.js';
import { answer, routerWith } from '../router/harness.js';
import { loadYaml, message, mockOf } from '../short-form/harness.js';

const RELATED = 'multipart/related; boundary=B';
const words = (random, most, choices) => random.list(most, () => random.pick(choices)).join('');

function multipart(random) {
  const contents = random.list(4, () => words(random, 5, ['\r\n', '\r', '--', 'x--B', '\r\n--Bx', '\xff', '{"a":1}']));
  const head = (index) =>
    random.pick(['', `Content-Id: <${index}>\r\n`, 'Content-Disposition: form-data;\r\n name="a"\r\n']);
  const text = `${contents.map((content, index) => `--B\r\n${head(index)}\r\n${content}\r\n`).join('')}--B--`;
  return { contents, bytes: Buffer.from(text, 'latin1') };
}

/** What was written is read back, and what was damaged gives only a ContentError. */
export function fuzzMultipart(random) {
  const { contents, bytes } = multipart(random);
  const read = (body) => parseMultipart(body, parseMediaType(RELATED)).map(({ content }) => content.toString('latin1'));
  assert.deepEqual(read(bytes), contents);
  try {
    read(random.mutate(bytes));
  } catch (error) {
    if (!(error instanceof ContentError)) throw error;
  }
}

/** A form is read as URLSearchParams reads it, and a cookie's encoding is undone. */
export function fuzzParameters(random) {
  const text = words(random, 12, ['a', '=', '&', '+', '%', '%2', '%26', '%3D', '%c3%a9', '%2B', ';']);
  assert.deepEqual(
    parseUrlEncoded(text).map((pair) => pair.map(toText)),
    [...new URLSearchParams(text)],
  );
  assert.deepEqual(parseCookies(`x; n=${encodeURIComponent(text)} ;`), [
    ['x', ''],
    ['n', text],
  ]);
}

let echo;

/** Any body gets valid JSON or a refusal. */
export function fuzzBody(random) {
  echo ??= mockOf([{ when: '*', reply: { json: ['{{ body }}', '{{ body.a }}', '{{ text }}', '{{ part }}'] } }]);
  const plain = random.pick([
    multipart(random).bytes,
    Buffer.from('a=%ff&a=1'),
    Buffer.from('{"a":"é"}'),
    random.bytes(20),
  ]);
  const [coding, encode] = random.pick([
    ['identity', Buffer.from],
    ['gzip', gzipSync],
    ['deflate', deflateRawSync],
    ['br', Buffer.from],
  ]);
  const maybeDamage = (bytes) => (random.oneIn(3) ? random.mutate(bytes) : bytes);
  const type = random.pick([RELATED, 'multipart/form-data; boundary=B', 'application/x-www-form-urlencoded', 'a/b']);
  const charset = random.pick(['', '', '; charset=utf-16', '; charset=utf-32', '; charset=shift_jis', '; charset="']);
  const headers = { 'content-type': type + charset, 'content-encoding': coding };
  const { status, bytes } = echo.send('POST /', { body: maybeDamage(encode(maybeDamage(plain))), headers });
  if (status === 200) JSON.parse(new TextDecoder('utf-8', { fatal: true }).decode(bytes));
  else assert.equal(status, 400);
}

const CONFIG = `_base: &base { status: 201, headers: { a: "{{ path.id | match: '(.)' }}" } }
services:
  - when: GET,POST /a/{id}.x/*
    where: { query."a".*: { not: { matches: 'a+', min: 1 } }, "store.k{id}": { present: false } }
    reply:
      - <<: *base
        json: [12345678901234567890, "{{ now | plus: '1h' }} {{ random | between: 1, 2 }}", "{{ body.a | default: 1 }}"]
`;

/** A damaged config answers, or is refused with a position. */
export function fuzzShortForm(random) {
  const at = random.below(CONFIG.length);
  const typo = words(random, 2, [...'{}[]"\'|:,.*&!#-? \n\t', '{{', '}}']);
  const text = random.oneIn(2)
    ? random.mutate(CONFIG)
    : CONFIG.slice(0, at) + typo + CONFIG.slice(at + random.below(3));
  try {
    assert.ok(answer(routerWith(loadYaml(text).config.services), message('POST /a/1.x/?a=[0]')).status >= 200);
  } catch (error) {
    if (!(error instanceof ConfigError)) throw error;
    assert.ok(error.problems.every(({ line, column }) => line > 0 && column > 0));
  }
}
