// `proto`: a mock's schema, and the services that come with it.
import { resolve } from 'node:path';
import { loadSchema, type Schema } from '../../grpc/schema/schema.js';
import type { AnyConfig } from '../mock-config.js';
import type { Place } from '../place.js';

/** Undefined if there is none, or it is wrong, which has then been reported. */
export function normaliseProto(config: AnyConfig, place: Place): Schema | undefined {
  const { proto, 'proto-path': importRoots = [] } = config;
  if (proto === undefined) {
    for (const key of ['proto-path', 'proto-samples'] as const) {
      if (key in config)
        place.at(key).error('there is no schema. Add "proto", with the name of the .proto file.', 'key');
    }
    return undefined;
  }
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
