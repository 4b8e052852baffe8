import assert from 'node:assert/strict';
import { createPrivateKey } from 'node:crypto';
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { test } from 'node:test';
import { ca, client, server } from '../support/certificates.js';
import { service } from '../support/mock-config.js';
import { folder, loadObject, loadText, refusal, save } from './harness.js';

const LUA = 'function customize_response() end';

function loadReply(response) {
  const { config, ...rest } = loadObject({ Service: [service('s', [], [response])] });
  return { reply: config.services[0].replies[0], ...rest };
}

const loadBody = (text) => loadReply({ payload: { 'msg-payload': text } });

test('a payload file is read as bytes, from the working directory before the folder', (t) => {
  const path = save('body.bin', Buffer.from([0xff, 0xfe, 0, 0x80]));
  assert.deepEqual(loadBody('body.bin').reply.body.literals, ['\xff\xfe\0\x80']);
  assert.deepEqual(loadBody('body.bin').files, [path]);
  mkdirSync(join(folder, 'cwd'));
  save('cwd/body.bin', 'nearer');
  const before = process.cwd();
  t.after(() => process.chdir(before));
  process.chdir(join(folder, 'cwd'));
  assert.deepEqual(loadBody('body.bin').reply.body.literals, ['nearer']);
});

test('a payload that looks like a missing file is sent, warned of and watched', () => {
  const { reply, warnings, files } = loadBody('data/user.json');
  assert.deepEqual(reply.body.literals, ['data/user.json']);
  assert.match(warnings[0].message, /there is no file at/);
  assert.ok(files.includes(join(folder, 'data/user.json')));
  for (const text of [
    'ok',
    '.',
    '/',
    'see a.json',
    'http://a.test/b.json',
    '{"f":"a.json"}',
    'a\0b',
    'x'.repeat(1000),
  ]) {
    const loaded = loadBody(text);
    assert.deepEqual([loaded.reply.body.literals, loaded.warnings, loaded.files], [[text], [], []]);
  }
});

test('a script keeps its source, name, folder and location', () => {
  mkdirSync(join(folder, 'lua'));
  save('lua/a.lua', Buffer.from(`\ufeff${LUA} -- é`, 'utf16le'));
  assert.deepEqual(loadReply({ luaScript: 'lua/a.lua', 'lua-offload': true }).reply.script, {
    source: `${LUA} -- \xc3\xa9`,
    chunkName: 'lua/a.lua',
    folder: join(folder, 'lua'),
    offload: true,
    location: 'Service[0].Responses[0].luaScript',
  });
  const text = JSON.stringify({ Service: [service('s', [], [{ luaScript: LUA }])] }).replace('"luaScript":', '$&\n  ');
  const { script } = loadText(text).config.services[0].replies[0];
  assert.deepEqual(
    [script.source, script.folder, script.location],
    [LUA, folder, 'mock.json:2:3 Service[0].Responses[0].luaScript'],
  );
  assert.equal(loadReply({ luaScript: '' }).reply.script, undefined);
});

test('a luaScript that reads as a path, but names no file, is refused', () => {
  for (const luaScript of ['absent.lua', 'my scripts/handler', 'copy (2).lua']) {
    assert.match(refusal(() => loadReply({ luaScript }))[0], /luaScript: there is no file at/);
  }
});

const TLS = { 'cert-file': server.certFile, 'private-key-file': server.keyFile };

test('certificates are read in', () => {
  const { config, files } = loadObject({ ...TLS, mTLS: true, 'caCert-file': ca.certFile });
  assert.deepEqual(config.tls, { cert: server.cert, key: server.key, clientCa: ca.cert });
  assert.deepEqual(files, [server.certFile, server.keyFile, ca.certFile]);
  assert.equal(loadObject({ ...TLS, 'caCert-file': 'unused.crt' }).config.tls.clientCa, undefined);
  const windows = save('windows.crt', `\ufeff${server.cert.replaceAll('\n', '\r\n')}`);
  assert.match(loadObject({ ...TLS, 'cert-file': windows }).config.tls.cert, /^-----BEGIN/);
});

const locked = createPrivateKey(server.key).export({
  type: 'pkcs8',
  format: 'pem',
  cipher: 'aes-128-cbc',
  passphrase: 'x',
});

for (const [config, expected] of [
  [{ 'cert-file': server.certFile }, /^cert-file: .*Add "private-key-file"/],
  [{ 'private-key-file': server.keyFile }, /^private-key-file: .*Add "cert-file"/],
  [{ ...TLS, mTLS: true }, /^mTLS: .*Add "caCert-file"/],
  [{ mTLS: true, 'caCert-file': ca.certFile }, /^mTLS: mutual TLS needs TLS/],
  [{ ...TLS, 'cert-file': 'absent.crt' }, /^cert-file: there is no file at/],
  [{ ...TLS, 'cert-file': server.keyFile }, /^cert-file: this file holds no PEM certificate/],
  [{ ...TLS, 'cert-file': save('cut.crt', server.cert.slice(0, 200)) }, /^cert-file: .*damaged/],
  [{ ...TLS, 'private-key-file': server.certFile }, /^private-key-file: this file holds no readable PEM private key/],
  [{ ...TLS, 'private-key-file': client.keyFile }, /^private-key-file: this key does not belong/],
  [{ ...TLS, 'private-key-file': save('locked.key', locked) }, /^private-key-file: this key has a passphrase/],
  [{ ...TLS, 'private-key-file': server.key }, /^private-key-file: this takes a path. Save the PEM text to a file.$/],
  [{ ...TLS, mTLS: true, 'caCert-file': save('empty.crt', '') }, /^caCert-file: this file holds no PEM/],
]) {
  test(`TLS has just this error: ${expected.source}`, () => {
    const lines = refusal(() => loadObject(config));
    assert.match(lines[0], expected);
    assert.equal(lines.length, 1);
  });
}
