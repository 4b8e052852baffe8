// Reads type definitions from a .proto file and its imports, giving what protoc would have put in a descriptor set.
import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, relative, resolve } from 'node:path';
import type * as Protobuf from 'protobufjs';
import { type Octets, toText } from '../../text/octets.js';
import { ENUM, type FieldType, fieldTypeNamed, GROUP, MESSAGE } from './scalars.js';
import type { FieldDefinition, TypeDefinition } from './types.js';

const require = createRequire(import.meta.url);

function protobuf(): typeof Protobuf {
  return require('protobufjs');
}

/** Throws an error whose message names the file at fault. */
export function readProtoFile(path: string, source: Octets): TypeDefinition[] {
  const root = new (protobuf().Root)();
  parseInto(root, path, source, new Set([resolve(path)]));
  try {
    root.resolveAll();
  } catch (error) {
    throw inFile(path, error);
  }
  return scopeTypes(root);
}

/** The source is parsed as bytes, so that string defaults come out as Lua strings. */
function parseInto(root: Protobuf.Root, path: string, source: Octets, seen: Set<string>): void {
  let parsed: Protobuf.IParserResult;
  try {
    parsed = protobuf().parse(source.replace(/^\xef\xbb\xbf/, ''), root, { keepCase: true });
  } catch (error) {
    throw inFile(path, error);
  }
  for (const name of [...(parsed.imports ?? []), ...(parsed.weakImports ?? [])]) {
    const wellKnown = protobuf().common.get(name);
    const found = wellKnown ? name : findImport(toText(name), path);
    if (found === undefined && !parsed.weakImports?.includes(name)) {
      throw new Error(`${path}: cannot find the import "${toText(name)}"`);
    }
    if (found === undefined || seen.has(found)) continue;
    seen.add(found);
    if (wellKnown) root.addJSON(wellKnown.nested ?? {});
    else parseInto(root, relative('.', found), readFileSync(found, 'latin1'), seen);
  }
}

/** An import is relative to the root of its source tree, which is the importer's folder or one above it. */
function findImport(name: string, importer: string): string | undefined {
  const folders = [dirname(resolve(importer))];
  for (let at = 0; dirname(folders[at]) !== folders[at]; at++) folders.push(dirname(folders[at]));
  folders.push(resolve());
  if (name.startsWith('google/')) folders.push(dirname(require.resolve('protobufjs/package.json')));
  return folders.map((folder) => join(folder, name)).find((path) => existsSync(path));
}

function inFile(path: string, error: unknown): Error {
  return new Error(`${path}: ${(error as Error).message}`);
}

function scopeTypes(scope: Protobuf.NamespaceBase): TypeDefinition[] {
  const { Enum, Field, Namespace, Type } = protobuf();
  return scope.nestedArray.flatMap((item): TypeDefinition[] => {
    if (item instanceof Type) return [...messageTypes(item), ...scopeTypes(item)];
    if (item instanceof Namespace) return scopeTypes(item);
    if (item instanceof Enum) {
      const fields = Object.entries(item.values).map(([name, number]) => ({ name, number, type: ENUM }));
      return [{ name: item.fullName, kind: 'enum', fields }];
    }
    const extended = item instanceof Field ? item.extensionField?.parent : undefined;
    return extended ? [{ name: extended.fullName, kind: 'extension', fields: [field(item as Protobuf.Field)] }] : [];
  });
}

function messageTypes(type: Protobuf.Type): TypeDefinition[] {
  // protobufjs mirrors an extension into the type that it extends, under another name.
  const members = type.fieldsArray.filter((member) => !member.declaringField);
  const entries = members.filter((member) => member.map).map(mapEntryType);
  const fillsDefaults = editionOf(type) !== 'proto2';
  return [{ name: type.fullName, kind: 'message', fillsDefaults, fields: members.map(field) }, ...entries];
}

/** Only a file's outermost declarations carry it. */
function editionOf(item: Protobuf.ReflectionObject | null): string | undefined {
  return item ? ((item as { _edition?: string })._edition ?? editionOf(item.parent)) : undefined;
}

function field(member: Protobuf.Field): FieldDefinition {
  const name = fieldName(member);
  if (member.map) return { name, number: member.id, type: MESSAGE, typeName: mapEntryName(member), repeated: true };
  const { partOf } = member;
  return {
    name,
    number: member.id,
    ...valueType(member),
    repeated: member.repeated,
    packed: member.packed,
    tracksPresence: Boolean(member.hasPresence),
    defaultText: defaultText(member.options?.default),
    oneof: partOf ? { name: partOf.name, index: oneofIndex(partOf) } : undefined,
  };
}

function fieldName(member: Protobuf.Field): Octets {
  const isGroup = member.delimited && editionOf(member) === 'proto2';
  return isGroup ? member.name.toLowerCase() : (member.protoName ?? member.name);
}

/** protoc puts the oneofs that stand for proto3's `optional` after the real ones. */
function oneofIndex(oneof: Protobuf.OneOf): number {
  const oneofs = (oneof.parent as Protobuf.Type).oneofsArray;
  return oneofs.toSorted((a, b) => Number(a.isProto3Optional) - Number(b.isProto3Optional)).indexOf(oneof);
}

function valueType(member: Protobuf.Field): { type: FieldType; typeName?: Octets } {
  const { resolvedType } = member;
  if (!resolvedType) return { type: fieldTypeNamed(member.type) as FieldType };
  const messageType = member.delimited && !member.map ? GROUP : MESSAGE;
  return { type: resolvedType instanceof protobuf().Enum ? ENUM : messageType, typeName: resolvedType.fullName };
}

function mapEntryName(member: Protobuf.Field): Octets {
  const words = fieldName(member).replace(/(?:^|_)+([^_]?)/g, (_, letter: string) => letter.toUpperCase());
  return `${member.parent?.fullName}.${words}Entry`;
}

function mapEntryType(member: Protobuf.Field): TypeDefinition {
  const keyType = fieldTypeNamed((member as unknown as Protobuf.MapField).keyType) as FieldType;
  const fields = [
    { name: 'key', number: 1, type: keyType },
    { name: 'value', number: 2, ...valueType(member) },
  ];
  return { name: mapEntryName(member), kind: 'map', fillsDefaults: true, fields };
}

function defaultText(value: unknown): Octets | undefined {
  if (typeof value !== 'number') return value === undefined ? undefined : String(value);
  if (Number.isInteger(value) && Math.abs(value) <= 2 ** 64) return String(BigInt(value));
  return String(value).toLowerCase().replace('infinity', 'inf');
}
