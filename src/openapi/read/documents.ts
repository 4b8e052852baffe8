// The files of a document, each read when a reference first leads to it.
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { isObject, type Json, memberOf } from '../../config/openapi.js';
import { pointerNames } from '../../text/json/pointer.js';
import { nearestWord } from '../../text/nearest.js';
import type { Position } from '../../text/position.js';
import { UserError } from '../../text/user-error.js';

export interface ParsedFile {
  readonly value: unknown;
  locate(path: readonly (string | number)[], part: 'key' | 'value'): Position | undefined;
}

interface File extends ParsedFile {
  readonly name: string;
  readonly documents: Documents;
}

export class Documents {
  readonly #parse: (name: string) => ParsedFile;
  readonly #files = new Map<string, Part | UserError>();

  /** `parse` throws a `UserError` for a file that it cannot read. */
  constructor(parse: (name: string) => ParsedFile) {
    this.#parse = parse;
  }

  open(name: string): Part {
    const path = resolve(name);
    const root = this.#files.get(path) ?? this.#read(name);
    this.#files.set(path, root);
    if (root instanceof UserError) throw root;
    return root;
  }

  #read(name: string): Part | UserError {
    try {
      const { value, locate } = this.#parse(name);
      return new Part({ name, value, locate, documents: this }, [], value as Json);
    } catch (error) {
      if (error instanceof UserError) return error;
      throw error;
    }
  }
}

/** A value in a file, which knows its place. Its readers take a value of the wrong type for a missing one. */
export class Part {
  readonly value: Json | undefined;
  readonly #file: File;
  readonly #path: readonly (string | number)[];

  constructor(file: File, path: readonly (string | number)[], value: Json | undefined) {
    this.#file = file;
    this.#path = path;
    this.value = value;
  }

  get exists(): boolean {
    return this.value !== undefined;
  }

  get text(): string | undefined {
    return typeof this.value === 'string' ? this.value : undefined;
  }

  /** The last step of the way here, or else the file's name. */
  get name(): string {
    return String(this.#path.at(-1) ?? this.#file.name.replace(/^.*[\\/]|\.\w+$/g, ''));
  }

  get root(): Part {
    return this.#file.documents.open(this.#file.name);
  }

  at(name: string): Part {
    const { value } = this;
    if (Array.isArray(value) && /^\d+$/.test(name)) return new Part(this.#file, [...this.#path, +name], value[+name]);
    return new Part(this.#file, [...this.#path, name], isObject(value) ? memberOf(value, name) : undefined);
  }

  /** The members of an object, or the items of a list. */
  children(): Part[] {
    return typeof this.value === 'object' ? Object.keys(this.value ?? {}).map((name) => this.at(name)) : [];
  }

  /** An error that starts with the file and the line. */
  error(message: string): UserError {
    const position = this.#file.locate(this.#path, 'value');
    return new UserError(`${this.#file.name}${position ? `:${position.line}:${position.column}` : ''}: ${message}`);
  }

  /** What this stands for, past any references. Throws a `UserError` if they lead nowhere. */
  resolved(): Part {
    const seen = new Set<unknown>();
    let part: Part = this;
    for (let next = part.target(); next !== undefined; next = part.target()) {
      if (seen.has(part.value)) throw this.at('$ref').error('this reference leads back to itself. Break the loop.');
      seen.add(part.value);
      part = next;
    }
    return part;
  }

  /** Where its own `$ref` leads, if it has one. Throws a `UserError` if that is nowhere. */
  target(): Part | undefined {
    const place = this.at('$ref');
    if (place.text === undefined) return undefined;
    try {
      return this.follow(place.text);
    } catch (error) {
      if (!(error instanceof UserError)) throw error;
      throw place.error(`the reference ${JSON.stringify(place.text)} is broken: ${error.message}`);
    }
  }

  follow(reference: string): Part {
    if (/^([a-z][\w+.-]+:|\/\/)/i.test(reference)) {
      throw new UserError('URLs are never fetched. Save the file, and refer to it by its path.');
    }
    const [path, fragment = ''] = reference.trim().split('#').map(percentDecoded);
    const name = isAbsolute(path) ? path : join(dirname(this.#file.name), path);
    const root = path === '' ? this.root : this.#file.documents.open(name);
    if (fragment !== '' && !fragment.startsWith('/')) return root.#anchored(fragment) ?? missing(fragment, root, []);
    return pointerNames(fragment).reduce(stepInto, root);
  }

  #anchored(anchor: string): Part | undefined {
    if (this.at('$anchor').text === anchor) return this;
    for (const child of this.children()) {
      const found = child.#anchored(anchor);
      if (found !== undefined) return found;
    }
    return undefined;
  }
}

function stepInto(parent: Part, name: string): Part {
  const child = parent.at(name);
  return child.exists ? child : missing(name, parent, Object.keys(isObject(parent.value) ? parent.value : {}));
}

function missing(name: string, parent: Part, names: readonly string[]): never {
  const nearest = nearestWord(name, names);
  const hint = nearest === undefined ? '' : ` Did you mean ${JSON.stringify(nearest)}?`;
  throw new UserError(`${JSON.stringify(parent.name)} has no ${JSON.stringify(name)}.${hint}`);
}

function percentDecoded(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
