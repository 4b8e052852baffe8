import type { TLSSocket } from 'node:tls';
import { ErrorCode } from '../../../../h2/index.js';
import type { ClientTls } from '../../../../net/connect.js';
import { type Duty, type Script, type ServerCase, should, whenOpening } from '../case.js';
import { fail, inconclusive, notApplicable } from '../conclusion.js';
import { TestConnection } from '../connection.js';
import { ANSWER } from '../duties/answers.js';
import { audit } from '../duties/audits.js';
import { Setting, settings } from '../frames.js';
import { PREFACE, type ScriptedClient } from '../scripted-client.js';
import { TLS_COMPRESSION } from './tls-compression.js';

/** OpenSSL would not otherwise offer what is weak. */
const WEAK = '@SECLEVEL=0';
const TLS_1_2 = { version: 'TLSv1.2' } as const;
const LEAST_DHE_BITS = 2048;
/** These come from this machine's OpenSSL, before anything is sent. */
const CANNOT_OFFER = /no protocols available|no ciphers available|no cipher match|legacy sigalg|unsafe legacy/i;

/** Connects with this offer, and makes a request if the handshake ends in HTTP/2. */
function offering(offer: ClientTls, alpn = ['h2']): (client: ScriptedClient) => Promise<void> {
  return async (client) => {
    const { destination } = client.target;
    if (destination.tls === undefined) notApplicable('the URL is not https://');
    client.note(
      'client',
      `TLS: offers ${[offer.version, offer.ciphers, offer.groups, `ALPN ${alpn}`].filter(Boolean).join(', ')}`,
    );
    const failure = await client.open({ ...destination, alpn, tls: { ...destination.tls, ...offer } });
    if (failure !== undefined && (CANNOT_OFFER.test(failure) || failure.includes('timed out'))) inconclusive(failure);
    if (failure !== undefined) return;
    const socket = tlsOf(client);
    client.note(
      'server',
      `TLS: chooses ${socket.getProtocol()}, ${socket.getCipher().standardName}, ALPN ${client.alpn ?? 'none'}`,
    );
    if (client.alpn === 'h2') client.send(PREFACE, settings([Setting.EnablePush, 0]), client.head(1));
  };
}

function tlsOf({ socket }: TestConnection): TLSSocket {
  return socket as TLSSocket;
}

function speaksHttp2({ alpn }: TestConnection): boolean {
  return alpn === 'h2';
}

function refuses(text: string): Duty {
  return {
    text: `${text}: fail the handshake, choose no h2, or raise INADEQUATE_SECURITY`,
    async check(client) {
      if (!speaksHttp2(client)) return;
      const chosen = `${tlsOf(client).getProtocol()} with ${tlsOf(client).getCipher().standardName}`;
      await client.until(() => client.hasReacted(1));
      if (client.response(1).status !== undefined) fail(`it served HTTP/2 over ${chosen}`);
    },
  };
}

function oldVersion(name: string, version: ClientTls['version']): ServerCase {
  const script = offering({ version, ciphers: `DEFAULT:${WEAK}` });
  return whenOpening(
    `tls-${name}`,
    '9.2',
    `Offers only ${version}`,
    script,
    refuses('use TLS 1.2 or later for HTTP/2'),
  );
}

function prohibited(name: string, what: string, ciphers: string): ServerCase {
  const duty = should(refuses('use no prohibited cipher suite'));
  return whenOpening(
    `tls-${name}`,
    '9.2.2',
    `Offers only TLS 1.2 suites with ${what}`,
    offering({ ...TLS_1_2, ciphers }),
    duty,
  );
}

/** For a rule that binds only those servers that agree to the offer. */
function agreeing(offer: ClientTls, what: string): (client: ScriptedClient) => Promise<void> {
  return async (client) => {
    await offering({ ...TLS_1_2, ...offer })(client);
    if (!speaksHttp2(client)) notApplicable(`it does not serve HTTP/2 over ${what}`);
  };
}

/** The suite signs with RSA, so the rule can only be kept with such a certificate. */
const offerMandatorySuite: Script = async (client) => {
  const { destination, timeoutMs } = client.target;
  if (destination.tls === undefined) notApplicable('the URL is not https://');
  const trial = new TestConnection(timeoutMs);
  await trial.open({ ...destination, tls: { ...destination.tls, ...TLS_1_2, ciphers: 'aRSA' } });
  trial.close();
  if (!speaksHttp2(trial)) notApplicable('it does not serve HTTP/2 over TLS 1.2 with an RSA certificate');
  await offering({ ...TLS_1_2, ciphers: 'ECDHE-RSA-AES128-GCM-SHA256', groups: 'P-256' })(client);
  if (!speaksHttp2(client)) fail('it did not agree to HTTP/2 with that suite');
};

const REFUSES_RENEGOTIATION: Duty = {
  text: 'refuse the renegotiation, or end the connection',
  async check(client) {
    // Data that crosses a handshake would end the connection, whatever the server thinks of renegotiation.
    await client.require(() => client.hasReacted(1));
    await client.roundTrip();
    client.note('client', 'TLS: renegotiates');
    let isDone = false;
    tlsOf(client).renegotiate({ rejectUnauthorized: false }, (error) => {
      isDone = !error;
      client.wake();
    });
    if (!(await client.until(() => isDone))) return;
    client.note('server', 'TLS: completes the renegotiation');
    if (await client.catchUp()) fail('it renegotiated, and went on with the connection');
  },
};

export const TLS: readonly ServerCase[] = [
  whenOpening(
    'tls-alpn-h2c',
    '3.2',
    'Offers h2c ahead of h2 in ALPN',
    offering({}, ['h2c', 'h2']),
    audit('not choose h2c', ({ alpn }) => alpn === 'h2c' && 'it chose h2c'),
  ),
  oldVersion('1-0', 'TLSv1'),
  oldVersion('1-1', 'TLSv1.1'),
  prohibited('cbc-suites', 'CBC', 'ECDHE+AES:!AESGCM:!AESCCM'),
  prohibited('static-rsa-suites', 'static RSA key exchange', 'kRSA+AESGCM'),
  whenOpening(
    'tls-mandatory-suite',
    '9.2.2',
    'Offers only TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256, with P-256',
    offerMandatorySuite,
    ANSWER,
  ),
  whenOpening(
    'tls-permitted-suite',
    '9.2.2',
    'Offers only TLS 1.2 suites with AES-256-GCM or ChaCha20',
    agreeing({ ciphers: 'ECDHE+AES256+AESGCM:ECDHE+CHACHA20' }, 'those suites'),
    {
      text: 'not raise INADEQUATE_SECURITY for a suite that is not prohibited',
      async check(client) {
        await client.until(() => client.hasReacted(1));
        if (client.error?.code === ErrorCode.InadequateSecurity) fail(client.trouble);
      },
    },
  ),
  whenOpening(
    'tls-dhe-size',
    '9.2.1',
    'Offers only TLS 1.2 suites with DHE',
    agreeing({ ciphers: `DHE+AESGCM:${WEAK}` }, 'DHE'),
    audit(`support DHE keys of at least ${LEAST_DHE_BITS} bits`, (client) => {
      const { size } = tlsOf(client).getEphemeralKeyInfo() as { size: number };
      return size < LEAST_DHE_BITS && `its key had ${size} bits`;
    }),
  ),
  whenOpening(
    'tls-renegotiation',
    '9.2.1',
    'Renegotiates TLS 1.2 after a request',
    agreeing({}, 'TLS 1.2'),
    REFUSES_RENEGOTIATION,
  ),
  TLS_COMPRESSION,
];
