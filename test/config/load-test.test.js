// biome-ignore-all lint/suspicious/noTemplateCurlyInString: scenarios write their variables so
// Reading a load test: its errors, and its CSV files.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import fc from 'fast-check';
import { readCsv } from '../../dist/config/load-test/csv.js';
import { loadLoadTest } from '../../dist/config/load-test/index.js';
import { fileSource } from '../../dist/config/source.js';
import { toText } from '../../dist/text/octets.js';
import { folderWith, runCommand } from '../support/mock.js';
import { range, step, testFile } from '../tools/load/flow-support.js';

const FILES = { 'empty.csv': 'a,b\n\n', 'open.csv': 'a\n1\n"2\n3\n', 'legacy.csv': Buffer.from('a\né\n', 'latin1') };
const read = (scenario, settings) =>
  loadLoadTest(fileSource(testFile({ port: 1 }, { Requests: [step('GET', '/')], ...scenario }, settings, FILES)));
const one = (...request) => ({ Requests: [step(...request)] });

test('each mistake is named, with its line', () => {
  const csv = (file) => ({ 'user-variables-input-file': file });
  for (const [scenario, settings, message] of [
    [{}, { client: 2 }, /client: unknown key\. Did you mean "clients"\?/],
    [{}, { 'socket-send-buffer-size': 1 }, /socket-send-buffer-size: this is not supported/],
    [{}, { clients: 2 }, /1 leaves some of the 2 clients without a request/],
    [{}, { threads: 2 }, /threads: 2 leaves a thread/],
    [{}, { host: 'http://a' }, /host: "http:..a" is not a host/],
    [{}, { schema: 'https', cert: 'none.pem', privateKey: 'none.pem' }, /cert: there is no file/],
    [{ weight: 0 }, {}, /every scenario has a weight of 0/],
    [one('GET', ['fromXPath', '/a']), {}, /typeOfAction: "fromXPath" is not supported/],
    [one('GET', '/', { uri: { input: '/' } }), {}, /"typeOfAction" is missing.* "fromLuaScript"\./],
    [one('GET', '/', { headers: [] }), {}, /Did you mean "additionalHeaders"/],
    [one('GET', ['sameWithLastOne']), {}, /the first request has none before it/],
    [one('GET', ['fromLuaScript']), {}, /needs a "luaScript"/],
    [one('GET', 'a/b'), {}, /input: "a.b" is not a URI/],
    [one('G T', '/'), {}, /method: "G T" is not a method/],
    [
      one('GET', '/', { additonalHeaders: ['a b'] }),
      {},
      /additonalHeaders\[0\]: "a b" does not start with a header name/,
    ],
    [
      { ...one('GET', '/${imis}'), 'range-based-variables': [range('imsi', 0, 9)] },
      {},
      /no variable "imis"\. Did you mean "imsi"\?/,
    ],
    [{ 'range-based-variables': [range('a', 5, 5)] }, {}, /the range of "a" is empty/],
    [
      { 'range-based-variables': [range('a', 0, 2)], 'user-id-range-slicing': true },
      { clients: 3, duration: 1 },
      /too few to slice over 3/,
    ],
    [csv('none.csv'), {}, /there is no file/],
    [csv('empty.csv'), {}, /has no row after its header/],
    [csv('open.csv'), {}, /open.csv:3: a quoted cell does not end/],
    [csv('legacy.csv'), {}, /legacy.csv:2:1: .*Save the file as UTF-8/],
  ]) {
    assert.throws(() => read(scenario, settings), {
      name: 'ConfigError',
      message: RegExp(`load.json:\\d+:\\d+ .*${message.source}`),
    });
  }
});

test('a value of any wrong type, anywhere, gives an error and no crash', () => {
  const request = step('GET', '/', {
    'response-match': { headers: [{ 'header-name': 'a', matchType: 'EqualsTo', input: '' }], payload: [] },
    'value-pickers': [{ 'where-to-pickup-from': 'Request-Header', source: 'a', 'save-to-variable': 'b' }],
  });
  const scenario = {
    name: 's',
    'range-based-variables': [range('a', 0, 1)],
    'two-dimensional-variables': [{}],
    Requests: [request],
  };
  const whole = { schema: 'https', host: 'a', 'load-share-hosts': [{ host: 'b' }], Scenarios: [scenario] };
  const attempt = (value) =>
    assert.throws(() => loadLoadTest({ ...fileSource(testFile({}, [])), value }), { name: 'ConfigError' });
  const spoil = (holder, key) => {
    const value = holder[key];
    for (const wrong of [null, 1.5, 'x', [null]]) {
      holder[key] = wrong;
      if (!Array.isArray(wrong) || !Array.isArray(value) || key === 'Scenarios') attempt(top.whole);
    }
    holder[key] = value;
    if (typeof value === 'object') for (const inner of Object.keys(value)) spoil(value, inner);
  };
  const top = { whole };
  spoil(top, 'whole');
});

test('a CSV gives the same values however a spreadsheet saved it', () => {
  const cell = fc
    .stringOf(fc.constantFrom('a', 'é', ',', ';', '"', '\n', ' '), { maxLength: 4 })
    .map((text) => `x${text}`);
  const style = fc.record({
    delimiter: fc.constantFrom(',', ';', '\t'),
    newline: fc.constantFrom('\n', '\r\n', '\r'),
    encoding: fc.constantFrom('utf8', 'utf16le'),
    ...{ mark: fc.boolean(), quoteAll: fc.boolean(), emptyRows: fc.boolean(), named: fc.boolean() },
  });
  const property = fc.property(
    fc.array(fc.tuple(cell, cell)),
    style,
    (body, { delimiter, newline, encoding, ...has }) => {
      const rows = [['id', 'name'], ...body];
      const written = (text) =>
        has.quoteAll || /["\n]/.test(text) || text.includes(delimiter) ? `"${text.replaceAll('"', '""')}"` : text;
      const lines = rows.flatMap((row) => [
        row.map(written).join(delimiter),
        ...(has.emptyRows ? ['', delimiter] : []),
      ]);
      const text = `${has.mark ? '\ufeff' : ''}${has.named ? `sep=${delimiter}${newline}` : ''}${lines.join(newline)}`;
      const got = [];
      readCsv(Buffer.from(text, encoding), 'a.csv', (row) => got.push(row.map(toText)));
      assert.deepEqual(got, rows);
    },
  );
  fc.assert(property, { seed: 19, numRuns: 300 });
});

test('h2mock check knows the format, in YAML too, with long integers and scripts', async () => {
  const yaml = (script) => `schema: http
host: localhost
Scenarios:
  - name: sim
    range-based-variables: [{ variable-name: iccid, variable-range-start: 8949000000000000001, variable-range-end: 8949000000000000003 }]
    Requests: [{ method: GET, uri: { typeOfAction: input, input: "/\${iccid}" }, luaScript: "${script}" }]
`;
  const cwd = folderWith({ 'good.yaml': yaml(''), 'bad.yaml': yaml('x = 1') });
  const { status, stdout, stderr } = await runCommand(['check', 'good.yaml', 'bad.yaml'], { cwd });
  assert.deepEqual([status, stdout], [1, 'good.yaml is a valid load test, with 1 scenario.\n']);
  assert.match(stderr, /^bad.yaml:6:\d+ .*defines neither make_request nor validate_response/);
  const [{ start, count }] = loadLoadTest(fileSource(join(cwd, 'good.yaml'))).config.scenarios[0].variables;
  assert.deepEqual([start, count], [8949000000000000001n, 2]);
});
