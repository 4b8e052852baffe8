import type { AnyConfig, OpenApiOptions } from '../config/mock-config.js';
import { fileSource, objectSource, type Source } from '../config/source.js';
import { UserError } from '../text/user-error.js';
import { type FileKind, kindOfFile, wrongKindError } from './file-kinds.js';

export interface FileOptions {
  /** For every OpenAPI document. */
  readonly openapi?: Omit<OpenApiOptions, 'file'>;
  readonly protoPath?: readonly string[];
}

const SERVED_KINDS: readonly FileKind[] = ['config', 'openapi', 'proto'];

/** The one config, or an empty one, with the other files added to its keys. */
export function sourceOfFiles(paths: readonly string[], { openapi = {}, protoPath = [] }: FileOptions = {}): Source {
  const kinds = paths.map(kindOfFile);
  const stray = kinds.findIndex((kind) => !SERVED_KINDS.includes(kind));
  if (stray >= 0) throw wrongKindError(paths[stray], kinds[stray], 'a config');
  const [configs, documents, protos] = SERVED_KINDS.map((kind) => paths.filter((_, index) => kinds[index] === kind));
  // Each is read first, since one that is missing is no config.
  const sources = configs.map((path) => fileSource(path));
  if (sources.length > 1) {
    throw new UserError(`${configs[0]} and ${configs[1]} are both configs. Serve one, or put their services together.`);
  }
  const source = sources.at(0) ?? objectSource({});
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
