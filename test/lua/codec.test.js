import assert from 'node:assert/strict';
import { generateKeyPairSync, subtle } from 'node:crypto';
import { test } from 'node:test';
import { gunzipSync, gzipSync } from 'node:zlib';
import { lua } from './modules.js';

const { gives, fails, run } = lua('codec = require "h2mock.codec"');

test('base64 is written in either alphabet, and read in both', () => {
  gives('codec.base64_encode("\\251\\255"), codec.base64url_encode("\\251\\255")', "'+/8=', '-_8'");
  gives('codec.base64_decode("+/8=") == codec.base64_decode("-_\\r\\n8"), codec.base64_decode("Zm9v")', "true, 'foo'");
  for (const bad of ['Zm9v!', 'Z', 'Zg==Zg==']) gives('codec.base64_decode(...)', "nil, 'the text is not base64'", bad);
});

test('URL coding works on bytes', () => {
  gives('codec.url_encode("a b/é+~*\\1")', "'a%20b%2F%C3%A9%2B~%2A%01'");
  gives('codec.url_decode("a+b%2f%C3%A9%2B%zz%")', "'a b/é+%zz%'");
});

test('gzip agrees with zlib, and gunzip refuses a bomb', () => {
  assert.equal(gunzipSync(Buffer.from(run('codec.gzip("é")')[0], 'latin1')).toString(), 'é');
  gives('codec.gunzip(...)', "'é'", gzipSync('é').toString('latin1'));
  gives('codec.gunzip("plain text")', "nil, 'the bytes are not gzip: incorrect header check'");
  const bomb = gzipSync(Buffer.alloc(2 ** 20)).toString('latin1');
  gives('codec.gunzip(...)', "nil, 'the bytes unzip to more than 64 MiB'", bomb.repeat(65));
});

test('digests match the vectors of FIPS 180 and RFC 4231', () => {
  gives('codec.sha256("abc")', "'ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad'");
  gives('codec.base64_encode(codec.sha256("", "raw")) == codec.sha256("", "base64")', 'true');
  gives(
    'codec.hmac_sha256(("\\170"):rep(20), ("\\221"):rep(50))',
    "'773ea91e36800e46854db8ebd09181a72959098b3ef8c122d9635514ced565fe'",
  );
});

test('Web Crypto verifies a JWT of each family', async () => {
  const rsa = generateKeyPairSync('rsa', { modulusLength: 1024 });
  const cases = [
    ['HS256', undefined, { name: 'HMAC', hash: 'SHA-256' }],
    ['RS256', rsa, { name: 'RSASSA-PKCS1-v1_5', hash: 'SHA-256' }],
    ['PS384', rsa, { name: 'RSA-PSS', hash: 'SHA-384', saltLength: 48 }, 'PS384'],
    [
      'ES256',
      generateKeyPairSync('ec', { namedCurve: 'P-256' }),
      { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' },
    ],
    ['EdDSA', generateKeyPairSync('ed25519'), { name: 'Ed25519' }],
  ];
  for (const [alg, pair, algorithm, asked] of cases) {
    const key = pair?.privateKey.export({ type: 'pkcs8', format: 'pem' }) ?? 'secret';
    const [token] = run(
      'local key, alg = ... return codec.jwt_sign({ sub = "é" }, key, { kid = "1", alg = alg })',
      key,
      asked,
    );
    const [header, claims, signature] = token.split('.').map((part) => Buffer.from(part, 'base64url'));
    assert.deepEqual([JSON.parse(header), JSON.parse(claims)], [{ alg, typ: 'JWT', kid: '1' }, { sub: 'é' }]);
    const bytes = pair?.publicKey.export({ type: 'spki', format: 'der' }) ?? Buffer.from(key);
    const verifier = await subtle.importKey(pair ? 'spki' : 'raw', bytes, algorithm, false, ['verify']);
    assert.ok(await subtle.verify(algorithm, verifier, signature, Buffer.from(token.replace(/\.[^.]*$/, ''))), alg);
  }
  fails('codec.jwt_sign({}, "secret", { alg = "RS256" })', /with a secret, "alg" must be HS256 or/);
  fails('codec.jwt_sign({}, ...)', /not a private key/, rsa.publicKey.export({ type: 'spki', format: 'pem' }));
});

test('patches take text or tables, and a failure is a result', () => {
  gives(`codec.json_patch('{"a":[1]}', { { op = "add", path = "/a/-", value = 2 } })`, `'{"a":[1,2]}'`);
  gives(`codec.merge_patch({ a = 1, b = 2 }, { a = rapidjson.null })`, `'{"b":2}'`);
  gives(
    `codec.json_patch("{}", '[{"op":"remove","path":"/é"}]')`,
    `nil, 'operation 1 (remove "/é") failed: the document has no such place'`,
  );
});
