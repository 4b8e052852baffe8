// The schema of a load test, in h2loadrunner's format. Where its schema and its program differ on a default, the
// program's stands, since that is what existing files have run with.
import {
  choice,
  flag,
  integer,
  list,
  MAX_UINT32,
  named,
  number,
  object,
  optionalList,
  type Schema,
  text,
} from '../schema/parts.js';
import { scenario } from './scenario-schema.js';

const MAX_SECONDS = 24 * 24 * 3600;

const count = (title: string, description: string, byDefault: number, minimum: number, maximum: number): Schema =>
  integer(title, description, { minimum, maximum, default: byDefault });
const seconds = (title: string, description: string, byDefault = 0): Schema =>
  number(title, description, { minimum: 0, maximum: MAX_SECONDS, default: byDefault });
const port = (description: string): Schema => integer('Port', description, { minimum: 0, maximum: 65_535 });
const bufferSize = integer('Buffer size', 'Only the default, 4194304, is taken: the system sizes TCP buffers.', {});

const host = object(
  'Host',
  'A server.',
  { host: text('Host', 'A name or an address.'), port: port('80 by default, or 443 for https.') },
  ['host'],
);

const whereKeys = {
  schema: choice('Scheme', 'https is TLS.', ['http', 'https']),
  ...(host.properties as object),
  'load-share-hosts': optionalList('Hosts', 'More servers. The clients are dealt among these and "host".', host),
  'open-new-connection-based-on-authority-header': flag('Flag', 'Sends each request to the origin that its URI names.'),
  'connection-retry': flag('Flag', 'A client whose connection fails tries the other hosts, and then the same again.'),
  'switch-back-after-connection-retry': flag('Flag', 'A client returns to its own host once that is back.'),
};

const paceKeys = {
  threads: count('Number of threads', 'The clients are dealt among them.', 1, 1, 256),
  clients: count('Number of clients', 'Each has one connection.', 1, 1, 1_000_000),
  duration: seconds('Duration', 'In seconds. If above 0, it takes the place of "total-requests".'),
  'total-requests': count('Number of requests', 'Of all clients together.', 1, 0, Number.MAX_SAFE_INTEGER),
  'warm-up-time': seconds('Warm-up', 'Seconds before measuring begins. It needs a duration.'),
  'max-concurrent-streams': count('Concurrency', 'Requests in flight for each client, on HTTP/2.', 1, 1, 1_000_000),
  'request-per-second': number('Rate', 'For each client. 0 is no limit.', { minimum: 0, default: 0 }),
  'request-per-second-feed-file': text('Path', 'A file whose first line sets the rate. It is read each second.', ''),
  'builtin-server-listening-port': port('Serves /stat and /config?rps=N on 127.0.0.1 during the run.'),
  rate: count('Connection rate', 'Clients that begin in each period. 0 is all at once.', 0, 0, 1_000_000),
  'rate-period': seconds('Period', 'That period, in seconds.', 1),
};

const timeoutKeys = {
  'stream-timeout': count('Timeout', 'Milliseconds for each request. 0 is none.', 5000, 0, MAX_SECONDS * 1000),
  'connection-active-timeout': seconds('Timeout', "Seconds from a client's last request to its end. 0 is none."),
  'connection-inactivity-timeout': seconds('Timeout', 'Seconds of silence on a connection that owes an answer.'),
  'connection-inactive-timeout': seconds('Timeout', 'Another name for "connection-inactivity-timeout".'),
  'interval-between-ping-frames': seconds('Interval', 'Seconds of quiet after which a PING is sent. 0 is never.'),
};

const protocolKeys = {
  'no-tls-proto': { ...choice('Protocol', 'For http.', ['h2c', 'http/1.1']), default: 'h2c' },
  'npn-list': text('Protocol list', 'What ALPN offers, with commas between.', 'h2,http/1.1'),
  'window-bits': count('Window', "A stream's window is 2^N-1 bytes.", 30, 0, 30),
  'connection-window-bits': count('Window', "The connection's window is 2^N-1 bytes.", 30, 0, 30),
  'header-table-size': count('Table size', 'The HPACK table for responses.', 4096, 0, MAX_UINT32),
  'encoder-header-table-size': count('Table size', 'The HPACK table for requests.', 4096, 0, MAX_UINT32),
  'socket-receive-buffer-size': bufferSize,
  'socket-send-buffer-size': bufferSize,
  caCert: text('PEM file', 'The authorities to trust: a path, or the PEM itself.', ''),
  cert: text('PEM file', 'A client certificate: a path, or the PEM itself.', ''),
  privateKey: text('PEM file', 'Its key: a path, or the PEM itself.', ''),
  certVerificationMode: count('Verification mode', "1 checks the server's certificate, and 0 does not.", 0, 0, 1),
  'max-tls-version': { ...choice('TLS version', 'The highest to offer.', ['TLSv1.2', 'TLSv1.3']), default: 'TLSv1.3' },
  ciphers: text('Cipher list', "For TLS 1.2, in OpenSSL's notation.", ''),
};

const outputKeys = {
  'log-file': text('Path', 'Gets a line for each request: start, status and latency.', ''),
  'failed-request-log-file': text('Path', 'Gets each failed request, its response and the reason.', ''),
  'statistics-interval': count('Interval', 'Seconds between lines of statistics. 0 is none.', 5, 0, MAX_SECONDS),
  'statistics-file': text('Path', 'Gets those lines, in place of standard output.', ''),
};

export const schema: Schema = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  ...named(
    'LoadTestFile',
    object(
      'h2mock load test',
      'Call flows for "h2mock load --config-file", in the format of h2loadrunner.',
      {
        $schema: text('Schema', 'Where editors find this schema.'),
        ...whereKeys,
        ...paceKeys,
        ...timeoutKeys,
        ...protocolKeys,
        ...outputKeys,
        Scenarios: { ...list('Scenarios', 'One is drawn for each new flow, by weight.', scenario), minItems: 1 },
      },
      ['schema', 'host', 'Scenarios'],
    ),
  ),
};
