// Signs JSON Web Tokens (RFC 7519), with the algorithms of RFC 7518 §3 and RFC 8037.
import { constants, createHmac, createPrivateKey, type KeyObject, sign } from 'node:crypto';
import type { Octets } from '../../text/octets.js';
import { Encoder } from '../rapidjson/encoder.js';
import { LuaTable } from '../vm/index.js';

/** By the key's curve or type. The first is the default. */
const ALGORITHMS: Readonly<Record<string, readonly string[]>> = {
  secret: ['HS256', 'HS384', 'HS512'],
  rsa: ['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'],
  prime256v1: ['ES256'],
  secp384r1: ['ES384'],
  secp521r1: ['ES512'],
  ed25519: ['EdDSA'],
  ed448: ['EdDSA'],
};

/** Reading a key costs more than signing with it, and a script seldom has two. */
let lastKey: { readonly pem: Octets; readonly key: KeyObject } | undefined;

function privateKey(pem: Octets): KeyObject {
  try {
    if (lastKey?.pem !== pem) lastKey = { pem, key: createPrivateKey(pem) };
    return lastKey.key;
  } catch {
    throw new Error('the key is PEM, but not a private key without a passphrase');
  }
}

/** The key is a private key in PEM, or else a shared secret. */
export function signJwt(claims: Octets, secret: Octets, ownHeader: LuaTable | undefined): Octets {
  const key = secret.includes('-----BEGIN ') ? privateKey(secret) : undefined;
  const kind = key ? (key.asymmetricKeyDetails?.namedCurve ?? key.asymmetricKeyType) : 'secret';
  const algorithms = ALGORITHMS[kind ?? ''];
  if (!algorithms) throw new Error(`a JWT cannot be signed with a ${kind} key`);

  const header = LuaTable.fromRecord({ alg: algorithms[0], typ: 'JWT' });
  ownHeader?.forEach((value, name) => {
    header.set(name, value);
  });
  const algorithm = algorithms.find((name) => name === header.get('alg'));
  if (!algorithm) throw new Error(`with ${key ? 'this key' : 'a secret'}, "alg" must be ${algorithms.join(' or ')}`);

  const parts = [new Encoder(undefined).encode(header), claims];
  const signed = parts.map((json) => Buffer.from(json, 'latin1').toString('base64url')).join('.');
  return `${signed}.${signature(Buffer.from(signed), algorithm, key ?? secret).toString('base64url')}`;
}

function signature(bytes: Buffer, algorithm: string, key: KeyObject | Octets): Buffer {
  const hash = `sha${algorithm.slice(2)}`;
  if (typeof key === 'string') return createHmac(hash, Buffer.from(key, 'latin1')).update(bytes).digest();
  if (algorithm === 'EdDSA') return sign(null, bytes, key);
  const padding = algorithm.startsWith('PS') ? constants.RSA_PKCS1_PSS_PADDING : undefined;
  return sign(hash, bytes, { key, padding, saltLength: constants.RSA_PSS_SALTLEN_DIGEST, dsaEncoding: 'ieee-p1363' });
}
