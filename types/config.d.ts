// The build writes this file from a schema in src/. Change that, not this.

/** Keys that start with `_` are ignored: they hold comments and settings that are switched off. */
export interface Annotated {
  [ignored: `_${string}`]: unknown;
}

/** A mock server: where it listens, and how it answers. */
export interface AnyConfig extends Annotated {
  /** Where editors find this schema. */
  $schema?: string;
  /** The address or host name to listen on. "*" is every IPv4 and IPv6 address. Default: '127.0.0.1'. */
  address?: string;
  /** The TCP port. 0 picks a free one. Default: 8081. */
  port?: number;
  /** How many workers serve requests. 0 is one for each core. Default: 1. */
  threads?: number;
  /** Serve only this protocol without TLS. By default either is accepted, as is an upgrade to h2c. */
  'no-tls-proto'?: CleartextProtocol;
  /** Accepted without effect: Node cannot set it on a TCP socket. Default: 4194304. */
  'socket-receive-buffer-size'?: number;
  /** Accepted without effect: Node cannot set it on a TCP socket. Default: 4194304. */
  'socket-send-buffer-size'?: number;
  /** A PEM certificate chain. With a private key, it turns TLS on. */
  'cert-file'?: string;
  /** The certificate's private key, as PEM without a passphrase. */
  'private-key-file'?: string;
  /** Require a client certificate, and verify it against the CA file. Default: false. */
  mTLS?: boolean;
  /** The PEM certificates that vouch for clients, when mTLS is on. */
  'caCert-file'?: string;
  /** How many streams a client may have open on one connection. Default: 2048. */
  'max-concurrent-streams'?: number;
  /** The size of the HPACK decoder's table, in bytes. Default: 4096. */
  'header-table-size'?: number;
  /** A cap on the HPACK encoder's table, in bytes. Default: 4096. */
  'encoder-header-table-size'?: number;
  /** Each stream starts with a receive window of 2^n - 1 bytes. Default: 30. */
  'window-bits'?: number;
  /** Each connection starts with a receive window of 2^n - 1 bytes. Default: 30. */
  'connection-window-bits'?: number;
  /** Trace matching and frames. Default: false. */
  verbose?: boolean;
  /** Where statistics go. Empty is standard output. */
  'statistics-file'?: string;
  /** Seconds between reports. Default: 1. */
  'statistics-interval'?: number;
  /** Turns the admin API on. 0 picks a free port. */
  'admin-port'?: number;
  /** Where the admin API listens. Beyond loopback it needs a token. Default: '127.0.0.1'. */
  'admin-address'?: string;
  /** The bearer token of the admin API. H2MOCK_ADMIN_TOKEN overrides it. */
  'admin-token'?: string;
  /** Record requests, when the admin API or the library is in use. Default: true. */
  journal?: boolean;
  /** A file that gets a line for each request, or "-" for standard output. */
  'access-log'?: string;
  /** The access log's lines: Apache's combined format, or JSON. Default: 'combined'. */
  'access-log-format'?: AccessLogFormat;
  /** A file for warnings and errors. Empty is standard error. */
  'error-log'?: string;
  /** A redis:// or rediss:// URL for the scripts' store. Empty is the embedded store. */
  store?: string;
  /** Bounds on what clients and scripts can make the server do. */
  limits?: MockLimits;
  /** How each new connection misbehaves. */
  connection?: MockConnection;
  /** The gRPC methods to serve: .proto files, folders of them, or descriptor sets. */
  proto?: string | ReadonlyArray<string>;
  /** Folders where the imports of the .proto files are sought first. */
  'proto-path'?: string | ReadonlyArray<string>;
  /** Whether a call that no written service matches gets a sample. It does, unless there is a fallback. */
  'proto-samples'?: boolean;
  /** The reply to a request that matches no service. */
  fallback?: ShortReply | ReadonlyArray<ShortReply>;
  /** Fields for every answer that lacks them. */
  headers?: ShortFields;
  /** Lets pages of any origin, or of the listed ones, call the mock. */
  cors?: boolean | {
    /** Such as http://localhost:3000. */
    origins: ReadonlyArray<string>;
  } & Annotated;
  /** OpenAPI documents whose operations are served. Written services outrank them. */
  openapi?: string | OpenApiOptions | ReadonlyArray<string | OpenApiOptions>;
  /** The requests to answer, and how. */
  services?: ReadonlyArray<AnyService>;
  /** Maock's name for services. */
  Service?: ReadonlyArray<AnyService>;
}

