// Loads a load test: a file in h2loadrunner's format.
import { type ClientTls, secureContextOf } from '../../net/connect.js';
import { bareHost, hostAndPort } from '../../net/host.js';
import { decodePem } from '../../net/tls/pem.js';
import type { Octets } from '../../text/octets.js';
import { type Loaded, load } from '../load.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';
import { validatorOf } from '../schema-check.js';
import type { Source } from '../source.js';
import type { LoadSettings, LoadTest, LoadTestFile } from './model.js';
import { normaliseScenario } from './scenario.js';

const USUAL_BUFFER_BYTES = 4 * 1024 * 1024;

/** Throws a `ConfigError` that lists every problem. */
export function loadLoadTest(source: Source): Loaded<LoadTest> {
  return load(source, { validate: validatorOf('load-test') }, ({ Scenarios, ...rest }: LoadTestFile, place) => {
    const settings = rest as LoadSettings;
    const exact = (source.value as LoadTestFile)?.Scenarios;
    const scenarios = Scenarios.map((scenario, index) =>
      normaliseScenario(scenario, exact[index] ?? scenario, settings.clients, place.at('Scenarios', index)),
    );
    if (scenarios.length > 0 && scenarios.every(({ weight }) => weight === 0)) {
      place.at('Scenarios').error('every scenario has a weight of 0. Give one a weight.', 'key');
    }
    checkSettings(settings, place);
    return { settings, authorities: authoritiesOf(settings, place), tls: tlsOf(settings, place), scenarios };
  });
}

function checkSettings(settings: LoadSettings, place: Place): void {
  const { clients, threads, duration, rate, 'total-requests': total } = settings;
  const refuse = (key: keyof LoadSettings, message: string): void => place.at(key).error(message);
  if (duration === 0 && total < clients) {
    refuse(
      'total-requests',
      `${total} leaves some of the ${clients} clients without a request. Raise it, or give a "duration".`,
    );
  }
  if (threads > clients)
    refuse('threads', `${threads} leaves a thread without a client. Raise "clients", or lower this.`);
  if (rate > clients) refuse('rate', `${rate} is more than the number of clients. Raise "clients", or lower this.`);
  if (rate > 0 && duration > 0) refuse('rate', 'this cannot be used with a "duration". Use "total-requests".');
  if (!settings['npn-list'].split(',').some((name) => name === 'h2' || name === 'http/1.1')) {
    refuse('npn-list', 'this names no protocol that h2mock speaks. Add "h2" or "http/1.1".');
  }
  for (const key of ['socket-receive-buffer-size', 'socket-send-buffer-size'] as const) {
    if (settings[key] === undefined) continue;
    // The usual size is in every file that h2loadrunner's editor writes, and is about what the system chooses.
    const severity = settings[key] === USUAL_BUFFER_BYTES ? 'warn' : 'error';
    place
      .at(key)
      [severity]("this is not supported, as Node leaves a TCP socket's buffers to the system. Remove it.", 'key');
  }
}

/** In h2loadrunner's order, which decides where each client goes. */
function authoritiesOf(settings: LoadSettings, place: Place): Octets[] {
  const authority = ({ host, port }: { host: string; port?: number }, here: Place): Octets => {
    const text = hostAndPort(bareHost(host).toLowerCase(), port || (settings.schema === 'https' ? 443 : 80));
    if (!/^[\w.:[\]-]+$/.test(text) || !URL.canParse(`http://${text}`)) {
      here.at('host').error(`${quote(host)} is not a host. Give a name or an address, with no scheme or port.`);
    }
    return text;
  };
  const others = settings['load-share-hosts'].map((host, index) =>
    authority(host, place.at('load-share-hosts', index)),
  );
  const own = authority(settings, place);
  return others.includes(own) ? others : [...others, own];
}

function tlsOf(settings: LoadSettings, place: Place): ClientTls {
  if (settings.schema === 'http' && !settings['open-new-connection-based-on-authority-header']) return {};
  const [ca, cert, key] = (['caCert', 'cert', 'privateKey'] as const).map((name) =>
    readPem(settings[name], place.at(name)),
  );
  const tls: ClientTls = {
    ca,
    cert,
    key,
    insecure: settings.certVerificationMode === 0,
    version: settings['max-tls-version'] === 'TLSv1.2' ? 'TLSv1.2' : undefined,
    ciphers: settings.ciphers || undefined,
  };
  const tryOut = (part: ClientTls, name: keyof LoadSettings, cure: string): void => {
    try {
      secureContextOf(part);
    } catch (error) {
      const { reason, message } = error as Error & { reason?: string };
      place.at(name).error(`TLS refuses this (${reason ?? message}). ${cure}`);
    }
  };
  if ((settings.cert === '') !== (settings.privateKey === '')) {
    place.at(settings.cert === '' ? 'privateKey' : 'cert').error('"cert" and "privateKey" go together. Give both.');
  }
  tryOut({ cert, key }, 'cert', 'Use a certificate and the key that it was made with, without a passphrase.');
  tryOut({ ciphers: tls.ciphers }, 'ciphers', 'Use names such as ECDHE-RSA-AES128-GCM-SHA256.');
  return tls;
}

function readPem(text: string, place: Place): string | undefined {
  if (text === '' || text.includes('-----BEGIN')) return text || undefined;
  return place.attempt(() => decodePem(place.files.read(place.files.locate(text))));
}
