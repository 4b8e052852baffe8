import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { mkdirSync, truncateSync } from 'node:fs';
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

test('a missing payload file is warned of though its path has spaces', () => {
  for (const text of ['my data/user.json', 'user list.json', 'C:\\My Files\\a (2).xml', './my bodies/user']) {
    assert.match(loadBody(text).warnings[0]?.message ?? '', /there is no file at/, text);
  }
});

test('a template file is text in any encoding, and other bytes stay as they are', () => {
  const literalsOf = (content) => {
    const payload = { 'msg-payload': save('t.json', content), placeholder: '$V' };
    return loadReply({ payload: { ...payload, arguments: [{ 'type-of-value': 'RandomHex' }] } }).reply.body.literals;
  };
  const utf16 = Buffer.from('\ufeff"é$V"', 'utf16le');
  for (const content of ['\ufeff"é$V"', utf16, utf16.subarray(2), Buffer.from(utf16).swap16()]) {
    assert.deepEqual(literalsOf(content), ['"\xc3\xa9', '"']);
  }
  assert.deepEqual(literalsOf(Buffer.from('\n\0\xe9$V\xff', 'latin1')), ['\n\0\xe9', '\xff']);
});

test('a body that the process cannot hold is refused', () => {
  const path = save('huge.bin', '');
  truncateSync(path, 600 * 2 ** 20);
  assert.match(refusal(() => loadBody(path))[0], /msg-payload: the file ".*" is 600 MiB, and this process can hold/);
  const config = { Service: [service('s', [], [{ 'generated-payload': { bytes: 2 ** 28 } }])] };
  const args = ['--max-old-space-size=256', 'dist/cli.js', 'check', save('big.json', JSON.stringify(config))];
  assert.match(spawnSync(process.execPath, args).stderr.toString(), /bytes: this body is 256 MiB.*max-old-space-size/);
});

test('a config, a .proto or a script that is too long to be text is refused by name', () => {
  for (const [name, ...flags] of [['huge.json'], ['huge.proto'], ['huge.lua', '--script']]) {
    const path = save(name, '');
    truncateSync(path, 600 * 2 ** 20);
    const { status, stderr } = spawnSync(process.execPath, ['dist/cli.js', ...flags, path], { encoding: 'utf8' });
    assert.equal(status, 1);
    assert.match(stderr, new RegExp(`^.*${name}.* it is 600 MiB, and a text can have \\d+ MiB at most.*\n$`));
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

const derKey = createPrivateKey(server.key).export({ type: 'pkcs8', format: 'der' });
const pkcs12 = Buffer.from('308204080201033082' + '03be06092a864886f70d010701a08203af', 'hex');

for (const [config, expected] of [
  [{ ...TLS, 'cert-file': save('a.der', new X509Certificate(server.cert).raw) }, /^cert-file: this file is DER/],
  [{ ...TLS, 'private-key-file': save('key.der', derKey) }, /^private-key-file: this file is DER/],
  [{ ...TLS, 'cert-file': save('a.p12', pkcs12) }, /^cert-file: this is a PKCS#12 file.*openssl pkcs12/],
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

test('services that name one file share its bytes, from load to load, until it changes', () => {
  const path = save('shared.txt', `${'a'.repeat(1000)}$${'b'.repeat(1000)}`);
  const template = { 'msg-payload': path, placeholder: '$', arguments: [{ 'type-of-value': 'RandomHex' }] };
  const firstLiteral = (response) => loadReply(response).reply.body.literals[0];
  for (const response of [
    { payload: { 'msg-payload': path } },
    { payload: template },
    { 'generated-payload': { bytes: 1000 } },
  ]) {
    assert.ok(Buffer.isBuffer(firstLiteral(response)));
    assert.equal(firstLiteral(response), firstLiteral(response));
  }
  const before = firstLiteral({ payload: template });
  save('shared.txt', `${'c'.repeat(1000)}$${'b'.repeat(1000)}`);
  assert.deepEqual([`${before}`, `${firstLiteral({ payload: template })}`], ['a'.repeat(1000), 'c'.repeat(1000)]);
});
