// The configuration as users write it. The schema in ./schema describes the same keys, at more length.
import type { MockConnection, MockResponseFaults } from './mock-faults.js';

/** Keys that start with `_` are ignored: they hold comments and settings that are switched off. */
export interface Annotated {
  [ignored: `_${string}`]: unknown;
}

export interface MockConfig extends Annotated {
  $schema?: string;
  /** The address to listen on; `*` is every IPv4 and IPv6 address. Default 127.0.0.1. */
  address?: string;
  /** 0 picks a free port. Default 8081. */
  port?: number;
  /** Workers; 0 is one for each core. Default 1. */
  threads?: number;
  /** A PEM certificate chain. With `private-key-file`, it turns TLS on. */
  'cert-file'?: string;
  'private-key-file'?: string;
  /** Require a client certificate that `caCert-file` vouches for. */
  mTLS?: boolean;
  'caCert-file'?: string;
  /** Serve only this protocol on cleartext. By default one port serves both. */
  'no-tls-proto'?: CleartextProtocol;
  'max-concurrent-streams'?: number;
  'header-table-size'?: number;
  'encoder-header-table-size'?: number;
  'window-bits'?: number;
  'connection-window-bits'?: number;
  /** Accepted, without effect. */
  'socket-receive-buffer-size'?: number;
  /** Accepted, without effect. */
  'socket-send-buffer-size'?: number;
  /** Trace matching and frames. */
  verbose?: boolean;
  'statistics-file'?: string;
  /** In seconds. Default 1. */
  'statistics-interval'?: number;
  /** Turns the admin API on. 0 picks a free port. */
  'admin-port'?: number;
  /** Default 127.0.0.1. Any but a loopback address needs a token. */
  'admin-address'?: string;
  'admin-token'?: string;
  /** False stops the admin API and the library from recording requests. */
  journal?: boolean;
  /** A file, or `-` for standard output. */
  'access-log'?: string;
  'access-log-format'?: AccessLogFormat;
  /** A file, in place of standard error. */
  'error-log'?: string;
  /** A `redis://` or `rediss://` URL, in place of the embedded store. */
  store?: string;
  limits?: MockLimits;
  /** How each new connection misbehaves. */
  connection?: MockConnection;
  Service: readonly MockService[];
}

export type AccessLogFormat = 'combined' | 'json';

export type CleartextProtocol = 'h2c' | 'http/1.1';

/** A timeout of 0 is off. */
export interface MockLimits extends Annotated {
  'request-body-bytes'?: number;
  'buffered-bytes'?: number;
  'header-bytes'?: number;
  'json-depth'?: number;
  connections?: number;
  'handshake-timeout-ms'?: number;
  'headers-timeout-ms'?: number;
  'idle-timeout-ms'?: number;
  'write-timeout-ms'?: number;
  'drain-timeout-ms'?: number;
  'script-budget-ms'?: number;
  'store-bytes'?: number;
  'journal-bytes'?: number;
  'journal-body-bytes'?: number;
}

export interface MockService extends Annotated {
  Request: MockRequest;
  /** One is picked for each request, by weight. */
  Responses: readonly MockResponse[];
}

/** Matches a request when all its rules hold. */
export interface MockRequest extends Annotated {
  name: string;
  headers?: readonly MockHeaderRule[];
  payload?: readonly MockPayloadRule[];
}

export type MatchType = 'EqualsTo' | 'StartsWith' | 'EndsWith' | 'Contains' | 'RegexMatch';

export interface MockHeaderRule extends Annotated {
  /** A header, or `:method`, `:scheme`, `:authority` or `:path`. */
  'header-name': string;
  matchType: MatchType;
  input: string;
}

export interface MockPayloadRule extends Annotated {
  /** Empty for the raw body. */
  JsonPointer: string;
  matchType: MatchType;
  input: string;
}

export interface MockResponse extends Annotated, MockResponseFaults {
  name: string;
  /** 0 sends no answer. */
  'status-code': number;
  /** 0 to 65535. Default 100. */
  weight?: number;
  /** How often it is left unanswered when drawn, in percent. */
  'throttle-ratio'?: number;
  payload?: MockPayload;
  additionalHeaders?: readonly MockHeader[];
  /** Maock's spelling of `additionalHeaders`. */
  additonalHeaders?: readonly MockHeader[];
  /** Lua source that defines `customize_response`, or the path of a file that holds it. */
  luaScript?: string;
  /** Run the script off the serving thread. */
  'lua-offload'?: boolean;
}

/** The Nth placeholder in the text takes the Nth argument. */
export interface MockTemplate extends Annotated {
  placeholder?: string;
  arguments?: readonly MockArgument[];
}

export interface MockPayload extends MockTemplate {
  /** The body, or the path of a file that holds it. */
  'msg-payload': string;
}

export interface MockHeader extends MockTemplate {
  /** `name:value` */
  header: string;
}

export type ValueSource = 'Header' | 'JsonPointer' | 'RawPayload' | 'RandomHex' | 'Pseudo-UUID' | 'TimeStamp';

export interface MockArgument extends Annotated {
  'type-of-value': ValueSource;
  /** The header's name, or the JSON pointer. */
  'value-identifier'?: string;
  /** Keep the first match of this pattern. */
  regex?: string;
  'sub-string-start'?: number;
  /** -1 is to the end. */
  'sub-string-length'?: number;
}
