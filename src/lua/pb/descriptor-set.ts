// Reads type definitions from a binary FileDescriptorSet, as `protoc -o` and protoc.lua write it.
import { createRequire } from 'node:module';
import type { Type as ReflectedType } from 'protobufjs';
import type { Octets } from '../../text/octets.js';
import { ENUM, FIELD_TYPES, GROUP, MESSAGE } from './scalars.js';
import type { FieldDefinition, TypeDefinition } from './types.js';
import type { Input } from './wire.js';

// The parts of descriptor.proto that matter here, as protobufjs's `toObject` gives them.
interface Features {
  readonly fieldPresence?: number;
  readonly repeatedFieldEncoding?: number;
  readonly messageEncoding?: number;
}

interface FieldProto {
  readonly name?: string;
  readonly number?: number;
  readonly label?: number;
  readonly type?: number;
  readonly typeName?: string;
  readonly extendee?: string;
  readonly defaultValue?: Buffer;
  readonly oneofIndex?: number;
  readonly options?: { readonly packed?: boolean; readonly features?: Features };
}

interface EnumProto {
  readonly name?: string;
  readonly value: readonly { readonly name?: string; readonly number?: number }[];
}

interface ScopeProto {
  readonly name?: string;
  readonly enumType: readonly EnumProto[];
  readonly extension: readonly FieldProto[];
  readonly options?: { readonly mapEntry?: boolean; readonly features?: Features };
}

interface MessageProto extends ScopeProto {
  readonly field: readonly FieldProto[];
  readonly nestedType: readonly MessageProto[];
  readonly oneofDecl: readonly { readonly name?: string }[];
}

interface FileProto extends ScopeProto {
  readonly package?: string;
  readonly syntax?: string;
  readonly messageType: readonly MessageProto[];
}

/** What a file hands down to its declarations. */
interface Context {
  readonly features: Features;
  readonly fillsDefaults: boolean;
  /** By name. A map keeps its usual form even in a file whose messages are delimited. */
  readonly mapEntries?: readonly (string | undefined)[];
}

const REPEATED = 3;
const IMPLICIT_PRESENCE = 2;
const PACKED = 1;
const DELIMITED = 2;

const SYNTAX_FEATURES = new Map<string | undefined, Features>([
  ['proto3', { fieldPresence: IMPLICIT_PRESENCE, repeatedFieldEncoding: PACKED }],
  ['editions', { repeatedFieldEncoding: PACKED }],
]);
const C_ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

let setType: ReflectedType | undefined;

/** Throws if the input is malformed. */
export function readDescriptorSet(input: Input): TypeDefinition[] {
  setType ??= loadSetType();
  const files: FileProto[] = setType.toObject(setType.decode(input.reader), { arrays: true }).file;
  return files.flatMap((file) => {
    const syntax = SYNTAX_FEATURES.get(file.syntax);
    const context = { features: { ...syntax, ...file.options?.features }, fillsDefaults: syntax !== undefined };
    return scopeTypes(file, file.messageType, file.package ? `.${file.package}` : '', context);
  });
}

function loadSetType(): ReflectedType {
  const require = createRequire(import.meta.url);
  const { Root }: typeof import('protobufjs/light.js') = require('protobufjs/light.js');
  const schema = structuredClone(require('protobufjs/google/protobuf/descriptor.json'));
  // protoc.lua writes a default's raw bytes, which need not be UTF-8.
  schema.nested.google.nested.protobuf.nested.FieldDescriptorProto.fields.defaultValue.type = 'bytes';
  return Root.fromJSON(schema).lookupType('google.protobuf.FileDescriptorSet');
}

function scopeTypes(
  scope: ScopeProto,
  messages: readonly MessageProto[],
  prefix: string,
  context: Context,
): TypeDefinition[] {
  return [
    ...scope.enumType.map((proto) => enumType(proto, prefix)),
    ...messages.flatMap((proto) => messageTypes(proto, prefix, context)),
    ...scope.extension.map(
      (proto): TypeDefinition => ({
        name: required(proto.extendee),
        kind: 'extension',
        fields: [{ ...field(proto, context), tracksPresence: true }],
      }),
    ),
  ];
}

function enumType(proto: EnumProto, prefix: string): TypeDefinition {
  const fields = proto.value.map(({ name, number = 0 }) => ({ name: required(name), number, type: ENUM }));
  return { name: `${prefix}.${required(proto.name)}`, kind: 'enum', fields };
}

function messageTypes(proto: MessageProto, prefix: string, context: Context): TypeDefinition[] {
  const name = `${prefix}.${required(proto.name)}`;
  const kind = proto.options?.mapEntry ? 'map' : 'message';
  const mapEntries = proto.nestedType.filter((type) => type.options?.mapEntry).map((type) => `${name}.${type.name}`);
  const own = kind === 'map' ? { ...context, features: {} } : { ...context, mapEntries };
  const fields = proto.field.map((member): FieldDefinition => {
    const index = member.oneofIndex;
    if (index === undefined) return field(member, own);
    return {
      ...field(member, own),
      tracksPresence: true,
      oneof: { name: required(proto.oneofDecl[index]?.name), index },
    };
  });
  return [
    { name, kind, fillsDefaults: context.fillsDefaults, fields },
    ...scopeTypes(proto, proto.nestedType, name, context),
  ];
}

function field(proto: FieldProto, context: Context): FieldDefinition {
  const features = { ...context.features, ...proto.options?.features };
  const type = required(FIELD_TYPES[required(proto.type) - 1]);
  const delimited = type === MESSAGE && features.messageEncoding === DELIMITED;
  const defaultText = proto.defaultValue?.toString('latin1');
  return {
    name: required(proto.name),
    number: required(proto.number),
    type: delimited && !context.mapEntries?.includes(proto.typeName) ? GROUP : type,
    typeName: type.scalar ? undefined : required(proto.typeName),
    repeated: proto.label === REPEATED,
    packed: proto.options?.packed ?? features.repeatedFieldEncoding === PACKED,
    tracksPresence: features.fieldPresence !== IMPLICIT_PRESENCE,
    defaultText: defaultText && type.name === 'bytes' ? unescapeC(defaultText) : defaultText,
  };
}

/** protoc escapes the default of a bytes field, and of no other. */
function unescapeC(text: Octets): Octets {
  return text.replace(/\\(?:([0-3][0-7]{2})|([nrt"'\\]))/g, (_, octal: string | undefined, char: string) =>
    octal ? String.fromCharCode(Number.parseInt(octal, 8)) : (C_ESCAPES[char] ?? char),
  );
}

function required<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new Error('a descriptor is incomplete');
  return value;
}