/** Serve only this protocol without TLS. By default either is accepted, as is an upgrade to h2c. */
export type CleartextProtocol = 'h2c' | 'http/1.1';

/** The access log's lines: Apache's combined format, or JSON. Default: 'combined'. */
export type AccessLogFormat = 'combined' | 'json';

/** Bounds on what clients and scripts can make the server do. */
export interface MockLimits extends Annotated {
  /** The largest request body accepted. Default: 67108864. */
  'request-body-bytes'?: number;
  /** The most that is held for all of one worker's requests together. Default: 201326592. */
  'buffered-bytes'?: number;
  /** The most that one request's headers may take. Default: 65536. */
  'header-bytes'?: number;
  /** The largest message that a call may send. Default: 4194304. */
  'grpc-message-bytes'?: number;
  /** The deepest nesting in a body that is read as JSON. Default: 512. */
  'json-depth'?: number;
  /** The most connections open at once. Default: 20000. */
  connections?: number;
  /** How long a client may take over its handshake. 0 is no limit. Default: 10000. */
  'handshake-timeout-ms'?: number;
  /** How long a client may take to send a request's headers. 0 is no limit. Default: 30000. */
  'headers-timeout-ms'?: number;
  /** How long a connection may stay idle. 0 is no limit. Default: 600000. */
  'idle-timeout-ms'?: number;
  /** How long a client may leave its answers unread. 0 is no limit. Default: 60000. */
  'write-timeout-ms'?: number;
  /** How long a shutdown waits for requests in progress. 0 is no limit. Default: 10000. */
  'drain-timeout-ms'?: number;
  /** How long a Lua handler may run without waiting. 0 is no limit. Default: 5000. */
  'script-budget-ms'?: number;
  /** The most that one worker's unfinished callbacks may hold. Default: 67108864. */
  'callback-bytes'?: number;
  /** The most that the embedded store holds. Default: 268435456. */
  'store-bytes'?: number;
  /** The most that the journal holds, over all workers. Default: 33554432. */
  'journal-bytes'?: number;
  /** The most that a frame capture holds, over all workers. Default: 16777216. */
  'capture-bytes'?: number;
  /** How much of each body the journal keeps. Default: 65536. */
  'journal-body-bytes'?: number;
}

/** How each new connection misbehaves. */
export interface MockConnection extends Annotated {
  /** Values by name, or by a number such as "0xf00d". */
  settings?: MockSettings;
  /** How late each acknowledgement of SETTINGS is, or "never". */
  'settings-ack'?: {
    /** Always this long. */
    ms?: number;
    /** With max-ms alone, the time is uniform between the two. */
    'min-ms'?: number;
    /** With min-ms alone, the time is uniform between the two. */
    'max-ms'?: number;
    /** With p99-ms, the time is log-normal. */
    'median-ms'?: number;
    /** With median-ms, the time is log-normal. */
    'p99-ms'?: number;
  } & Annotated | 'never';
  /** How late each answer to PING is, or "never". */
  'ping-ack'?: {
    /** Always this long. */
    ms?: number;
    /** With max-ms alone, the time is uniform between the two. */
    'min-ms'?: number;
    /** With min-ms alone, the time is uniform between the two. */
    'max-ms'?: number;
    /** With p99-ms, the time is log-normal. */
    'median-ms'?: number;
    /** With median-ms, the time is log-normal. */
    'p99-ms'?: number;
  } & Annotated | 'never';
  /** How late the credit for each DATA frame is, or "never". */
  'window-update'?: {
    /** Always this long. */
    ms?: number;
    /** With max-ms alone, the time is uniform between the two. */
    'min-ms'?: number;
    /** With min-ms alone, the time is uniform between the two. */
    'max-ms'?: number;
    /** With p99-ms, the time is log-normal. */
    'median-ms'?: number;
    /** With median-ms, the time is log-normal. */
    'p99-ms'?: number;
  } & Annotated | 'never';
  /** When to send GOAWAY. */
  goaway?: {
    /** When this many requests have begun. */
    'after-requests'?: number;
    /** When the connection is this old. */
    'after-ms'?: number;
    /** A number, or a name from RFC 9113. NO_ERROR by default. */
    code?: MockErrorCode;
    /** The last stream id. "highest" by default. */
    'last-stream'?: MockStream;
    /** Text for the end of the frame. */
    'debug-text'?: string;
  } & Annotated;
  /** Steps that replace the server's opening. */
  wire?: ReadonlyArray<AnyStep>;
  /** Applies to the first so many connections only. */
  times?: number;
}

