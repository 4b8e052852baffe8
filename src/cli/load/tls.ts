// From the flags to TLS settings: those that every client command has, and h2load's choice of algorithms.
import { type ClientTls, secureContextOf } from '../../net/connect.js';
import { loadClientTls } from '../tls-flags.js';
import type { Flags } from './flags.js';

const EXAMPLES = {
  ciphers: 'ECDHE-RSA-AES128-GCM-SHA256',
  'tls13-ciphers': 'TLS_AES_128_GCM_SHA256',
  groups: 'X25519:P-256',
} as const;

/** The lists are added one at a time, to learn which of them OpenSSL refuses. */
export function readTls(flags: Flags, fromFile: ClientTls = {}): ClientTls {
  const { ca = fromFile.ca, cert = fromFile.cert, key = fromFile.key, insecure } = loadClientTls(flags.values);
  const trustsAny = insecure || (fromFile.insecure && flags.values.cacert === undefined);
  let tls: ClientTls = { ca, cert, key, insecure: trustsAny, version: fromFile.version };
  if (fromFile.ciphers !== undefined)
    tls = withCiphers(tls, fromFile.ciphers, false) ?? { ...tls, ciphers: fromFile.ciphers };
  for (const flag of ['ciphers', 'tls13-ciphers', 'groups'] as const) {
    const list = flags.values[flag];
    if (list === undefined) continue;
    const changed = flag === 'groups' ? { ...tls, groups: list } : withCiphers(tls, list, flag === 'tls13-ciphers');
    if (changed === undefined || !isUsable(changed)) {
      throw flags.mistake(flag, `a list that OpenSSL knows, such as ${EXAMPLES[flag]}`);
    }
    tls = changed;
  }
  return tls;
}

/** Node has one list for all versions, in which TLS 1.3's names start with TLS_. The other version's part stays. */
function withCiphers(tls: ClientTls, list: string, forTls13: boolean): ClientTls | undefined {
  const isOwn = (name: string): boolean => /^!?TLS_/.test(name) === forTls13;
  const { ciphers = process.getBuiltinModule('node:tls').DEFAULT_CIPHERS } = tls;
  if (list === '' || !list.split(':').every(isOwn)) return undefined;
  return { ...tls, ciphers: [list, ...ciphers.split(':').filter((name) => !isOwn(name))].join(':') };
}

function isUsable(tls: ClientTls): boolean {
  try {
    secureContextOf(tls);
    return true;
  } catch {
    return false;
  }
}
