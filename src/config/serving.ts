// What the short form does besides templates, once loaded: folders, resources, effects, and fields for every answer.
import type { ClientTls } from '../net/connect.js';
import type { Octets } from '../text/octets.js';
import type { Duration } from './faults.js';
import type { HeaderConfig, JsonText, PathTemplate, TemplateConfig } from './matching.js';

export interface FolderConfig {
  /** Absolute. */
  readonly root: string;
  /** The service's path, whose open end names the file. Undefined if the whole path does. */
  readonly path: PathTemplate | undefined;
}

export const RESOURCE_METHODS = {
  collection: ['GET', 'HEAD', 'POST'],
  item: ['GET', 'HEAD', 'PUT', 'PATCH', 'DELETE'],
} as const;

export interface ResourceConfig {
  /** What the service's path names. An item's id is its last segment. */
  readonly target: keyof typeof RESOURCE_METHODS;
  readonly idField: Octets;
  /** What every collection starts with. */
  readonly initial: readonly (readonly [id: Octets, item: JsonText])[];
}

/** What a reply does besides answering. */
export interface EffectsConfig {
  /** No value deletes the key. */
  readonly writes: readonly { readonly key: TemplateConfig; readonly value: TemplateConfig | undefined }[];
  readonly callbacks: readonly CallbackConfig[];
}

export interface CallbackConfig extends TargetConfig {
  readonly method: Octets;
  readonly url: TemplateConfig;
  readonly headers: readonly HeaderConfig[];
  readonly body: TemplateConfig;
  readonly after: Duration | undefined;
}

/** How to reach another server. */
export interface TargetConfig {
  /** Undefined for the one that the request came by, or on TLS for ALPN's choice. */
  readonly protocol: 'h2' | 'http/1.1' | undefined;
  readonly timeoutMs: number | undefined;
  /** Undefined for the mock's own. */
  readonly tls: ClientTls | undefined;
}

export interface ProxyConfig extends TargetConfig {
  readonly url: TemplateConfig;
  readonly stripPrefix: TemplateConfig;
}

export interface CorsConfig {
  /** Undefined for any. */
  readonly origins: readonly Octets[] | undefined;
}
