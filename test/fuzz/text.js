// The parsers of text: HTTP/1.1, ranges and JSON.
import assert from 'node:assert/strict';
import { preconditionStatus, rangeOf } from '../../dist/server/replies/folder/conditions.js';
import { parsePointer } from '../../dist/text/json/pointer.js';
import { transcript } from '../h1/transcript.js';
import { pointerReader, verdictOf } from '../support/json.js';

const REQUEST_LINES = ['GET / HTTP/1.1', 'POST /a?b HTTP/1.1', 'GET http://h/p HTTP/1.0', 'OPTIONS * HTTP/1.1'];
const STATUS_LINES = ['HTTP/1.1 200 OK', 'HTTP/1.1 200 OK', 'HTTP/1.0 404', 'HTTP/1.1 100 Go on', 'HTTP/1.1 204 '];
const FIELD_LINES = [
  'Accept:  */* ',
  'Connection: close',
  'Connection: Upgrade, HTTP2-Settings\r\nUpgrade: h2c\r\nHTTP2-Settings: AAMAAABk',
  'Content-Length: 5',
  'Expect: 100-continue',
  'Transfer-Encoding: gzip, chunked',
  'X: a\r\n folded',
  `Long: ${'x'.repeat(150)}`,
];
const BODIES = [
  '\r\n',
  'Content-Length: 5\r\n\r\nhello',
  'Transfer-Encoding: chunked\r\n\r\n2\r\nhe\r\n00A;x="y"\r\n0123456789\r\n0\r\n\r\n',
  'Transfer-Encoding: chunked\r\n\r\n1\r\nh\r\n0\r\nSum: 1\r\n\r\n',
];

function message(random, startLines) {
  const lines = [random.pick(startLines), 'Host: h:1', ...random.list(2, () => random.pick(FIELD_LINES))];
  const bytes = Buffer.from(`${lines.join('\r\n')}\r\n${random.pick(BODIES)}`);
  return random.oneIn(3) ? random.mutate(bytes) : bytes;
}

/** Only an Http1Error comes out, cuts change nothing, and no field can carry a line break onwards. */
export function fuzzHttp1(random, role) {
  const bytes = Buffer.concat(random.list(4, () => message(random, role === 'server' ? REQUEST_LINES : STATUS_LINES)));
  const methods = role === 'client' ? random.list(5, () => random.pick(['GET', 'GET', 'HEAD'])) : undefined;
  const options = { methods, maxHeadBytes: random.pick([120, 65_536]) };
  const whole = transcript(bytes.toString('latin1'), options);
  const pieces = random.cut(bytes).map((piece) => piece.toString('latin1'));
  assert.deepEqual(transcript(pieces, options), whole);
  assert.doesNotMatch(whole.error ?? '', /[^\x20-\x7e]/);
  for (const { fields, trailers = [] } of whole.messages)
    assert.doesNotMatch([...fields, ...trailers].join(), /[\0\r\n]/);
}

const CONDITIONS = ['range', 'range', 'if-range', 'if-match', 'if-none-match', 'if-modified-since'];
const CONDITION_VALUES = [
  'bytes=2-5',
  'bytes=-3',
  'bytes=7-',
  `bytes=1-${'9'.repeat(30)}`,
  '"a", W/"b"',
  'Sun Nov  6 08:49:37 1994',
];

/** A range is always some bytes of the file. */
export function fuzzConditions(random) {
  const value = () => random.mutate(Buffer.from(random.pick(CONDITION_VALUES))).toString('latin1');
  const fields = random
    .list(3, () => [random.pick(CONDITIONS), random.oneIn(2) ? value() : random.pick(CONDITION_VALUES)])
    .flat();
  const [request, version] = [
    { method: 'GET', fields },
    { etag: '"a"', modifiedMs: 0, size: random.below(10) },
  ];
  assert.ok([undefined, 304, 412].includes(preconditionStatus(request, version)));
  const range = rangeOf(request, version);
  if (Array.isArray(range)) assert.ok(range[0] >= 0 && range[0] < range[1] && range[1] <= version.size, `${range}`);
}

const SCALARS = ['0', '-1.5e+3', '12', 'true', 'false', 'null', '""', '"text"', '"\\u0041\\n\\"\\\\"'];
const POINTERS = ['', '/a', '/a/b', '/0', '/b/1/a', '/~#1#name', '/a/~#-1#value/b'];

function jsonText(random, depth) {
  const space = random.pick(['', '', ' ', '\r\n\t']);
  if (depth === 0 || random.oneIn(3)) return space + random.pick(SCALARS);
  if (random.oneIn(2)) return `[${random.list(3, () => jsonText(random, depth - 1))}${space}]`;
  const names = ['"a"', '"\\u0062"', '""'].filter(() => !random.oneIn(3));
  return `{${names.map((name) => `${name}${space}:${jsonText(random, depth - 1)}`)}}${space}`;
}

function parse(text) {
  try {
    return { value: JSON.parse(text) };
  } catch {
    return undefined;
  }
}

/** The reader agrees with JSON.parse on what is valid, and on the strings that pointers lead to. */
export function fuzzJson(random) {
  const read = pointerReader(POINTERS);
  for (let count = 0; count < 10; count++) {
    const intact = random.oneIn(2);
    const original = Buffer.from(jsonText(random, 4));
    const text = (intact ? original : random.mutate(original)).toString('latin1');
    const parsed = parse(text);
    assert.equal(verdictOf(text), parsed ? 'valid' : 'invalid', JSON.stringify(text));
    for (const [index, found] of read(text).entries()) {
      if (!intact) continue;
      const expected = parsePointer(POINTERS[index]).reduce(
        (value, step) => (typeof value === 'object' ? value?.[step] : undefined),
        parsed.value,
      );
      if (typeof expected === 'string') assert.equal(found, expected);
    }
  }
}