/** Values by name, or by a number such as "0xf00d". */
export type MockSettings = { [name in 'HEADER_TABLE_SIZE' | 'ENABLE_PUSH' | 'MAX_CONCURRENT_STREAMS' | 'INITIAL_WINDOW_SIZE' | 'MAX_FRAME_SIZE' | 'MAX_HEADER_LIST_SIZE' | 'ENABLE_CONNECT_PROTOCOL' | 'NO_RFC7540_PRIORITIES' | `${number}`]?: number } & Annotated;

/** A number, or a name from RFC 9113. NO_ERROR by default. */
export type MockErrorCode = number | 'NO_ERROR' | 'PROTOCOL_ERROR' | 'INTERNAL_ERROR' | 'FLOW_CONTROL_ERROR' | 'SETTINGS_TIMEOUT' | 'STREAM_CLOSED' | 'FRAME_SIZE_ERROR' | 'REFUSED_STREAM' | 'CANCEL' | 'COMPRESSION_ERROR' | 'CONNECT_ERROR' | 'ENHANCE_YOUR_CALM' | 'INADEQUATE_SECURITY' | 'HTTP_1_1_REQUIRED';

/** The last stream id. "highest" by default. */
export type MockStream = number | 'this' | 'highest' | 'below-this' | 'below-highest' | 'idle' | 'promised' | 'max';

