// From the source of one .proto file to its descriptor. protobufjs parses it; its own descriptors would lose the files,
// and its own look-up of names is not protoc's, so those two steps are done here and in link.ts.
import { createRequire } from 'node:module';
import type * as Protobuf from 'protobufjs';
import { type Octets, toText } from '../../text/octets.js';
import type { EnumProto, FieldProto, FileProto, MessageProto, MethodProto, Options } from './descriptors.js';

export interface ParsedFile {
  readonly proto: FileProto;
  /** The imports that may be absent. */
  readonly weakImports: readonly string[];
}

const SCALAR = /^(?:double|float|bool|string|bytes|(?:[us]?int|s?fixed)(?:32|64))$/;
/** The options that clients act on. */
const KEPT_OPTIONS = ['packed', 'deprecated', 'allow_alias', 'idempotency_level', 'message_set_wire_format'];
const FIELD_FEATURES = ['field_presence', 'repeated_field_encoding', 'message_encoding', 'utf8_validation'];

function protobuf(): typeof Protobuf {
  return createRequire(import.meta.url)('protobufjs');
}

/** The source is parsed as bytes, which is what a string's default is. It must have no comments. Throws protobufjs's errors. */
export function parseProto(source: Octets): ParsedFile {
  const { root, package: packageName, imports = [], weakImports = [] } = protobuf().parse(source, { keepCase: true });
  const edition = /^\s*(?:syntax|edition)\s*=\s*["'](\w+)/.exec(source)?.[1] ?? 'proto2';
  const proto = file(root, packageName, edition, [...imports, ...weakImports].map(toText));
  return { proto, weakImports: weakImports.map(toText) };
}

/** One of the well-known files that protobufjs holds ready parsed. */
export function wellKnownProto(name: string): FileProto | undefined {
  const json = name.startsWith('google/protobuf/') ? protobuf().common.get(name) : undefined;
  return json ? file(protobuf().Root.fromJSON(json), 'google.protobuf', 'proto3', []) : undefined;
}

/** `unit_price` gives `unitPrice`. */
export function jsonNameOf(name: string): string {
  return name.replace(/_+([^_]?)/g, (_, letter: string) => letter.toUpperCase());
}

function file(root: Protobuf.Root, packageName: string | undefined, edition: string, dependency: string[]): FileProto {
  const { Service, Type } = protobuf();
  const scope = packageName === undefined ? root : root.define(packageName);
  const messages = nested(scope, Type);
  return {
    package: packageName,
    dependency,
    ...(edition.startsWith('proto') ? { syntax: edition } : { syntax: 'editions', edition: `EDITION_${edition}` }),
    // protobufjs keeps a file's features on each of its outermost declarations.
    options: optionsOf({ options: { features: messages[0]?.options?.features } }, [...FIELD_FEATURES, 'enum_type']),
    ...enumsAndExtensions(scope),
    messageType: messages.map(message),
    service: nested(scope, Service).map(({ name, methodsArray }) => ({ name, method: methodsArray.map(method) })),
  };
}

function nested<Item>(scope: Protobuf.NamespaceBase, kind: new (...args: never[]) => Item): Item[] {
  return scope.nestedArray.filter((item) => item instanceof kind) as Item[];
}

function enumsAndExtensions(scope: Protobuf.NamespaceBase): Pick<FileProto, 'enumType' | 'extension'> {
  const { Enum, Field } = protobuf();
  return { enumType: nested(scope, Enum).map(enumeration), extension: nested(scope, Field).map((one) => field(one)) };
}

function enumeration(type: Protobuf.Enum): EnumProto {
  const value = Object.entries(type.values).map(([name, number]) => ({ name, number }));
  return { name: type.name, value, options: optionsOf(type, ['enum_type']) };
}

function message(type: Protobuf.Type): MessageProto {
  // protobufjs mirrors an extension into the type that it extends.
  const members = type.fieldsArray.filter((member) => !member.declaringField && member.extend === undefined);
  // protoc puts the oneofs that stand for proto3's `optional` after the real ones.
  const oneofs = type.oneofsArray
    .filter(({ fieldsArray }) => members.includes(fieldsArray[0]))
    .sort((a, b) => Number(a.isProto3Optional) - Number(b.isProto3Optional));
  return {
    name: type.name,
    field: members.map((member) => field(member, member.partOf ? oneofs.indexOf(member.partOf) : undefined)),
    oneofDecl: oneofs.map(({ name }) => ({ name })),
    nestedType: [...nested(type, protobuf().Type).map(message), ...members.filter(({ map }) => map).map(mapEntry)],
    ...enumsAndExtensions(type),
    extensionRange: type.extensions?.map(([start, last]) => ({ start, end: last + 1 })),
    options: optionsOf(type, []),
  };
}

function field(member: Protobuf.Field, oneofIndex?: number): FieldProto {
  const scope = member.parent as Protobuf.NamespaceBase;
  const isGroup = (scope.get(member.type) as { group?: true } | null)?.group && member.name === lowerFirst(member.type);
  const name = isGroup ? member.name.toLowerCase() : (member.protoName ?? member.name);
  const { rule = 'optional' } = member as { rule?: string };
  return {
    name,
    jsonName: member.jsonName === undefined ? jsonNameOf(name) : toText(member.jsonName),
    number: member.id,
    label: `LABEL_${member.map ? 'REPEATED' : rule.toUpperCase()}`,
    ...typeNamed(member.map ? mapEntryName(member) : member.type),
    ...(isGroup ? { type: 'TYPE_GROUP' } : {}),
    extendee: member.extend,
    defaultValue: defaultValue(member),
    oneofIndex,
    proto3Optional: member.options?.proto3_optional,
    options: optionsOf(member, FIELD_FEATURES),
  };
}

function typeNamed(name: string): Pick<FieldProto, 'type' | 'typeName'> {
  return SCALAR.test(name) ? { type: `TYPE_${name.toUpperCase()}` } : { typeName: name };
}

function mapEntryName({ name }: Protobuf.Field): string {
  return `${jsonNameOf(`_${name}`)}Entry`;
}

function mapEntry(member: Protobuf.Field): MessageProto {
  const types = { key: (member as unknown as Protobuf.MapField).keyType, value: member.type };
  const field = Object.entries(types).map(([name, type], index) => {
    return { name, jsonName: name, number: index + 1, label: 'LABEL_OPTIONAL', ...typeNamed(type) };
  });
  const empty = { oneofDecl: [], nestedType: [], enumType: [], extension: [] };
  return { name: mapEntryName(member), field, ...empty, options: { mapEntry: true } };
}

function method(rpc: Protobuf.Method): MethodProto {
  const { name, requestType: inputType, responseType: outputType } = rpc;
  const streams = { clientStreaming: rpc.requestStream, serverStreaming: rpc.responseStream };
  return { name, inputType, outputType, ...streams, options: optionsOf(rpc, []) };
}

function defaultValue({ options, type }: Protobuf.Field): Buffer | undefined {
  const value: unknown = options?.default;
  if (value === undefined) return undefined;
  let text = String(value);
  if (type === 'bytes')
    text = text.replace(/[^ -[\]-~]/g, (char) => `\\${char.charCodeAt(0).toString(8).padStart(3, '0')}`);
  else if (Number.isInteger(value) && Math.abs(value as number) <= 2 ** 64) text = String(BigInt(value as number));
  else if (typeof value === 'number') text = text.toLowerCase().replace('infinity', 'inf');
  return Buffer.from(text, 'latin1');
}

function optionsOf(
  { options }: Pick<Protobuf.ReflectionObject, 'options'>,
  featureNames: readonly string[],
): Options | undefined {
  const features = picked(options?.features, featureNames);
  return features === undefined ? picked(options, KEPT_OPTIONS) : { ...picked(options, KEPT_OPTIONS), features };
}

function picked(options: Record<string, string> = {}, names: readonly string[]): Record<string, string> | undefined {
  const given = names.filter((name) => options[name] !== undefined);
  return given.length === 0 ? undefined : Object.fromEntries(given.map((name) => [jsonNameOf(name), options[name]]));
}

function lowerFirst(name: string): string {
  return name[0].toLowerCase() + name.slice(1);
}
