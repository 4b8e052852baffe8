// A schema, linked for use: each field leads to its type, and each method to its messages.
import { quoteJson } from '../../text/json/tree.js';
import { flatCopy, type Octets, toOctets } from '../../text/octets.js';
import { SCALARS, type Scalar } from '../codec/scalars.js';
import { WELL_KNOWN, type WellKnown } from '../codec/well-known.js';
import { WIRE_TYPE_OF } from '../codec/wire.js';
import { STANDARD_FILES } from './built-in.js';
import { definitionsOf, type FieldDefinition } from './definitions.js';
import { type Descriptors, declarations, decodeFile, type FileProto, type MethodProto } from './descriptors.js';
import { type LoadOptions, loadDescriptors } from './load.js';
import { jsonNameOf } from './parse.js';

export interface Method {
  /** Like `shop.Shop/GetItem`. A call's path is this, after a slash. */
  readonly name: string;
  readonly service: string;
  readonly input: MessageType;
  readonly output: MessageType;
  readonly clientStreams: boolean;
  readonly serverStreams: boolean;
}

/** A message, an enum, or the entry of a map. An enum's values are its fields. */
export class MessageType {
  readonly schema: Schema;
  /** Without the leading dot. */
  readonly name: string;
  readonly isMapEntry: boolean;
  readonly isAny: boolean;
  readonly wellKnown: WellKnown | undefined;
  /** In order of number. */
  readonly fields: Field[] = [];
  readonly byNumber = new Map<number, Field>();
  /** By either spelling. */
  readonly byName = new Map<Octets, Field>();

  constructor(schema: Schema, name: string, isMapEntry: boolean) {
    this.schema = schema;
    this.name = name;
    this.isMapEntry = isMapEntry;
    this.isAny = name === 'google.protobuf.Any';
    this.wellKnown = WELL_KNOWN.get(name);
  }

  /** Inside an `Any`, the JSON of such a type is a member called `value`. */
  get hasOwnJson(): boolean {
    return this.isAny || this.wellKnown !== undefined;
  }

  add(field: Field): void {
    this.fields.push(field);
    // Of an enum's aliases, the first is the one written.
    if (!this.byNumber.has(field.number)) this.byNumber.set(field.number, field);
    if (!field.jsonName.startsWith('[')) this.byName.set(field.name, field);
    if (field.type !== 'enum' || field.target !== this) this.byName.set(field.jsonName, field);
  }
}

export class Field {
  readonly index: number;
  readonly name: Octets;
  readonly jsonName: Octets;
  /** In quotes, and with its colon. */
  readonly jsonKey: Octets;
  readonly number: number;
  readonly type: FieldDefinition['type'];
  readonly wireType: number;
  /** Not for a message. */
  readonly scalar: Scalar;
  /** Its message or enum. For a scalar, the message that it belongs to. */
  readonly target: MessageType;
  readonly isMessage: boolean;
  readonly isMap: boolean;
  readonly repeated: boolean;
  readonly required: boolean;
  readonly packed: boolean;
  readonly tracksPresence: boolean;
  readonly checksUtf8: boolean;
  /** What `[default = …]` says, for a field that has it whenever it is absent. */
  readonly defaultText: Octets | undefined;
  readonly oneof: FieldDefinition['oneof'];

  constructor(definition: FieldDefinition, index: number, target: MessageType) {
    const { name, type, repeated = false } = definition;
    this.index = index;
    this.name = name;
    this.jsonName = toOctets(definition.jsonName ?? jsonNameOf(name));
    this.jsonKey = flatCopy(`${quoteJson(this.jsonName)}:`);
    this.number = definition.number;
    this.type = type;
    this.wireType = WIRE_TYPE_OF[type];
    this.scalar = SCALARS[type as keyof typeof SCALARS];
    this.target = target;
    this.isMessage = type === 'message' || type === 'group';
    this.isMap = this.isMessage && repeated && target.isMapEntry;
    this.repeated = repeated;
    this.required = definition.required ?? false;
    this.packed = definition.packed ?? false;
    this.tracksPresence = !repeated && (this.isMessage || (definition.tracksPresence ?? false));
    this.checksUtf8 = definition.checksUtf8 ?? false;
    this.defaultText = definition.oneof === undefined ? definition.defaultText : undefined;
    this.oneof = definition.oneof;
  }
}

export class Schema {
  readonly descriptors: Descriptors;
  /** In the order of `descriptors`. */
  readonly files: readonly FileProto[];
  readonly methods = new Map<string, Method>();
  /** Messages, by name without the leading dot. */
  readonly messages = new Map<string, MessageType>();

  /** Throws if a descriptor is malformed, or uses a type that none defines. */
  constructor(descriptors: Descriptors) {
    this.descriptors = descriptors;
    this.files = descriptors.map(decodeFile);
    const types = this.#linkTypes();
    for (const { kind, name, proto } of this.files.flatMap((file) => [...declarations(file)])) {
      if (kind === 'service') for (const method of proto.method) this.#addMethod(name.slice(1), method, types);
    }
  }

  /** The type that an `Any`'s URL names. */
  typeAt(url: Octets): MessageType | undefined {
    return this.messages.get(url.slice(url.lastIndexOf('/') + 1));
  }

  #linkTypes(): (name: string | undefined) => MessageType {
    const types = new Map<string | undefined, MessageType>();
    const members = new Map<string, FieldDefinition[]>();
    for (const { name, kind, fields } of this.files.flatMap(definitionsOf)) {
      members.set(name, [...(members.get(name) ?? []), ...fields]);
      if (kind === 'extension') continue;
      const type = new MessageType(this, name.slice(1), kind === 'map');
      types.set(name, type);
      if (kind === 'message') this.messages.set(type.name, type);
    }
    const typeNamed = (name: string | undefined): MessageType => {
      const type = types.get(name);
      if (type === undefined) throw new Error(`the type ${name} is not defined`);
      return type;
    };
    for (const [name, definitions] of members) {
      const type = typeNamed(name);
      for (const definition of definitions.sort((a, b) => a.number - b.number)) {
        type.add(new Field(definition, type.fields.length, typeNamed(definition.typeName ?? name)));
      }
    }
    return typeNamed;
  }

  #addMethod(service: string, proto: MethodProto, typeNamed: (name: string | undefined) => MessageType): void {
    const name = `${service}/${proto.name}`;
    const { clientStreaming: clientStreams = false, serverStreaming: serverStreams = false } = proto;
    const [input, output] = [proto.inputType, proto.outputType].map(typeNamed);
    this.methods.set(name, { name, service, input, output, clientStreams, serverStreams });
  }
}

/** The user's files, with the standard ones. Throws a ProtoError. */
export function loadSchema(paths: readonly string[], options: Omit<LoadOptions, 'extras'> = {}): Schema {
  return schemaOf(loadDescriptors(paths, { ...options, extras: STANDARD_FILES }));
}

const schemas = new WeakMap<Descriptors, Schema>();

/** A config holds descriptors, and all in one process who use them share their schema. */
export function schemaOf(descriptors: Descriptors): Schema {
  const schema = schemas.get(descriptors) ?? new Schema(descriptors);
  schemas.set(descriptors, schema);
  return schema;
}