/** One thing to send, or to wait for. */
export type AnyStep = {
  /** Sends all that is left of the response. */
  do: 'respond';
} & Annotated | {
  /** Sends the response's headers. */
  do: 'headers';
  /** In place of the response's. A 1xx is sent alone. */
  'status-code'?: number;
  /** Replaces the whole list, pseudo-headers too. */
  fields?: ReadonlyArray<string>;
  /** Their names. */
  remove?: ReadonlyArray<string>;
  /** Appended as they stand, valid or not. */
  add?: ReadonlyArray<string>;
  /** The HPACK block to send in place of any fields, in hexadecimal. */
  hex?: string;
  /** False leaves it unfinished. */
  'end-headers'?: boolean;
  /** The stream to send it on. "this" by default, and 0 is the connection. */
  stream?: MockStream;
  /** The bytes of content in each frame. */
  'frame-bytes'?: number;
  /** The bytes of padding. */
  'padding-bytes'?: number;
  /** By default, the last step that completes the response ends it. */
  'end-stream'?: boolean;
} & Annotated | {
  /** Sends the rest of the body, a part of it, or other bytes. */
  do: 'data';
  /** Sends the next so many bytes of the body. */
  bytes?: number;
  /** Sends this share of the body's whole length. */
  percent?: number;
  /** The bytes to send, as UTF-8. */
  text?: string;
  /** The bytes to send, as pairs of hexadecimal digits. */
  hex?: string;
  /** The stream to send it on. "this" by default, and 0 is the connection. */
  stream?: MockStream;
  /** The bytes of content in each frame. */
  'frame-bytes'?: number;
  /** The bytes of padding. */
  'padding-bytes'?: number;
  /** Sends at once, whatever flow control allows. */
  'ignore-window'?: boolean;
  /** By default, the last step that completes the response ends it. */
  'end-stream'?: boolean;
} & Annotated | {
  /** Sends the response's trailers. */
  do: 'trailers';
  /** Replaces the whole list, pseudo-headers too. */
  fields?: ReadonlyArray<string>;
  /** Their names. */
  remove?: ReadonlyArray<string>;
  /** Appended as they stand, valid or not. */
  add?: ReadonlyArray<string>;
  /** The HPACK block to send in place of any fields, in hexadecimal. */
  hex?: string;
  /** False leaves it unfinished. */
  'end-headers'?: boolean;
  /** The stream to send it on. "this" by default, and 0 is the connection. */
  stream?: MockStream;
  /** The bytes of content in each frame. */
  'frame-bytes'?: number;
  /** The bytes of padding. */
  'padding-bytes'?: number;
  /** By default, the last step that completes the response ends it. */
  'end-stream'?: boolean;
} & Annotated | {
  /** Promises a GET. */
  do: 'push-promise';
  /** The path of the promised request. */
  path?: string;
  /** The id to promise. The next free one by default. */
  'promised-stream'?: MockStream;
  /** False keeps the mock's services from answering the promised request. */
  answer?: boolean;
  /** Replaces the whole list, pseudo-headers too. */
  fields?: ReadonlyArray<string>;
  /** Their names. */
  remove?: ReadonlyArray<string>;
  /** Appended as they stand, valid or not. */
  add?: ReadonlyArray<string>;
  /** The HPACK block to send in place of any fields, in hexadecimal. */
  hex?: string;
  /** False leaves it unfinished. */
  'end-headers'?: boolean;
  /** The stream to send it on. "this" by default, and 0 is the connection. */
  stream?: MockStream;
  /** The bytes of content in each frame. */
  'frame-bytes'?: number;
  /** The bytes of padding. */
  'padding-bytes'?: number;
} & Annotated | {
  /** Sends RST_STREAM. */
  do: 'rst-stream';
  /** A number, or a name from RFC 9113. CANCEL by default. */
  code?: MockErrorCode;
  /** The stream to send it on. "this" by default, and 0 is the connection. */
  stream?: MockStream;
} & Annotated | {
  /** Sends GOAWAY. */
  do: 'goaway';
  /** A number, or a name from RFC 9113. NO_ERROR by default. */
  code?: MockErrorCode;
  /** The last stream id. "highest" by default. */
  'last-stream'?: MockStream;
  /** Text for the end of the frame. */
  'debug-text'?: string;
} & Annotated | {
  /** Sends PING, with up to 8 bytes. */
  do: 'ping';
  /** The bytes to send, as UTF-8. */
  text?: string;
  /** The bytes to send, as pairs of hexadecimal digits. */
  hex?: string;
  /** Sets the ACK flag. */
  ack?: boolean;
} & Annotated | {
  /** Sends SETTINGS. */
  do: 'settings';
  /** Values by name, or by a number such as "0xf00d". */
  values?: MockSettings;
  /** Sets the ACK flag. */
  ack?: boolean;
} & Annotated | {
  /** Sends WINDOW_UPDATE. */
  do: 'window-update';
  /** The credit, in bytes. */
  increment: number;
  /** The stream to send it on. "this" by default, and 0 is the connection. */
  stream?: MockStream;
} & Annotated | {
  /** Resizes the HPACK table, at the start of the next header block. */
  do: 'table-size';
  /** The new size. */
  bytes: number;
} & Annotated | {
  /** Sends any frame, of which the server takes no account. */
  do: 'frame';
  /** A number or a name. */
  type: number | 'DATA' | 'HEADERS' | 'PRIORITY' | 'RST_STREAM' | 'SETTINGS' | 'PUSH_PROMISE' | 'PING' | 'GOAWAY' | 'WINDOW_UPDATE' | 'CONTINUATION' | 'ALTSVC' | 'PRIORITY_UPDATE';
  /** A number, or a list of names. */
  flags?: number | ReadonlyArray<'END_STREAM' | 'ACK' | 'END_HEADERS' | 'PADDED' | 'PRIORITY'>;
  /** The stream to send it on. "this" by default, and 0 is the connection. */
  stream?: MockStream;
  /** The bytes to send, as UTF-8. */
  text?: string;
  /** The bytes to send, as pairs of hexadecimal digits. */
  hex?: string;
  /** A payload of this many zeros. */
  bytes?: number;
  /** In place of the true length. */
  length?: number;
} & Annotated | {
  /** Sends bytes with no framing. */
  do: 'raw';
  /** The bytes to send, as UTF-8. */
  text?: string;
  /** The bytes to send, as pairs of hexadecimal digits. */
  hex?: string;
} & Annotated | {
  /** Waits for a time, or for an event. */
  do: 'wait';
  /** Always this long. */
  ms?: number;
  /** With max-ms alone, the time is uniform between the two. */
  'min-ms'?: number;
  /** With min-ms alone, the time is uniform between the two. */
  'max-ms'?: number;
  /** With p99-ms, the time is log-normal. */
  'median-ms'?: number;
  /** With median-ms, the time is log-normal. */
  'p99-ms'?: number;
  /** What to wait for. */
  for?: 'ping-ack' | 'settings-ack' | 'request-end' | 'reset' | 'streams';
  /** How many streams must be open. */
  count?: number;
  /** When to log a warning and go on. 10000 by default. */
  'timeout-ms'?: number;
} & Annotated | {
  /** Runs steps several times. */
  do: 'repeat';
  /** How often. */
  times: number;
  /** The steps to repeat. */
  steps: ReadonlyArray<AnyStep>;
} & Annotated | {
  /** Closes the TCP connection. */
  do: 'close';
} & Annotated | {
  /** Resets the TCP connection. */
  do: 'tcp-reset';
} & Annotated | {
  /** Sends the server's first SETTINGS. It is for a connection's wire. */
  do: 'preface';
} & Annotated;

