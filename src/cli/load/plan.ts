// From the flags to a checked plan, with h2load's defaults and its rules on what goes together.
import type { LoadTest } from '../../config/load-test/model.js';
import type { SessionOptions } from '../../h2/index.js';
import { DEFAULT_LIMITS } from '../../h2/limits.js';
import { DEFAULT_FRAME_SIZE, DEFAULT_TABLE_SIZE, MAX_FRAME_SIZE } from '../../h2/protocol.js';
import { UNLIMITED } from '../../h2/settings.js';
import { fieldValue } from '../../http/message.js';
import { UserError } from '../../text/user-error.js';
import { fieldBytes } from '../../tools/load/call.js';
import type { LoadPlan } from '../../tools/load/plan.js';
import type { Protocol } from '../../upstream/api.js';
import { readFlagFile } from '../tls-flags.js';
import type { Flags } from './flags.js';
import { readAddress, readFields, readHeaders, readTarget } from './target.js';
import { readTls } from './tls.js';

const MAX_CLIENTS = 1_000_000;
const MAX_THREADS = 256;
const MAX_CONCURRENCY = 1_000_000;
const WINDOW_BITS = 30;
const DEFAULT_INACTIVITY_MS = 30_000;

type Pace = Pick<
  LoadPlan,
  | 'requests'
  | 'durationMs'
  | 'warmUpMs'
  | 'clients'
  | 'threads'
  | 'concurrency'
  | 'rps'
  | 'connectionRate'
  | 'ratePeriodMs'
>;

/** Takes the flags as a `test` has filled them in. */
export async function readPlan(flags: Flags, test?: LoadTest): Promise<LoadPlan> {
  const { data, call, proto, 'base-uri': base } = flags.values;
  if (proto !== undefined && call === undefined) throw new UserError('--proto needs a method. Add --call METHOD.');
  const pace = readPace(flags);
  const { origin, paths } = await readTarget(flags);
  const body = data === undefined || call !== undefined ? undefined : readFlagFile('-d', data);
  const fields = test === undefined ? readFields(flags, origin, body) : readHeaders(flags).flat();
  const longest = paths.reduce((most, path) => Math.max(most, path.length), 0);
  if (fieldBytes([':path', ...fields]) + longest > DEFAULT_LIMITS.sentHeaderBytes) {
    throw new UserError(`The URI and the headers together may take at most ${DEFAULT_LIMITS.sentHeaderBytes} bytes.`);
  }
  const secure = origin.protocol === 'https:';
  const tlsOffer = { tls: readTls(flags, test?.tls), alpn: readAlpn(flags) };
  const timeoutMs = flags.time('connection-inactivity-timeout') || undefined;
  const authorities = test === undefined || /^https?:/i.test(base ?? '') ? [origin.host] : test.authorities;
  const settings = test?.settings;
  const retry = settings?.['switch-back-after-connection-retry'] ? 'and-switch-back' : 'any-host';
  return {
    ...pace,
    hosts: authorities.map((authority) => {
      const address = readAddress(flags, new URL(`${origin.protocol}//${authority}`));
      return { authority, destination: { ...address, ...(secure && tlsOffer), timeoutMs } };
    }),
    secure,
    retry: settings?.['connection-retry'] ? retry : 'never',
    followsAuthority: settings?.['open-new-connection-based-on-authority-header'] ?? false,
    tlsOffer,
    cleartextProtocol: readCleartextProtocol(flags),
    pingMs: 1000 * (settings?.['interval-between-ping-frames'] || Infinity),
    session: readSessionOptions(flags),
    singleUse: fieldValue(fields, 'connection')?.toLowerCase() === 'close',
    scenarios: test?.scenarios ?? [],
    paths,
    fields,
    body: body ?? new Uint8Array(),
    grpc: false,
    lastAnswersMs: 1000 * (settings?.['connection-active-timeout'] || Infinity),
    timeouts: readTimeouts(flags),
  };
}

