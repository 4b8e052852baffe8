// Files as descriptor.proto describes them. Every schema takes this form, from a .proto, protoc or a server's reflection.
import { createRequire } from 'node:module';
import type { Type } from 'protobufjs';
import type { Octets } from '../../text/octets.js';
import { type Input, writtenOctets } from '../codec/wire.js';

/** An encoded FileDescriptorProto for each file: plain data, which can go to a worker. */
export type Descriptors = readonly Octets[];

// The parts of descriptor.proto that matter here. Enum values go by name.
export type Features = {
  readonly fieldPresence?: string;
  readonly repeatedFieldEncoding?: string;
  readonly messageEncoding?: string;
  readonly utf8Validation?: string;
};

export interface Options {
  readonly features?: Features;
  readonly [name: string]: unknown;
}

/** Until it is linked, a field of a message or enum type has no `type`, and names are as they were written. */
export interface FieldProto {
  readonly name?: string;
  readonly jsonName?: string;
  readonly number?: number;
  readonly label?: string;
  type?: string;
  typeName?: string;
  extendee?: string;
  readonly defaultValue?: Buffer;
  readonly oneofIndex?: number;
  readonly proto3Optional?: boolean;
  readonly options?: Options;
}

export interface EnumProto {
  readonly name?: string;
  readonly value: readonly { readonly name?: string; readonly number?: number }[];
  readonly options?: Options;
}

export interface ScopeProto {
  readonly name?: string;
  readonly enumType: readonly EnumProto[];
  readonly extension: readonly FieldProto[];
  readonly options?: Options;
}

export interface MessageProto extends ScopeProto {
  readonly field: readonly FieldProto[];
  readonly nestedType: readonly MessageProto[];
  readonly oneofDecl: readonly { readonly name?: string }[];
  readonly extensionRange?: readonly { readonly start: number; readonly end: number }[];
}

export interface MethodProto {
  readonly name?: string;
  inputType?: string;
  outputType?: string;
  readonly clientStreaming?: boolean;
  readonly serverStreaming?: boolean;
  readonly options?: Options;
}

export interface FileProto extends ScopeProto {
  readonly package?: string;
  readonly syntax?: string;
  readonly edition?: string;
  readonly dependency: readonly string[];
  readonly messageType: readonly MessageProto[];
  readonly service: readonly { readonly name?: string; readonly method: readonly MethodProto[] }[];
}

export type Declaration = { readonly name: string } & (
  | { readonly kind: 'message'; readonly proto: MessageProto }
  | { readonly kind: 'enum'; readonly proto: EnumProto }
  | { readonly kind: 'extension'; readonly proto: FieldProto }
  | { readonly kind: 'service'; readonly proto: FileProto['service'][number] }
);

/** All that a file declares, at any depth, by full name with a leading dot. */
export function* declarations(file: FileProto): Generator<Declaration> {
  const prefix = file.package ? `.${file.package}` : '';
  yield* declaredIn(file, file.messageType, prefix);
  for (const proto of file.service) yield { kind: 'service', name: `${prefix}.${required(proto.name)}`, proto };
}

function* declaredIn(scope: ScopeProto, messages: readonly MessageProto[], prefix: string): Generator<Declaration> {
  for (const proto of scope.enumType) yield { kind: 'enum', name: `${prefix}.${required(proto.name)}`, proto };
  for (const proto of messages) {
    const name = `${prefix}.${required(proto.name)}`;
    yield { kind: 'message', name, proto };
    yield* declaredIn(proto, proto.nestedType, name);
  }
  for (const proto of scope.extension) yield { kind: 'extension', name: `${prefix}.${required(proto.name)}`, proto };
}

export function required<Value>(value: Value | undefined): Value {
  if (value === undefined) throw new Error('a descriptor is incomplete');
  return value;
}

/** The files of a FileDescriptorSet. Throws if it is malformed. */
export function splitSet(input: Input): Descriptors {
  return input.readAll(1);
}

/** Throws if it is malformed. */
export function decodeFile(descriptor: Octets): FileProto {
  const type = fileType();
  return type.toObject(type.decode(Buffer.from(descriptor, 'latin1')), { arrays: true, enums: String }) as FileProto;
}

export function encodeFile(file: FileProto): Octets {
  return writtenOctets(fileType().encode(fileType().fromObject(file)));
}

let loadedFileType: Type | undefined;

function fileType(): Type {
  if (loadedFileType !== undefined) return loadedFileType;
  const require = createRequire(import.meta.url);
  const { Root }: typeof import('protobufjs/light.js') = require('protobufjs/light.js');
  const schema = structuredClone(require('protobufjs/google/protobuf/descriptor.json'));
  // protoc.lua writes a default's raw bytes, which need not be UTF-8.
  schema.nested.google.nested.protobuf.nested.FieldDescriptorProto.fields.defaultValue.type = 'bytes';
  loadedFileType = Root.fromJSON(schema).lookupType('google.protobuf.FileDescriptorProto');
  return loadedFileType;
}