/** One possible answer. */
export interface ShortReply extends Annotated {
  /** Names the reply in statistics. Its status by default. */
  name?: string;
  /** The HTTP status, or 0 to send no answer. 200 by default. */
  status?: number;
  /** Names and values. A list sends the field once for each item. */
  headers?: ShortFields;
  /** A string that is just one {{ placeholder }} takes the type of its value. */
  json?: unknown;
  /** Sent as text/plain, with each {{ placeholder }} filled in. */
  text?: string;
  /** Sent as it is, with the type of its extension. */
  file?: string;
  /** Its bytes, in base64. */
  base64?: string;
  /** A multipart/related body, unless headers has a type. */
  multipart?: ReadonlyArray<ShortPart>;
  /** Fields to send after the body. */
  trailers?: ShortFields;
  /** Serves the file in it that the rest of the path names. */
  folder?: string;
  /** Store keys, and the values to write before answering. null deletes. */
  set?: { [key: string]: unknown };
  /** Requests to send after the answer. */
  then?: ShortCallback | ReadonlyArray<ShortCallback>;
  /** Lua source that defines customize_response, or the path of a file that holds it. */
  lua?: string;
  /** Give it a thread of its own, where it may block without holding up the server. Default: false. */
  'lua-offload'?: boolean;
  /** Passes the request on to another server, and its answer back. */
  proxy?: string | {
    /** The server. The request's path and query go after its own. */
    url: string;
    /** Taken off the start of the request's path. */
    'strip-prefix'?: string;
    /** By default the one that the request came by, or on TLS the best that the server offers. */
    protocol?: 'h2' | 'h2c' | 'http/1.1';
    /** How long the server may take to answer. */
    'timeout-ms'?: number;
    /** PEM certificates to trust, in place of Node's own. */
    cacert?: string;
    /** A PEM client certificate. */
    cert?: string;
    /** That certificate's PEM key. */
    key?: string;
    /** Accept any certificate. */
    insecure?: boolean;
  } & Annotated;
  /** The messages of a gRPC method that answers with a stream. */
  messages?: ReadonlyArray<ShortMessage>;
  /** Ends the call with this status, by name or number. OK by default. */
  'grpc-status'?: string | number;
  /** The status's message, as plain text. */
  'grpc-message'?: string;
  /** Messages that go with the status, each with an "@type". */
  'grpc-details'?: ReadonlyArray<{
    
  } & Annotated>;
  /** Its chance is its weight over the total of the service's responses. Default: 100. */
  weight?: number;
  /** How often it is left unanswered when drawn, in percent. Default: 0. */
  'throttle-ratio'?: number;
  /** How long to wait before answering: fixed, uniform or log-normal. */
  delay?: MockDuration;
  /** Paces the body. */
  'bytes-per-second'?: number;
  /** Sent at once, ahead of the delay. */
  informational?: ReadonlyArray<MockInformational>;
  /** Paths to push, which the mock's services answer. */
  push?: ReadonlyArray<string>;
  /** Compress the body if the client accepts that. Default: false. */
  gzip?: boolean;
  /** A body of a given size, in place of payload. */
  'generated-payload'?: MockGeneratedPayload;
  /** Make the body one gRPC message. Default: false. */
  'grpc-prefix'?: boolean;
  /** Take the first so many requests of the service, whatever the weights, and then no more. */
  times?: number;
  /** What times is counted for. The whole mock by default. */
  'times-per'?: 'mock' | 'connection';
  /** Count times afresh after this long without a request. */
  'times-reset-ms'?: number;
  /** Answer when the request's headers arrive. Default: false. */
  'answer-early'?: boolean;
  /** Steps that replace the normal way of sending the response. */
  wire?: ReadonlyArray<AnyStep>;
}

