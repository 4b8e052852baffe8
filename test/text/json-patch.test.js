import assert from 'node:assert/strict';
import { test } from 'node:test';
import { jsonPatch, mergePatch, PatchConflict } from '../../dist/text/json/patch.js';
import { UserError } from '../../dist/text/user-error.js';

const patched = (document, ...operations) => jsonPatch(document, JSON.stringify(operations));

test('each operation does its work, at the root too', () => {
  const result = patched(
    '{ "a": [1, 2], "b/c": { "7": ".x" } }',
    { op: 'test', path: '/b~1c', value: { 7: '.x' } },
    { op: 'add', path: '/a/1', value: '#' },
    { op: 'move', from: '/a/0', path: '/a/-' },
    { op: 'copy', from: '/b~1c/7', path: '/' },
    { op: 'replace', path: '/a/1', value: null },
    { op: 'remove', path: '/b~1c' },
  );
  assert.equal(result, '{"a":["#",null,1],"":".x"}');
  assert.equal(patched('null', { op: 'replace', path: '', value: [] }), '[]');
});

test('huge numbers keep their digits, and any name is only a name', () => {
  const document = '{"id":9007199254740993,"big":1e999,"__proto__":{"a":1},"constructor":{"prototype":1}}';
  assert.equal(patched(document, { op: 'replace', path: '/__proto__/a', value: 2 }), document.replace(':1}', ':2}'));
  assert.equal(mergePatch('{}', document), document);
});

test('a patch that does not fit is a conflict', () => {
  const doubling = Array(40).fill({ op: 'copy', from: '', path: '/list/-' });
  for (const operations of [
    [{ op: 'test', path: '/text', value: 'other' }],
    [{ op: 'add', path: '/toString/x', value: 1 }],
    [{ op: 'add', path: '/text/x', value: 1 }],
    [{ op: 'remove', path: '/list/length' }],
    [{ op: 'remove', path: '/list/00' }],
    [{ op: 'copy', from: '/text', path: '/list/5' }],
    [{ op: 'copy', from: '/absent', path: '/x' }],
    [{ op: 'move', from: '/list', path: '/list/0' }],
    doubling,
  ]) {
    const document = JSON.stringify({ list: [1], text: 'x'.repeat(2 ** 20) });
    assert.throws(() => patched(document, ...operations), PatchConflict, JSON.stringify(operations[0]));
  }
});

test('malformed input is refused with its cause', () => {
  for (const [patch, message] of [
    ['{', /the patch is not JSON/],
    ['{}', /must be a list/],
    ['[1]', /operation 1 needs an "op"/],
    ['[{"op":"add","path":"a","value":1}]', /needs a "path"/],
    ['[{"op":"add","path":"/a"}]', /needs a "value"/],
    ['[{"op":"move","path":"/a"}]', /needs a "from"/],
    [`[{"op":"add","path":"/a","value":${'['.repeat(1e5)}${']'.repeat(1e5)}}]`, /nested too deeply/],
  ]) {
    const isRefusal = (error) => error.constructor === UserError && message.test(error.message);
    assert.throws(() => jsonPatch('{}', patch), isRefusal);
  }
});

test('a merge patch replaces, merges and deletes', () => {
  assert.equal(mergePatch('{"a":{"b":1,"c":2},"d":[1]}', '{"a":{"b":null},"d":{"e":null}}'), '{"a":{"c":2},"d":{}}');
  assert.equal(mergePatch('{"a":1}', '[null]'), '[null]');
});
