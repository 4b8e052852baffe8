// Loads a config whose keys may need a reader from a higher layer, which is loaded only then.
import type { Config } from '../config/config.js';
import type { SchemaChecks } from '../config/grpc/checks.js';
import { type Loaded, loadConfig } from '../config/load.js';
import type { Source } from '../config/source.js';

/**
 * Rejects with a `ConfigError` that lists every problem.
 * With `isThorough` it also warns of what is too slow to look for at each start.
 */
export async function loadWholeConfig(source: Source, isThorough = false): Promise<Loaded<Config>> {
  const reader = 'openapi' in Object(source.value) ? await import('../openapi/expansion.js') : undefined;
  const proto = 'proto' in Object(source.value) ? await import('../config/grpc/proto.js') : undefined;
  return loadConfig(source, { openapi: reader?.openApiExpansion(isThorough), proto: proto?.readProto });
}

/** For the services that are added to a config later. */
export async function checksOf({ descriptors }: Config): Promise<SchemaChecks | undefined> {
  return descriptors && (await import('../config/grpc/schema-checks.js')).schemaChecks(descriptors);
}