export type ShortFields = { [key: string]: string | number | boolean | ReadonlyArray<string | number | boolean> };

/** Its headers, and one of json, text, file and base64. */
export interface ShortPart extends Annotated {
  /** Names and values. A list sends the field once for each item. */
  headers?: ShortFields;
  /** A string that is just one {{ placeholder }} takes the type of its value. */
  json?: unknown;
  /** Sent as text/plain, with each {{ placeholder }} filled in. */
  text?: string;
  /** Sent as it is, with the type of its extension. */
  file?: string;
  /** Its bytes, in base64. */
  base64?: string;
}

/** A request to send after the answer. */
export interface ShortCallback extends Annotated {
  /** Its method and URL. */
  send: string;
  /** How long after the answer to send it. */
  after?: MockDuration;
  /** Names and values. A list sends the field once for each item. */
  headers?: ShortFields;
  /** A string that is just one {{ placeholder }} takes the type of its value. */
  json?: unknown;
  /** Sent as text/plain, with each {{ placeholder }} filled in. */
  text?: string;
  /** Sent as it is, with the type of its extension. */
  file?: string;
  /** Its bytes, in base64. */
  base64?: string;
  /** A multipart/related body, unless headers has a type. */
  multipart?: ReadonlyArray<ShortPart>;
  /** By default the one that the request came by, or on TLS the best that the server offers. */
  protocol?: 'h2' | 'h2c' | 'http/1.1';
  /** How long the server may take to answer. */
  'timeout-ms'?: number;
  /** PEM certificates to trust, in place of Node's own. */
  cacert?: string;
  /** A PEM client certificate. */
  cert?: string;
  /** That certificate's PEM key. */
  key?: string;
  /** Accept any certificate. */
  insecure?: boolean;
}

/** How long after the answer to send it. */
export interface MockDuration extends Annotated {
  /** Always this long. */
  ms?: number;
  /** With max-ms alone, the time is uniform between the two. */
  'min-ms'?: number;
  /** With min-ms alone, the time is uniform between the two. */
  'max-ms'?: number;
  /** With p99-ms, the time is log-normal. */
  'median-ms'?: number;
  /** With median-ms, the time is log-normal. */
  'p99-ms'?: number;
}

