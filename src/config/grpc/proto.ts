// `proto`: a mock's schema, and the services that come with it.
import { resolve } from 'node:path';
import { loadSchema, type Schema } from '../../grpc/schema/schema.js';
import type { ServiceConfig } from '../config.js';
import type { AnyConfig } from '../mock-config.js';
import type { Place } from '../place.js';
import { generatedServices } from './samples.js';
import { schemaChecks } from './schema-checks.js';

/** Has the services that follow checked against the schema, and gives those that it brings. */
export function readProto(config: AnyConfig, place: Place): ServiceConfig[] {
  const schema = loadProto(config, place);
  if (schema === undefined) return [];
  place.findings.proto = schemaChecks(schema.descriptors);
  return generatedServices(schema, config['proto-samples'] ?? !('fallback' in config), place.at('proto'));
}

/** Undefined if it is wrong, which has then been reported. */
function loadProto({ proto = [], 'proto-path': importRoots = [] }: AnyConfig, place: Place): Schema | undefined {
  if (place.at('proto').isDamaged || place.at('proto-path').isDamaged) return undefined;
  const { files } = place;
  const roots = [importRoots]
    .flat()
    .flatMap((root) => place.at('proto-path').attempt(() => files.locateAny(root)) ?? []);
  const schema = place.at('proto').attempt(() => {
    // As protoc does, it finds a file by the name that imports use too.
    const paths = [proto]
      .flat()
      .map((path) => roots.map((root) => files.find(resolve(root, path))).find(Boolean) ?? files.locateAny(path));
    return loadSchema(paths, { roots, onRead: (path) => files.note(resolve(path)) });
  });
  if (schema === undefined) place.at('proto').markStandIn();
  return schema;
}
