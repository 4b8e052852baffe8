// The configuration once loaded: checked, with defaults applied and every file that it names read in.
// It is plain data, so it can be cloned to a worker, which then needs no file and can meet no error in it.
import type { Descriptors } from '../grpc/schema/descriptors.js';
import type { Octets } from '../text/octets.js';
import type { ConnectionFaults, DeliveryConfig, Duration } from './faults.js';
import type { Fit, HeaderConfig, TemplateConfig } from './matching.js';
import type { AccessLogFormat, AnyConfig, AnyService, CleartextProtocol, MockLimits } from './mock-config.js';
import type { OperationConfig } from './openapi.js';
import type { CorsConfig, EffectsConfig, FolderConfig, ProxyConfig, ResourceConfig } from './serving.js';

export interface Config {
  /** Absolute. A relative path that is not found from the working directory is tried from here. */
  readonly folder: string;
  readonly address: string;
  readonly port: number;
  /** 0 is one for each core. */
  readonly threads: number;
  readonly tls: TlsConfig | undefined;
  /** The only protocol served on cleartext; undefined for both. */
  readonly cleartext: CleartextProtocol | undefined;
  readonly http2: Http2Config;
  readonly verbose: boolean;
  readonly statistics: StatisticsConfig;
  readonly admin: AdminConfig;
  readonly logs: LogsConfig;
  /** Whether the admin API and the library may keep one. */
  readonly journal: boolean;
  /** A Redis URL; undefined for the embedded store. */
  readonly store: string | undefined;
  readonly limits: Limits;
  /** For every answer that lacks them. */
  readonly headers: readonly HeaderConfig[];
  readonly cors: CorsConfig | undefined;
  readonly connection: ConnectionFaults | undefined;
  /** Of `proto`. */
  readonly descriptors: Descriptors | undefined;
  readonly services: readonly ServiceConfig[];
  /** The other keys as the user wrote them, secrets included. */
  readonly json: AnyConfig;
}

/** PEM text. */
export interface TlsConfig {
  readonly cert: string;
  readonly key: string;
  /** Set when clients must present a certificate, and then what it is verified against. */
  readonly clientCa: string | undefined;
}

interface Http2Config {
  readonly maxConcurrentStreams: number;
  readonly headerTableSize: number;
  readonly encoderHeaderTableSize: number;
  /** Initial receive windows, in bytes. */
  readonly streamWindow: number;
  readonly connectionWindow: number;
}

export interface StatisticsConfig {
  /** Absolute; undefined for standard output. */
  readonly file: string | undefined;
  readonly intervalMs: number;
}

export interface AdminConfig {
  /** Undefined for no admin API. */
  readonly port: number | undefined;
  readonly address: string;
  readonly token: string | undefined;
}

/** The paths are absolute. */
export interface LogsConfig {
  /** `-` for standard output; undefined for none. */
  readonly access: string | undefined;
  readonly accessFormat: AccessLogFormat;
  /** Undefined for standard error. */
  readonly error: string | undefined;
}

/** The keys of `limits`, as in `requestBodyBytes`. A timeout of 0 is off. */
export type Limits = { readonly [Key in keyof MockLimits as CamelCase<Exclude<Key, `_${string}`>>]-?: number };

type CamelCase<Key> = Key extends `${infer Word}-${infer Rest}` ? `${Word}${Capitalize<CamelCase<Rest>>}` : Key;

export interface ServiceConfig extends Fit {
  readonly name: string;
  /** It takes what no other matches, and is itself no match. */
  readonly isFallback?: boolean;
  /** How many requests a second it answers. */
  readonly rateLimit?: number | undefined;
  /** Never empty. */
  readonly replies: readonly ReplyConfig[];
  /** As the user wrote it. The services that one entry stands for share the object, and their name. */
  readonly json: AnyService;
}

export interface ReplyConfig {
  readonly name: string;
  /** 0 sends no answer. */
  readonly status: number;
  readonly weight: number;
  readonly throttlePercent: number;
  readonly headers: readonly HeaderConfig[];
  readonly body: TemplateConfig;
  readonly trailers: readonly HeaderConfig[];
  readonly script: ScriptConfig | undefined;
  readonly folder?: FolderConfig | undefined;
  readonly proxy?: ProxyConfig | undefined;
  readonly resource?: ResourceConfig | undefined;
  readonly effects?: EffectsConfig | undefined;
  readonly operation?: OperationConfig;
  readonly delivery: DeliveryConfig | undefined;
  readonly messages?: readonly MessageConfig[];
  /** It answers gRPC's reflection. */
  readonly reflection?: boolean;
}

/** One message of a gRPC stream. */
export interface MessageConfig {
  readonly json: TemplateConfig;
  readonly delay: Duration | undefined;
}

export interface ScriptConfig {
  readonly source: Octets;
  /** What Lua's messages call it, without Lua's `@` or `=`: the file's path, or the key that holds the source. */
  readonly chunkName: string;
  /** Absolute: that of the script's file, or else the config's. */
  readonly folder: string;
  readonly offload: boolean;
  /** Starts the message of an error in loading it: `mock.json:14:26 Service[0].Responses[0].luaScript`. */
  readonly location: string;
}