/** One message of a stream. */
export interface ShortMessage extends Annotated {
  /** The message, in protobuf's JSON. */
  json?: unknown;
  /** How long to wait before this message. */
  delay?: MockDuration;
}

/** A 1xx answer. */
export interface MockInformational extends Annotated {
  /** Such as 103. */
  'status-code': number;
  /** Its headers. */
  fields?: ReadonlyArray<string>;
}

/** A body of a given size, in place of payload. */
export interface MockGeneratedPayload extends Annotated {
  /** Its length, without the prefix. */
  bytes: number;
  /** Text that is repeated to make it. Zeros by default. */
  fill?: string;
  /** Bytes to put in front, in hexadecimal. */
  'prefix-hex'?: string;
}

/** An OpenAPI document, and how to serve it. */
export interface OpenApiOptions extends Annotated {
  /** The path of the document, in JSON or YAML. */
  file: string;
  /** What its paths are served under, in place of the path of its first server. */
  'base-path'?: string;
  /** Refuse requests that break the document. Default: true. */
  validate?: boolean;
  /** Remember what is created at the paths that look like resources. Default: false. */
  stateful?: boolean;
  /** Send an operation's callbacks to the URIs in its request. Default: false. */
  callbacks?: boolean;
}

/** A kind of request and its answers, in the short form or in Maock's. */
export type AnyService = ResourceService | ShortService | MockService;

/** A collection that remembers its items. */
export interface ResourceService extends Annotated {
  /** An item's path. */
  resource: string;
  /** The member that holds an item's id. The name of the path's last parameter by default. */
  'id-field'?: string;
  /** Items to start with, by their ids. */
  initial?: { [key: string]: unknown };
  /** How long to wait before answering: fixed, uniform or log-normal. */
  delay?: MockDuration;
  /** Names the service in statistics, logs and the admin API. */
  name?: string;
  /** Of the services that match, the highest wins. 0 by default. */
  priority?: number;
}

/** A kind of request, and its answers. */
export interface ShortService extends Annotated {
  /** [METHOD[,METHOD]] PATH, where {id} takes part of a segment and a final * the rest. "*" is any. For gRPC, package.Service/Method. */
  when: string;
  /** Tests of the request, all of which must pass. */
  where?: ShortWhere;
  /** Past it, a request gets a 429. */
  'rate-limit'?: {
    /** Counted over all workers. */
    'per-second': number;
  } & Annotated;
  /** The answer, or a list to draw one from by weight. An empty 200 by default. */
  reply?: ShortReply | ReadonlyArray<ShortReply>;
  /** Names the service in statistics, logs and the admin API. */
  name?: string;
  /** Of the services that match, the highest wins. 0 by default. */
  priority?: number;
}

export type ShortWhere = { [key: string]: ShortTest };

/** A scalar or a list to equal, or a map of tests. */
export type ShortTest = ShortTests | string | number | bigint | boolean | null | ReadonlyArray<unknown>;

/** All of them must pass. */
export interface ShortTests extends Annotated {
  /** The same JSON, in any order of keys. */
  equals?: unknown;
  /** At least these members, or an item for each of these, at every depth. */
  includes?: unknown;
  /** The value has this text in it. */
  contains?: string | number;
  /** The value starts with this text. */
  'starts-with'?: string | number;
  /** The value ends with this text. */
  'ends-with'?: string | number;
  /** An ECMAScript regex that matches the whole value. */
  matches?: string;
  /** The value equals one of these. */
  'one-of'?: ReadonlyArray<unknown>;
  /** The value is a number, and no less than this. */
  min?: number | bigint;
  /** The value is a number, and no more than this. */
  max?: number | bigint;
  /** A JSON Schema that the value is valid by, or the path of a file that holds one. */
  schema?: object | string | boolean;
  /** Whether the value is there. null is there. */
  present?: boolean;
  /** A test that the value must fail. */
  not?: ShortTest;
}

/** A kind of request, and its answers. */
export interface MockService extends Annotated {
  /** The rules that a request must all meet. Of the services that match, the one with the most rules wins. */
  Request: MockRequest;
  /** One is picked for each request, by weight. */
  Responses: ReadonlyArray<MockResponse>;
}

