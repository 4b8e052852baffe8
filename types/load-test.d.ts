// The build writes this file from a schema in src/. Change that, not this.

/** Keys that start with `_` are ignored: they hold comments and settings that are switched off. */
export interface Annotated {
  [ignored: `_${string}`]: unknown;
}

/** Call flows for "h2mock load --config-file", in the format of h2loadrunner. */
export interface LoadTestFile extends Annotated {
  /** Where editors find this schema. */
  $schema?: string;
  /** https is TLS. */
  schema: 'http' | 'https';
  /** A name or an address. */
  host: string;
  /** 80 by default, or 443 for https. */
  port?: number;
  /** More servers. The clients are dealt among these and "host". */
  'load-share-hosts'?: ReadonlyArray<{
    /** A name or an address. */
    host: string;
    /** 80 by default, or 443 for https. */
    port?: number;
  } & Annotated>;
  /** Sends each request to the origin that its URI names. Default: false. */
  'open-new-connection-based-on-authority-header'?: boolean;
  /** A client whose connection fails tries the other hosts, and then the same again. Default: false. */
  'connection-retry'?: boolean;
  /** A client returns to its own host once that is back. Default: false. */
  'switch-back-after-connection-retry'?: boolean;
  /** The clients are dealt among them. Default: 1. */
  threads?: number;
  /** Each has one connection. Default: 1. */
  clients?: number;
  /** In seconds. If above 0, it takes the place of "total-requests". Default: 0. */
  duration?: number;
  /** Of all clients together. Default: 1. */
  'total-requests'?: number;
  /** Seconds before measuring begins. It needs a duration. Default: 0. */
  'warm-up-time'?: number;
  /** Requests in flight for each client, on HTTP/2. Default: 1. */
  'max-concurrent-streams'?: number;
  /** For each client. 0 is no limit. Default: 0. */
  'request-per-second'?: number;
  /** A file whose first line sets the rate. It is read each second. */
  'request-per-second-feed-file'?: string;
  /** Serves /stat and /config?rps=N on 127.0.0.1 during the run. */
  'builtin-server-listening-port'?: number;
  /** Clients that begin in each period. 0 is all at once. Default: 0. */
  rate?: number;
  /** That period, in seconds. Default: 1. */
  'rate-period'?: number;
  /** Milliseconds for each request. 0 is none. Default: 5000. */
  'stream-timeout'?: number;
  /** Seconds from a client's last request to its end. 0 is none. Default: 0. */
  'connection-active-timeout'?: number;
  /** Seconds of silence on a connection that owes an answer. Default: 0. */
  'connection-inactivity-timeout'?: number;
  /** Another name for "connection-inactivity-timeout". Default: 0. */
  'connection-inactive-timeout'?: number;
  /** Seconds of quiet after which a PING is sent. 0 is never. Default: 0. */
  'interval-between-ping-frames'?: number;
  /** For http. Default: 'h2c'. */
  'no-tls-proto'?: 'h2c' | 'http/1.1';
  /** What ALPN offers, with commas between. Default: 'h2,http/1.1'. */
  'npn-list'?: string;
  /** A stream's window is 2^N-1 bytes. Default: 30. */
  'window-bits'?: number;
  /** The connection's window is 2^N-1 bytes. Default: 30. */
  'connection-window-bits'?: number;
  /** The HPACK table for responses. Default: 4096. */
  'header-table-size'?: number;
  /** The HPACK table for requests. Default: 4096. */
  'encoder-header-table-size'?: number;
  /** Only the default, 4194304, is taken: the system sizes TCP buffers. */
  'socket-receive-buffer-size'?: number;
  /** Only the default, 4194304, is taken: the system sizes TCP buffers. */
  'socket-send-buffer-size'?: number;
  /** The authorities to trust: a path, or the PEM itself. */
  caCert?: string;
  /** A client certificate: a path, or the PEM itself. */
  cert?: string;
  /** Its key: a path, or the PEM itself. */
  privateKey?: string;
  /** 1 checks the server's certificate, and 0 does not. Default: 0. */
  certVerificationMode?: number;
  /** The highest to offer. Default: 'TLSv1.3'. */
  'max-tls-version'?: 'TLSv1.2' | 'TLSv1.3';
  /** For TLS 1.2, in OpenSSL's notation. */
  ciphers?: string;
  /** Gets a line for each request: start, status and latency. */
  'log-file'?: string;
  /** Gets each failed request, its response and the reason. */
  'failed-request-log-file'?: string;
  /** Seconds between lines of statistics. 0 is none. Default: 5. */
  'statistics-interval'?: number;
  /** Gets those lines, in place of standard output. */
  'statistics-file'?: string;
  /** One is drawn for each new flow, by weight. */
  Scenarios: ReadonlyArray<LoadScenario>;
}

