// From a document to its operations.

import type { Operation } from '../../config/openapi.js';
import { UserError } from '../../text/user-error.js';
import type { Part } from './documents.js';
import { OperationReader, operationsOf } from './operation.js';
import type { SchemaReader } from './schemas.js';
import { SwaggerOperationReader } from './swagger.js';

/** An operation of a document, or the reason why it cannot be served. */
export interface Entry {
  /** Its `operationId`, or else its method and path. */
  readonly name: string;
  readonly method: string;
  readonly path: string;
  readonly operation: Operation | UserError;
}

export interface ApiOptions {
  /** In place of the document's own. */
  readonly basePath: string | undefined;
  readonly schemas: SchemaReader;
  warn(message: string): void;
}

/** Throws a `UserError` if the document is not of a version that we know. */
export function readApi(document: Part, { basePath, schemas, warn }: ApiOptions): Entry[] {
  const reader = isSwagger(document) ? new SwaggerOperationReader(schemas) : new OperationReader(schemas);
  function attempt<Result>(read: () => Result): Result | UserError {
    try {
      return read();
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      warn(error.message);
      return error;
    }
  }
  const paths = document.at('paths').resolved().children();
  return paths.flatMap((written) => {
    const pathItem = written.name.startsWith('x-') ? undefined : attempt(() => written.resolved());
    if (pathItem === undefined || pathItem instanceof UserError) return [];
    // A service for GET takes HEAD too, and the earlier one wins.
    const ordered = operationsOf(pathItem).sort((a, b) => Number(b.name === 'head') - Number(a.name === 'head'));
    return ordered.map((entry) => {
      const base = basePath ?? basePathOf([entry, pathItem, document]);
      // Some documents tell two operations apart by a query or a fragment, which is no part of a path.
      const path = `/${base}/${written.name.replace(/[?#].*/, '')}`.replace(/\/+/g, '/');
      const method = entry.name.toUpperCase();
      const operation = attempt(() => reader.read(path, pathItem, entry));
      const id = operation instanceof UserError ? undefined : entry.resolved().at('operationId').text;
      return { name: id || `${method} ${path}`, method, path, operation };
    });
  });
}

function isSwagger(document: Part): boolean {
  if (/^2(\.0)?$/.test(String(document.at('swagger').value))) return true;
  const version = document.at('openapi');
  if (/^3(\.[01](\.|$)|$)/.test(String(version.value))) return false;
  if (version.exists) throw version.error(`OpenAPI ${version.value} is not supported. 2.0, 3.0 and 3.1 are.`);
  throw document.error('this is not an OpenAPI document: it has no "openapi" or "swagger" key.');
}

/** The path of the first server of the innermost holder that has any. */
function basePathOf(holders: readonly Part[]): string {
  const server = holders.map((holder) => holder.at('servers').at('0')).find(({ exists }) => exists);
  if (server === undefined) return holders.at(-1)?.at('basePath').text ?? '';
  const url = (server.at('url').text ?? '').trim().replace(/\{([^}]*)\}/g, (variable, name, offset) => {
    const { value } = server.at('variables').at(name).at('default');
    // Without a default, a variable at the start is the origin, and any other is a parameter of the path.
    return value === undefined ? (offset === 0 ? '' : variable) : String(value);
  });
  // 3GPP leaves <apiVersion> open in places.
  return url.replace(/^([\w+.-]*:)?\/\/[^/]*|^[^/]*[.:][^/]*/, '').replace(/<(\w+)>/g, '{$1}');
}