/** As in h2load, 0 switches off `-D`, `-r` and `--rps`. */
function readPace(flags: Flags): Pace {
  const durationMs = flags.time('duration') || undefined;
  const warmUpMs = flags.time('warm-up-time') ?? 0;
  const requests = flags.integer('requests', durationMs === undefined ? 1 : 0, Number.MAX_SAFE_INTEGER) ?? 1;
  const clients = flags.integer('clients', 1, MAX_CLIENTS) ?? 1;
  const threads = flags.integer('threads', 1, MAX_THREADS) ?? 1;
  const rate = flags.integer('rate', 0, MAX_CLIENTS) ?? 0;
  if (durationMs === undefined && requests < clients) {
    throw new UserError(`-n ${requests} leaves some of the ${clients} clients without a request. Raise -n or use -D.`);
  }
  if (threads > clients) throw new UserError(`-t ${threads} leaves a thread without a client. Raise -c or lower -t.`);
  if (rate > clients) throw new UserError(`-r ${rate} is more than the number of clients. Raise -c or lower -r.`);
  if (rate > 0 && durationMs !== undefined) throw new UserError('-r and -D cannot be used together. Use -r with -n.');
  return {
    requests,
    durationMs,
    warmUpMs: durationMs === undefined ? 0 : warmUpMs,
    clients,
    threads,
    concurrency: flags.integer('max-concurrent-streams', 1, MAX_CONCURRENCY) ?? 1,
    rps: flags.number('rps') || undefined,
    connectionRate: rate || Infinity,
    ratePeriodMs: flags.time('rate-period') ?? 1000,
  };
}

function readAlpn(flags: Flags): Protocol[] {
  if (flags.values.h1) return ['http/1.1'];
  const flag = flags.values['alpn-list'] === undefined ? 'npn-list' : 'alpn-list';
  // h2load's own default lists drafts of HTTP/2, so names that we don't speak are passed over.
  const names = (flags.values[flag] ?? 'h2,http/1.1').split(',');
  const spoken = names.filter((name) => name === 'h2' || name === 'http/1.1');
  if (spoken.length === 0) throw flags.mistake(flag, 'a list with h2 or http/1.1');
  return spoken;
}

function readCleartextProtocol(flags: Flags): Protocol {
  const name = flags.values['no-tls-proto']?.toLowerCase() ?? 'h2c';
  if (name !== 'h2c' && name !== 'http/1.1') throw flags.mistake('no-tls-proto', 'h2c or http/1.1');
  return flags.values.h1 || name === 'http/1.1' ? 'http/1.1' : 'h2';
}

function readSessionOptions(flags: Flags): SessionOptions {
  return {
    settings: {
      enablePush: 0,
      initialWindowSize: 2 ** (flags.integer('window-bits', 0, WINDOW_BITS) ?? WINDOW_BITS) - 1,
      maxFrameSize: flags.size('max-frame-size', DEFAULT_FRAME_SIZE, MAX_FRAME_SIZE) ?? DEFAULT_FRAME_SIZE,
      headerTableSize: flags.size('header-table-size', 0, UNLIMITED) ?? DEFAULT_TABLE_SIZE,
    },
    connectionWindow: 2 ** (flags.integer('connection-window-bits', 0, WINDOW_BITS) ?? WINDOW_BITS) - 1,
    encoder: { tableSize: flags.size('encoder-header-table-size', 0, UNLIMITED) },
    // The frames that wait are our own requests, which -m bounds.
    limits: { queuedFrames: Infinity },
  };
}

function readTimeouts(flags: Flags): LoadPlan['timeouts'] {
  const requestMs = flags.time('timeout');
  // Something must end a run against a server that never answers, but not before `--timeout` would.
  const inactiveMs = flags.time('connection-inactivity-timeout') ?? (requestMs ? 0 : DEFAULT_INACTIVITY_MS);
  return {
    requestMs: requestMs || Infinity,
    activeMs: flags.time('connection-active-timeout') || Infinity,
    inactiveMs: inactiveMs || Infinity,
  };
}
