import { resolve } from 'node:path';
import { bareHost } from '../../net/host.js';
import { redisName } from '../../store/redis-url.js';
import type { Config, Limits, ServiceConfig } from '../config.js';
import type { AnyConfig, MockLimits } from '../mock-config.js';
import type { Place } from '../place.js';
import type { Filled } from '../schema-check.js';
import { normaliseCors, normaliseDefaultHeaders, normaliseFallback } from '../short/every-answer.js';
import { normaliseConnection, warnOfSplitCounts } from './faults.js';
import { normaliseServices } from './services.js';
import { atMostOne } from './step-values.js';
import { normaliseTls } from './tls.js';

/** A config with none of these would answer nothing. */
const SERVING_KEYS = ['Service', 'services', 'proto', 'openapi', 'fallback'];

/** Gives the services that a top-level key stands for. */
export type Expansion = (config: AnyConfig, written: readonly ServiceConfig[], place: Place) => ServiceConfig[];

/** What reads the keys that name other kinds of file. Each is loaded only for a config that has its key. */
export interface Readers {
  readonly openapi?: Expansion | undefined;
  /** It comes before the written services, which are checked against its schema. */
  readonly proto?: ((config: AnyConfig, place: Place) => ServiceConfig[]) | undefined;
}

/** `json` is the same config before the schema filled in its defaults. */
export function normaliseConfig(written: AnyConfig, json: AnyConfig, readers: Readers, place: Place): Config {
  const config = written as Filled<AnyConfig, 'Service' | 'services' | 'no-tls-proto' | 'admin-port' | 'connection'>;
  atMostOne(config, ['Service', 'services'], place);
  if (!SERVING_KEYS.some((key) => key in config)) place.error('"Service" is missing. Add that list, or "services".');
  const listKey = 'services' in config ? 'services' : 'Service';
  for (const key of 'proto' in config ? [] : ['proto-path', 'proto-samples']) {
    if (key in config) place.at(key).error('there is no schema. Add "proto", with the name of the .proto file.', 'key');
  }
  const methods = readers.proto?.(config, place) ?? [];
  const services = normaliseServices(config[listKey] ?? [], json?.[listKey] ?? [], place.at(listKey)).concat(methods);
  services.push(...normaliseFallback(written.fallback, place.at('fallback')));
  if (config.threads !== 1) warnOfSplitCounts(config, listKey, place);
  return {
    folder: place.source.folder,
    address: normaliseAddress(config.address, place.at('address')),
    port: config.port,
    threads: config.threads,
    tls: normaliseTls(config, place),
    cleartext: config['no-tls-proto'],
    http2: {
      maxConcurrentStreams: config['max-concurrent-streams'],
      headerTableSize: config['header-table-size'],
      encoderHeaderTableSize: config['encoder-header-table-size'],
      streamWindow: 2 ** config['window-bits'] - 1,
      connectionWindow: 2 ** config['connection-window-bits'] - 1,
    },
    verbose: config.verbose,
    statistics: {
      file: outputPath(config['statistics-file']),
      intervalMs: Math.round(config['statistics-interval'] * 1000),
    },
    admin: {
      port: config['admin-port'],
      address: normaliseAddress(config['admin-address'], place.at('admin-address')),
      token: config['admin-token'] || undefined,
    },
    logs: {
      access: config['access-log'] === '-' ? '-' : outputPath(config['access-log']),
      accessFormat: config['access-log-format'],
      error: outputPath(config['error-log']),
    },
    journal: config.journal,
    store: normaliseStore(config.store, place.at('store')),
    limits: normaliseLimits(config.limits),
    headers: normaliseDefaultHeaders(written.headers, place.at('headers')),
    cors: normaliseCors(written.cors, place.at('cors')),
    connection: config.connection && normaliseConnection(config.connection, place.at('connection')),
    descriptors: place.findings.proto?.schema.descriptors,
    services: [...services, ...(readers.openapi?.(config, services, place) ?? [])],
    json: Object.fromEntries(
      Object.entries(json ?? {}).filter(([key]) => !/^(?:_.*|\$schema|Service|services)$/.test(key)),
    ),
  };
}

function outputPath(text: string): string | undefined {
  return text === '' ? undefined : resolve(text);
}

function normaliseStore(url: string, place: Place): string | undefined {
  if (url === '') return undefined;
  place.attempt(() => redisName(url));
  return url;
}

function normaliseAddress(text: string, place: Place): string {
  const address = bareHost(text.trim());
  // Node takes an empty address for all of them, which nobody should get by accident.
  if (address === '' || /[\s/]|^[^:]*:\d+$/.test(address)) {
    place.error('expected an address or host name alone, such as "127.0.0.1", "::1" or "*". The port has its own key.');
  }
  return address;
}

function normaliseLimits(limits: MockLimits): Limits {
  const camelCase = (key: string): string => key.replace(/-(.)/g, (_, letter) => letter.toUpperCase());
  const entries = Object.entries(limits).filter(([key]) => /^[a-z]+(?:-[a-z]+)*$/.test(key));
  return Object.fromEntries(entries.map(([key, value]) => [camelCase(key), value])) as Limits;
}
