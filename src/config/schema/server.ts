import {
  choice,
  flag,
  integer,
  MAX_TIMER_MS,
  MAX_UINT32,
  named,
  number,
  type Properties,
  type Schema,
  text,
} from './parts.js';

export const listenerKeys: Properties = {
  address: text('Address', 'The address or host name to listen on. "*" is every IPv4 and IPv6 address.', '127.0.0.1'),
  port: integer('Port', 'The TCP port. 0 picks a free one.', { minimum: 0, maximum: 65535, default: 8081 }),
  threads: integer('Workers', 'How many workers serve requests. 0 is one for each core.', {
    minimum: 0,
    maximum: 1024,
    default: 1,
  }),
  'no-tls-proto': named(
    'CleartextProtocol',
    choice(
      'Cleartext protocol',
      'Serve only this protocol without TLS. By default either is accepted, as is an upgrade to h2c.',
      ['h2c', 'http/1.1'],
    ),
  ),
  'socket-receive-buffer-size': socketBuffer('Socket receive buffer'),
  'socket-send-buffer-size': socketBuffer('Socket send buffer'),
};

export const tlsKeys: Properties = {
  'cert-file': text('Certificate file', 'A PEM certificate chain. With a private key, it turns TLS on.', ''),
  'private-key-file': text('Private key file', "The certificate's private key, as PEM without a passphrase.", ''),
  mTLS: flag('Mutual TLS', 'Require a client certificate, and verify it against the CA file.'),
  'caCert-file': text('CA file', 'The PEM certificates that vouch for clients, when mTLS is on.', ''),
};

export const http2Keys: Properties = {
  'max-concurrent-streams': setting(
    'Concurrent streams',
    'How many streams a client may have open on one connection.',
    2048,
  ),
  'header-table-size': setting('Header table size', "The size of the HPACK decoder's table, in bytes.", 4096),
  'encoder-header-table-size': setting(
    'Encoder header table size',
    "A cap on the HPACK encoder's table, in bytes.",
    4096,
  ),
  'window-bits': windowBits('Stream window', 'Each stream'),
  'connection-window-bits': windowBits('Connection window', 'Each connection'),
};

export const outputKeys: Properties = {
  verbose: flag('Verbose', 'Trace matching and frames.'),
  'statistics-file': text('Statistics file', 'Where statistics go. Empty is standard output.', ''),
  'statistics-interval': number('Statistics interval', 'Seconds between reports.', {
    minimum: 0.1,
    maximum: Math.floor(MAX_TIMER_MS / 1000),
    default: 1,
  }),
};

function setting(title: string, description: string, byDefault: number): Schema {
  return integer(title, description, { minimum: 0, maximum: MAX_UINT32, default: byDefault });
}

function windowBits(title: string, owner: string): Schema {
  return integer(title, `${owner} starts with a receive window of 2^n - 1 bytes.`, {
    minimum: 1,
    maximum: 31,
    default: 30,
  });
}

function socketBuffer(title: string): Schema {
  return integer(title, 'Accepted without effect: Node cannot set it on a TCP socket.', {
    minimum: 0,
    default: 4194304,
  });
}
