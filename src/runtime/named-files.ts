// The files that a user names to be served: a config, OpenAPI documents and protobuf schemas, in any mix.
import { readdirSync, readFileSync, statSync } from 'node:fs';
import type { AnyConfig, OpenApiOptions } from '../config/mock-config.js';
import { fileSource, objectSource, type Source } from '../config/source.js';
import { toUtf8 } from '../text/decode.js';
import { UserError } from '../text/user-error.js';

export interface FileOptions {
  /** For every OpenAPI document. */
  readonly openapi?: Omit<OpenApiOptions, 'file'>;
  readonly protoPath?: readonly string[];
}

/** The one config, or an empty one, with the other files added to its keys. */
export function sourceOfFiles(paths: readonly string[], { openapi = {}, protoPath = [] }: FileOptions = {}): Source {
  const kinds = paths.map(kindOfFile);
  const [configs, documents, protos] = ['config', 'openapi', 'proto'].map((kind) =>
    paths.filter((_, index) => kinds[index] === kind),
  );
  if (configs.length > 1) {
    throw new UserError(`${configs[0]} and ${configs[1]} are both configs. Serve one, or put their services together.`);
  }
  const source = configs.length === 1 ? fileSource(configs[0]) : objectSource({});
  const written: AnyConfig = Object(source.value);
  const added: AnyConfig = {};
  if (documents.length + Object.keys(openapi).length > 0) {
    const all = [written.openapi ?? [], documents].flat();
    if (all.length === 0)
      throw new UserError(
        `--${Object.keys(openapi)[0].replace('validate', 'no-validate')} needs an OpenAPI document. Name one.`,
      );
    added.openapi = all.map((each) => ({ ...(typeof each === 'string' ? { file: each } : each), ...openapi }));
  }
  if (protos.length > 0) added.proto = [written.proto ?? [], protos].flat();
  if (protoPath.length > 0) added['proto-path'] = [written['proto-path'] ?? [], protoPath].flat();
  return Object.keys(added).length === 0 ? source : { ...source, value: { ...written, ...added } };
}

export function kindOfFile(path: string): 'config' | 'openapi' | 'proto' {
  if (/\.(proto|protoset|binpb|pb|desc)$/i.test(path)) return 'proto';
  let text: string;
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return holdsProtos(path) ? 'proto' : 'config';
    // A pipe can be read only once.
    text = stats.isFile() ? toUtf8(readFileSync(path)).toString('latin1') : '';
  } catch {
    // Whoever loads it as a config says why it cannot be read.
    return 'config';
  }
  return namesOpenApiVersion(text, path) ? 'openapi' : 'config';
}

function holdsProtos(folder: string): boolean {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).some((name) => name.endsWith('.proto'));
}

/** A config's `openapi` is a path, and a document's is a version. */
function namesOpenApiVersion(text: string, path: string): boolean {
  if (/^["']?(openapi|swagger)["']? *: *["']?\d+(\.\d+)*["']?\s/m.test(text)) return true;
  if (!/"(openapi|swagger)"\s*:\s*"\d+\.\d/.test(text)) return false;
  const { openapi, swagger } = Object(fileSource(path, { lenient: true }).value);
  return /^\d+\.\d[\d.]*$/.test(openapi ?? swagger);
}