/** The rules that a request must all meet. Of the services that match, the one with the most rules wins. */
export interface MockRequest extends Annotated {
  /** Names the service in statistics and logs. */
  name: string;
  /** Tests of the method, the path and the headers. */
  headers?: ReadonlyArray<MockHeaderRule>;
  /** Tests of the body. */
  payload?: ReadonlyArray<MockPayloadRule>;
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

/** One possible answer. */
export interface MockResponse extends Annotated {
  /** Names the response in statistics. */
  name: string;
  /** The HTTP status, from 200, or 0 to send no answer. */
  'status-code': number;
  /** Its chance is its weight over the total of the service's responses. Default: 100. */
  weight?: number;
  /** How often it is left unanswered when drawn, in percent. Default: 0. */
  'throttle-ratio'?: number;
  /** The body of the response. */
  payload?: MockPayload;
  /** The same as additionalHeaders. */
  additonalHeaders?: ReadonlyArray<MockHeader>;
  /** Headers to send. */
  additionalHeaders?: ReadonlyArray<MockHeader>;
  /** Fields to send after the body. */
  trailers?: ReadonlyArray<MockHeader>;
  /** Lua source that defines customize_response, or the path of a file that holds it. */
  luaScript?: string;
  /** Give it a thread of its own, where it may block without holding up the server. Default: false. */
  'lua-offload'?: boolean;
  /** How long to wait before answering: fixed, uniform or log-normal. */
  delay?: MockDuration;
  /** Paces the body. */
  'bytes-per-second'?: number;
  /** Sent at once, ahead of the delay. */
  informational?: ReadonlyArray<MockInformational>;
  /** Paths to push, which the mock's services answer. */
  push?: ReadonlyArray<string>;
  /** Compress the body if the client accepts that. Default: false. */
  gzip?: boolean;
  /** A body of a given size, in place of payload. */
  'generated-payload'?: MockGeneratedPayload;
  /** Make the body one gRPC message. Default: false. */
  'grpc-prefix'?: boolean;
  /** Take the first so many requests of the service, whatever the weights, and then no more. */
  times?: number;
  /** What times is counted for. The whole mock by default. */
  'times-per'?: 'mock' | 'connection';
  /** Count times afresh after this long without a request. */
  'times-reset-ms'?: number;
  /** Answer when the request's headers arrive. Default: false. */
  'answer-early'?: boolean;
  /** Steps that replace the normal way of sending the response. */
  wire?: ReadonlyArray<AnyStep>;
}

/** The body of the response. */
export interface MockPayload extends Annotated {
  /** The text to send, or the path of a file that holds it. */
  'msg-payload': string;
  /** The text that marks where each argument goes, such as $V. Empty is none. */
  placeholder?: string;
  /** One for each placeholder, in order. */
  arguments?: ReadonlyArray<MockArgument>;
}

/** A value that is taken from its source, narrowed by the regex, and then cut. */
export interface MockArgument extends Annotated {
  /** Where the value comes from. */
  'type-of-value': ValueSource;
  /** The name for a Header, or the pointer for a JsonPointer. */
  'value-identifier'?: string;
  /** Keeps the first match of this ECMAScript regex, or nothing if there is none. */
  regex?: string;
  /** The first byte to keep. A start outside the value leaves it whole. Default: 0. */
  'sub-string-start'?: number;
  /** How many bytes to keep. -1 is all the rest. Default: -1. */
  'sub-string-length'?: number;
}

/** Where the value comes from. */
export type ValueSource = 'Header' | 'JsonPointer' | 'RawPayload' | 'RandomHex' | 'Pseudo-UUID' | 'TimeStamp';

/** One header of the response. */
export interface MockHeader extends Annotated {
  /** Written as name:value. */
  header: string;
  /** The text that marks where each argument goes, such as $V. Empty is none. */
  placeholder?: string;
  /** One for each placeholder, in order. */
  arguments?: ReadonlyArray<MockArgument>;
}
