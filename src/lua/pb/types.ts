// The loaded message and enum types. A field holds its type by identity, and a later load fills that same object, so
// descriptors may arrive in any order and a type may be redefined.
import type { Octets } from '../../text/octets.js';
import type { LuaFunction, LuaTable } from '../vm/index.js';
import { type FieldType, GROUP } from './scalars.js';
import { WireType } from './wire.js';

/** A field of a message, or a value of an enum. */
export interface FieldDefinition {
  readonly name: Octets;
  readonly number: number;
  readonly type: FieldType;
  /** The full name of its message or enum, with a leading dot. */
  readonly typeName?: Octets;
  readonly repeated?: boolean;
  /** Counts only where the type can be packed. */
  readonly packed?: boolean;
  /** Zero is a value like any other: it is sent when set, and not assumed when absent. */
  readonly tracksPresence?: boolean;
  readonly defaultText?: Octets;
  readonly oneof?: { readonly name: Octets; readonly index: number };
}

export interface TypeDefinition {
  readonly name: Octets;
  /** An extension only adds its fields to the type of this name. */
  readonly kind: TypeKind | 'extension';
  /** From proto3 on, decoding fills in defaults unless told not to. */
  readonly fillsDefaults?: boolean;
  readonly fields: readonly FieldDefinition[];
}

type TypeKind = 'message' | 'map' | 'enum';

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
    this.type = definition.type;
    this.target = target;
    this.repeated = definition.repeated ?? false;
    this.packed = this.repeated && this.packable && (definition.packed ?? false);
    this.tracksPresence = definition.tracksPresence ?? false;
    this.defaultText = definition.defaultText;
    this.oneof = definition.oneof;
  }

  get packable(): boolean {
    return this.type.wireType !== WireType.Bytes && this.type !== GROUP;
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
    for (const { name, kind, fillsDefaults = false, fields } of definitions) {
      const type = this.#declare(name);
      if (kind !== 'extension') {
        type.kind = kind;
        type.fillsDefaults = fillsDefaults;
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
