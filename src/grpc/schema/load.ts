// The one schema loader: .proto files, folders of them and descriptor sets, with all that they import.

import { readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';
import { toUtf8 } from '../../text/decode.js';
import { fileErrorReason } from '../../text/file-error.js';
import type { Octets } from '../../text/octets.js';
import { readTextFile } from '../../text/read-file.js';
import { Input } from '../codec/wire.js';
import { BUILT_IN, OPTIONS_ONLY } from './built-in.js';
import { definitionsOf } from './definitions.js';
import { type Descriptors, decodeFile, encodeFile, splitSet } from './descriptors.js';
import { Linker } from './link.js';
import { parseProto, wellKnownProto } from './parse.js';
import { errorIn, ProtoError, type ProtoFile, syntaxError, withoutComments } from './proto-file.js';

export interface LoadOptions {
  /** Where imports are sought first. */
  readonly roots?: readonly string[];
  /** Built-in files to add, where the user's own do not define the same names. */
  readonly extras?: readonly string[];
  /** Told of each file and folder that is read. */
  readonly onRead?: (path: string) => void;
}

/** Throws a ProtoError. */
export function loadDescriptors(paths: readonly string[], options: LoadOptions = {}): Descriptors {
  return new Loader(options).load(paths);
}

class Loader {
  readonly #options: LoadOptions;
  readonly #roots: string[];
  readonly #linker = new Linker();
  /** By real path, or for those with none, by name. */
  readonly #files = new Map<string, ProtoFile>();
  /** The name that each file goes by in the descriptors: how it was first imported. */
  readonly #names = new Map<ProtoFile, string>();
  readonly #taken = new Set<string>();

  constructor(options: LoadOptions) {
    this.#options = options;
    this.#roots = [...(options.roots ?? [])];
  }

  load(paths: readonly string[]): Descriptors {
    for (const path of paths) this.#addPath(path);
    // A map's iterator also visits what is added on the way.
    const pending = this.#files.values();
    const done = new Set<ProtoFile>();
    for (const file of pending) done.add(this.#addImports(file));
    for (const name of this.#options.extras ?? []) {
      const file = this.#files.has(name) ? undefined : this.#builtIn(name);
      if (file !== undefined && this.#linker.clashes(file)) this.#files.delete(name);
    }
    for (const file of this.#files.values()) if (!done.has(file)) this.#addImports(file);
    const files = [...this.#files.values()];
    for (const file of files) this.#linker.link(file);
    for (const file of files) this.#name(file, basename(file.path));
    return files.map((file) => {
      const dependency = [...file.needs].map((needed) => this.#names.get(needed) as string);
      return file.descriptor ?? encodeFile({ ...file.proto, name: this.#names.get(file), dependency });
    });
  }

  #addPath(path: string): void {
    if (!attempt(path, () => statSync(path)).isDirectory()) {
      if (/\.proto$/i.test(path)) this.#source(path);
      else this.#addSet(path);
      return;
    }
    this.#roots.push(path);
    const found = this.#protosUnder(path);
    if (found.length === 0) throw new ProtoError(path, undefined, 'this folder holds no .proto file');
    for (const file of found) this.#source(file);
  }

  #protosUnder(folder: string): string[] {
    this.#options.onRead?.(folder);
    const entries = attempt(folder, () => readdirSync(folder, { withFileTypes: true }));
    return entries
      .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
      .sort((a, b) => (a.name < b.name ? -1 : 1))
      .flatMap((entry) => {
        const path = join(folder, entry.name);
        return entry.isDirectory() ? this.#protosUnder(path) : /\.proto$/i.test(path) ? [path] : [];
      });
  }

  #addSet(path: string): void {
    const input = new Input(this.#read(path).toString('latin1'));
    try {
      if (input.atEnd) throw new Error('it is empty');
      for (const descriptor of splitSet(input)) {
        const proto = decodeFile(descriptor);
        definitionsOf(proto);
        const name = proto.name ?? basename(path);
        if (!this.#files.has(name)) this.#name(this.#add(name, { path, proto, descriptor }), name);
      }
    } catch (error) {
      const problem = `this is not a descriptor set (${(error as Error).message}). A source file's name ends in .proto`;
      throw new ProtoError(path, undefined, problem);
    }
  }

  #source(path: string): ProtoFile {
    const key = attempt(path, () => realpathSync(path));
    return this.#files.get(key) ?? this.#parse(key, path, toUtf8(this.#read(path)).toString('latin1'));
  }

  #parse(key: string, path: string, text: Octets): ProtoFile {
    const source = withoutComments(text);
    try {
      const { proto, weakImports } = parseProto(source);
      return this.#add(key, { path, proto, source, weakImports });
    } catch (error) {
      throw syntaxError(path, source, error as Error);
    }
  }

  #add(key: string, parts: Omit<ProtoFile, 'needs'>): ProtoFile {
    const file = { ...parts, needs: new Set<ProtoFile>() };
    this.#files.set(key, file);
    return file;
  }

  #addImports(file: ProtoFile): ProtoFile {
    this.#linker.declare(file);
    for (const name of file.proto.dependency) {
      const imported = this.#files.get(name) ?? this.#onDisk(name, file) ?? this.#builtIn(name);
      if (imported !== undefined) file.needs.add(this.#name(imported, name));
      else if (!OPTIONS_ONLY.test(name) && !file.weakImports?.includes(name)) {
        const cure = file.descriptor ? 'Make the set with --include_imports' : 'Add its root folder to proto-path';
        throw errorIn(file, [name], `cannot find the import "${name}". ${cure}`);
      }
    }
    return file;
  }

  /** An import is relative to the root of its source tree, which may be the importer's folder or one above it. */
  #onDisk(name: string, importer: ProtoFile): ProtoFile | undefined {
    const above = [dirname(resolve(importer.path))];
    for (let at = 0; dirname(above[at]) !== above[at]; at++) above.push(dirname(above[at]));
    const path =
      [...this.#roots, ...above, '.'].map((folder) => resolve(folder, name)).find(isFile) ??
      [...this.#files.keys()].find((known) => known.endsWith(sep + join(name)));
    return path === undefined ? undefined : this.#source(relative('.', path));
  }

  #builtIn(name: string): ProtoFile | undefined {
    const proto = wellKnownProto(name);
    if (proto !== undefined) return this.#name(this.#add(name, { path: name, proto }), name);
    const bundled = join(dirname(createRequire(import.meta.url).resolve('protobufjs/package.json')), name);
    const source =
      BUILT_IN.get(name) ?? (name.startsWith('google/') && isFile(bundled) && readFileSync(bundled, 'latin1'));
    return source ? this.#name(this.#parse(name, name, source), name) : undefined;
  }

  #name(file: ProtoFile, wanted: string): ProtoFile {
    if (this.#names.has(file)) return file;
    const name = this.#taken.has(wanted) ? `${this.#taken.size}/${wanted}` : wanted;
    this.#names.set(file, name);
    this.#taken.add(name);
    return file;
  }

  #read(path: string): Buffer {
    this.#options.onRead?.(path);
    return attempt(path, () => readTextFile(path));
  }
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function attempt<Result>(path: string, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    throw new ProtoError(path, undefined, `cannot be read: ${fileErrorReason(error)}`);
  }
}
