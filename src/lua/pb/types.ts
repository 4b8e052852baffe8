// The loaded message and enum types. A field holds its type by identity, and a later load fills that same object, so
// descriptors may arrive in any order and a type may be redefined.

import { isPackable } from '../../grpc/codec/wire.js';
import type { FieldDefinition, TypeDefinition } from '../../grpc/schema/definitions.js';
import type { Octets } from '../../text/octets.js';
import type { LuaFunction, LuaTable } from '../vm/index.js';
import { type FieldType, fieldTypeNamed } from './scalars.js';

/** Messages nested deeper are refused, which keeps a cycle or a hostile payload within the stack. */
export const MAX_DEPTH = 512;

type TypeKind = Exclude<TypeDefinition['kind'], 'extension'>;

export class Field {
  readonly name: Octets;
  readonly number: number;
  readonly type: FieldType;
  /** Its message or enum. For a scalar, the message that it belongs to. */
  readonly target: Type;
  readonly repeated: boolean;
  readonly packed: boolean;
  readonly tracksPresence: boolean;
  readonly defaultText: Octets | undefined;
  readonly oneof: FieldDefinition['oneof'];

  constructor(definition: FieldDefinition, target: Type) {
    this.name = definition.name;
    this.number = definition.number;
    this.type = fieldTypeNamed(definition.type) as FieldType;
    this.target = target;
    this.repeated = definition.repeated ?? false;
    this.packed = this.repeated && this.packable && (definition.packed ?? false);
    this.tracksPresence = definition.tracksPresence ?? false;
    this.defaultText = definition.defaultText;
    this.oneof = definition.oneof;
  }

  get packable(): boolean {
    return isPackable(this.type.wireType);
  }

  get isMap(): boolean {
    return this.repeated && this.target.kind === 'map';
  }

  /** Its tag with a wire type. */
  tag(wireType: number): number {
    return this.number * 8 + wireType;
  }
}

export class Type {
  readonly name: Octets;
  kind: TypeKind = 'message';
  /** From proto3 on, decoding fills in defaults unless told not to. */
  fillsDefaults = false;
  /** `pb.clear` has removed it, though other types' fields may still refer to it. */
  cleared = false;
  readonly byName = new Map<unknown, Field>();
  readonly byNumber = new Map<number, Field>();
  decodeHook: LuaFunction | undefined = undefined;
  encodeHook: LuaFunction | undefined = undefined;
  /** What `pb.defaults` returns, once it has been asked for. */
  defaultsTable: LuaTable | undefined = undefined;
  #ordered: Field[] | undefined = undefined;

  constructor(name: Octets) {
    this.name = name;
  }

  /** In order of number. */
  get fields(): readonly Field[] {
    this.#ordered ??= [...this.byNumber.values()].sort((a, b) => a.number - b.number);
    return this.#ordered;
  }

  add(field: Field): void {
    this.remove(this.byName.get(field.name));
    // Two names for one number are an enum's aliases, but a message's renamed field.
    if (this.kind !== 'enum') this.remove(this.byNumber.get(field.number));
    this.byName.set(field.name, field);
    this.byNumber.set(field.number, field);
    this.#ordered = undefined;
  }

  remove(field: Field | undefined): void {
    if (!field) return;
    this.byName.delete(field.name);
    if (this.byNumber.get(field.number) === field) this.byNumber.delete(field.number);
    this.#ordered = undefined;
    this.defaultsTable = undefined;
  }

  clear(): void {
    for (const field of this.byName.values()) this.remove(field);
    this.cleared = true;
  }
}

export class Registry {
  /** Each type under both its names, with the leading dot and without, so that a look-up builds no string. */
  readonly #types = new Map<Octets, Type>();

  find(name: Octets): Type | undefined {
    const type = this.#types.get(name);
    return type?.cleared ? undefined : type;
  }

  all(): Type[] {
    return [...new Set(this.#types.values())].filter((type) => !type.cleared);
  }

  define(definitions: readonly TypeDefinition[]): void {
    for (const { name, kind, modern = false, fields } of definitions) {
      const type = this.#declare(name);
      if (kind !== 'extension') {
        type.kind = kind;
        type.fillsDefaults = modern;
      }
      for (const field of fields) type.add(new Field(field, field.typeName ? this.#declare(field.typeName) : type));
    }
  }

  #declare(name: Octets): Type {
    const bare = name.replace(/^\./, '');
    const type = this.#types.get(bare) ?? new Type(`.${bare}`);
    this.#types.set(bare, type).set(type.name, type);
    type.cleared = false;
    return type;
  }
}