/** The requests that one user sends, one after another. */
export interface LoadScenario extends Annotated {
  /** Names it in the report. Its steps are NAME_0, NAME_1 and so on. */
  name: string;
  /** Its share of the requests. Default: 100. */
  weight?: number;
  /** Milliseconds into the run before which it is not drawn. Default: 0. */
  'interval-to-wait-before-start'?: number;
  /** Its requests do not wait for each other. Default: false. */
  'run-requests-in-parallel'?: boolean;
  /** Each flow takes the next value of each. */
  'range-based-variables'?: ReadonlyArray<{
    /** It stands for its value as ${NAME}, in a URI, a header or a payload. */
    'variable-name': string;
    /** The first value. Default: 0. */
    'variable-range-start': number;
    /** One past the last value. Default: 0. */
    'variable-range-end': number;
  } & Annotated>;
  /** Each flow takes the next row. */
  'two-dimensional-variables'?: ReadonlyArray<{
    /** It stands for its value as ${NAME}, in a URI, a header or a payload. */
    'variable-name': string;
    /** The file. Its first row is skipped. */
    'file-name': string;
  } & Annotated>;
  /** A CSV file: variable names, and then a row for each user. */
  'user-variables-input-file'?: string;
  /** Gives each client its own part of each variable's values. Default: false. */
  'user-id-range-slicing'?: boolean;
  /** Stands for the user, in URIs and payloads. */
  'user-id-variable-in-path-and-data'?: string;
  /** That variable's first value. Default: 0. */
  'user-id-range-start'?: number;
  /** One past its last value. Default: 0. */
  'user-id-range-end'?: number;
  /** Its values, as for a two-dimensional variable, in place of the range. */
  'user-id-list-file'?: string;
  /** In order. */
  Requests: ReadonlyArray<LoadRequest>;
}

/** One step of a flow. */
export interface LoadRequest extends Annotated {
  /** Where the request goes. */
  uri: {
    /** The input, the last request, the last response, or make_request. */
    typeOfAction: 'input' | 'sameWithLastOne' | 'fromResponseHeader' | 'fromJsonPointer' | 'fromLuaScript' | 'fromXPath';
    /** A URI or a path; the name of a header; or a JSON pointer. */
    input?: string;
  } & Annotated;
  /** Such as GET. */
  method: string;
  /** The body, or the path of a file that holds it. */
  payload?: string;
  /** Headers to send. */
  additionalHeaders?: ReadonlyArray<string>;
  /** The same, in h2loadrunner's spelling. */
  additonalHeaders?: ReadonlyArray<string>;
  /** Forgets the cookies that this flow has been given. Default: false. */
  'clear-old-cookies'?: boolean;
  /** Lua source or its path, with make_request, validate_response or both. */
  luaScript?: string;
  /** 0 is any below 400. Default: 0. */
  'expected-status-code'?: number;
  /** All must hold. They take the place of "expected-status-code". */
  'response-match'?: {
    /** Tests of :status, the headers and the trailers. */
    headers?: ReadonlyArray<MockHeaderRule>;
    /** Tests of the body. */
    payload?: ReadonlyArray<MockPayloadRule>;
  } & Annotated;
  /** They run when the response has arrived. */
  'value-pickers'?: ReadonlyArray<LoadPicker>;
  /** Milliseconds from its response to the next request of the flow. Default: 0. */
  'delay-before-executing-next'?: number;
}

/** Holds if any value of the header passes. An absent header fails. */
export interface MockHeaderRule extends Annotated {
  /** A header, in any case, or :method, :scheme, :authority or :path. */
  'header-name': string;
  /** How the value is compared with the input. RegexMatch must match the whole value. */
  matchType: MatchType;
  /** The text or ECMAScript regex to compare with. Case matters. */
  input: string;
}

/** How the value is compared with the input. RegexMatch must match the whole value. */
export type MatchType = 'EqualsTo' | 'StartsWith' | 'EndsWith' | 'Contains' | 'RegexMatch';

/** Tests the body, or one value in a JSON body. */
export interface MockPayloadRule extends Annotated {
  /** The value to test, such as /event/type. Empty is the raw body. */
  JsonPointer: string;
  /** How the value is compared with the input. RegexMatch must match the whole value. */
  matchType: MatchType;
  /** The text or ECMAScript regex to compare with. Case matters. */
  input: string;
}

/** Saves a value for the later requests of the same flow. */
export interface LoadPicker extends Annotated {
  /** Which part of which message. */
  'where-to-pickup-from': 'Request-Header' | 'Response-Header' | 'Json-Pointer-In-Request-Payload' | 'Json-Pointer-In-Response-Payload';
  /** The name of a header, or a JSON pointer. */
  source: string;
  /** Its first match is saved. Default: '.*'. */
  regexp?: string;
  /** It stands for its value as ${NAME}, in a URI, a header or a payload. */
  'save-to-variable': string;
}
