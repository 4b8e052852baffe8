import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { loadConfig } from '../../dist/config/load.js';
import { fileSource, objectSource } from '../../dist/config/source.js';
import { service } from '../support/mock-config.js';
import { folder, loadText, refusal, save } from './harness.js';

const TEXT = JSON.stringify({ port: 1, Service: [service('naïve 😀')] }, null, 2);
const utf16 = (text) => Buffer.from(text, 'utf16le');
const utf32 = (text) => Buffer.from(Uint32Array.from(text, (char) => char.codePointAt(0)).buffer);

for (const [name, content] of Object.entries({
  'a UTF-8 mark': `\ufeff${TEXT}`,
  'UTF-16LE': utf16(`\ufeff${TEXT}`),
  'UTF-16BE': utf16(`\ufeff${TEXT}`).swap16(),
  'UTF-16LE without a mark': utf16(TEXT),
  'UTF-16BE without a mark': utf16(TEXT).swap16(),
  'UTF-32': utf32(`\ufeff${TEXT}`),
  'swapped UTF-32': utf32(TEXT).swap32(),
  CRLF: TEXT.replaceAll('\n', '\r\n'),
  comments: `// top\n${TEXT.replace('"port"', '/* "port": 2, */ "port"')} // end`,
  'trailing commas': TEXT.replace(/(["\d\]}])\n/g, '$1,\n'),
  'repeated notes': TEXT.replace(
    '{',
    '{ "_note": 1, "_note": { "a": 1, "a": 2 }, "$schema": "x", "__proto__": { "port": 2 },',
  ),
})) {
  test(`a file with ${name} loads the same`, () => {
    const path = save('mock.json', content);
    assert.deepEqual(loadConfig(fileSource(path)), { ...loadText(TEXT), files: [path] });
  });
}

for (const [name, text, expected] of [
  ['nothing', ' \n', /^mock.json:1:1: there is nothing here/],
  ['only a comment', '// soon', /^mock.json:1:8: a value is missing/],
  ['a missing comma', '{\r\n "port": 1\r\n "Service": []}', /^mock.json:3:2 .*a comma is missing/],
  [
    'a single backslash',
    '{"Service": [{"input": "\\d+"}]}',
    /^mock.json:1:24 Service\[0\].input: .*each backslash as \\\\/,
  ],
  ['curly quotes', '{\n“port”: 1}', /^mock.json:2:1: "“port”" is not JSON.*straight double quotes/],
  ['an invisible character', '{\u00a0"Service": []}', /^mock.json:1:2: "\\u00a0" is not JSON/],
  ['an open object', '{"Service": []', /^mock.json:1:15.*Close it with "}"/],
  ['a repeated key', '{"port": 1,\n"port": 2, "Service": []}', /^mock.json:2:1 port: this key is also on line 1/],
  ['a code page', Buffer.from('{\n "_": "caf\xe9"}', 'latin1'), /^mock.json:2:11: .*Save the file as UTF-8/],
  ['endless nesting', '['.repeat(100_000), /^mock.json:1:1: this is nested/],
  ['a list at the top', '[]', /^mock.json:1:1: expected an object, not a list. Use an object with "Service"/],
]) {
  test(`a file with ${name} gets one clear error`, () => {
    const lines = refusal(() => loadText(text));
    assert.match(lines[0], expected);
    assert.equal(lines.length, 1);
  });
}

test('a file that cannot be read is named', () => {
  const path = join(folder, 'absent.json');
  assert.throws(() => fileSource(path), {
    name: 'ConfigError',
    message: /absent.json: cannot be read: there is no such file/,
    files: [path],
  });
  assert.match(refusal(() => fileSource(folder))[0], /it is a folder/);
});

test('an object is copied and left unchanged, and must be plain data', () => {
  const written = { Service: [service('a')] };
  const { config } = loadConfig(objectSource(written));
  assert.deepEqual(written, { Service: [service('a')] });
  written.Service[0].Request.name = 'b';
  assert.deepEqual(config.services[0].json, service('a'));
  written.self = written;
  assert.match(refusal(() => objectSource(written))[0], /^config: is not plain JSON data/);
});
