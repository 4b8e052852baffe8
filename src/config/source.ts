// The first step of loading: from a file, bytes or an object to a JSON value that remembers where its parts were.

import { dirname, resolve } from 'node:path';
import { fileErrorReason } from '../text/file-error.js';
import { copyJson } from '../text/json/exact.js';
import type { Position } from '../text/position.js';
import { readTextFile } from '../text/read-file.js';
import { parseDocument } from './document/index.js';
import { ConfigError, type Path, type Problem } from './problem.js';

export interface Source {
  /** Plain JSON, shared with no caller. An integer that a double cannot hold is a BigInt. */
  readonly value: unknown;
  /** What messages call it; undefined for an object. */
  readonly name: string | undefined;
  /** Absolute. Relative paths are tried from here after the working directory. */
  readonly folder: string;
  /** The file that it came from, if any. */
  readonly files: readonly string[];
  /** What is wrong with the text, but did not stop it from being read. */
  readonly problems: readonly Problem[];
  /** Where a value or its key starts, or else the nearest value around it. */
  locate(path: Path, part: 'key' | 'value'): Position | undefined;
}

/**
 * Throws a `ConfigError` if the file cannot be read, or is neither JSON nor YAML.
 * `lenient` is for a format that is not ours: every number is a double, and nothing that parses is a problem.
 */
export function fileSource(path: string, { lenient = false } = {}): Source {
  const files = [resolve(path)];
  let bytes: Buffer;
  try {
    bytes = readTextFile(path);
  } catch (error) {
    const message = `cannot be read: ${fileErrorReason(error)}. Give the path of a JSON or YAML file.`;
    throw new ConfigError([{ severity: 'error', file: path, key: '', message }], files);
  }
  return { ...parseDocument(bytes, path, files, lenient), name: path, folder: dirname(files[0]), files };
}

/** For text from elsewhere, such as a request's body. Throws a `ConfigError` if it is neither JSON nor YAML. */
export function bytesSource(bytes: Buffer, name: string, folder: string): Source {
  return { ...parseDocument(bytes, name, [], false), name, folder: resolve(folder), files: [] };
}

/** Copies the object, so that later changes to it have no effect. Throws a `ConfigError` if JSON cannot hold it. */
export function objectSource(object: unknown, folder = '.'): Source {
  let value: unknown;
  try {
    value = copyJson(object);
  } catch (error) {
    const message = `is not plain JSON data: ${(error as Error).message.split('\n')[0]}.`;
    throw new ConfigError([{ severity: 'error', key: '', message }], []);
  }
  return { value, name: undefined, folder: resolve(folder), files: [], problems: [], locate: () => undefined };
}
