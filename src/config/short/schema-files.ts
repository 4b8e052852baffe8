// The `schema` test: a JSON Schema, or the path of one, with the files that it refers to.
import { sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { stringifyJson } from '../../text/json/exact.js';
import { compileSchema, type SchemaFiles } from '../../text/json/schema.js';
import { UserError } from '../../text/user-error.js';
import { parseDocument } from '../document/index.js';
import type { Place } from '../place.js';
import { quote } from '../problem.js';

const NO_LOG = { warn() {}, error() {} };

export function schemaFiles(written: unknown, place: Place): SchemaFiles {
  return place.attempt(() => gather(rootOf(written, place), place)) ?? { root: 'true' };
}

function rootOf(written: unknown, place: Place): string {
  if (typeof written === 'string') {
    const [name, pointer] = written.split(/(?=#\/)/);
    return JSON.stringify({ $ref: pathToFileURL(place.files.locate(name)).href + (pointer ?? '') });
  }
  const refersToFiles = /"\$ref":"[^#]/.test(stringifyJson(written));
  return stringifyJson(
    refersToFiles ? { $id: pathToFileURL(place.source.folder + sep).href, ...(written as object) } : written,
  );
}

/** Compiling tells which file is missing, one at a time. */
function gather(root: string, place: Place): SchemaFiles {
  const files: Record<string, string> = {};
  for (;;) {
    try {
      compileSchema({ root, files }, NO_LOG);
      return Object.keys(files).length === 0 ? { root } : { root, files };
    } catch (error) {
      const {
        missingSchema: url,
        missingRef,
        message,
      } = error as Error & { missingSchema?: string; missingRef?: string };
      if (url === undefined) throw new UserError(`this is not a JSON Schema: ${message}.`);
      if (!url.startsWith('file:///') || url.endsWith('/') || url in files) {
        throw new UserError(`the schema refers to ${quote(missingRef)}, which is not there. A URL is never fetched.`);
      }
      const path = place.files.locate(fileURLToPath(url));
      files[url] = JSON.stringify(parseDocument(place.files.read(path), path, [], true).value);
    }
  }
}
