// What a file's descriptor means for the wire, with its syntax or its edition's features applied to each field.
import type { Octets } from '../../text/octets.js';
import { type FieldTypeName, isFieldType } from '../codec/wire.js';
import {
  declarations,
  type Features,
  type FieldProto,
  type FileProto,
  type MessageProto,
  required,
} from './descriptors.js';

/** A field of a message, or a value of an enum. */
export interface FieldDefinition {
  readonly name: Octets;
  readonly number: number;
  readonly type: FieldTypeName;
  /** The full name of its message or enum, with a leading dot. */
  readonly typeName?: Octets;
  readonly jsonName?: string;
  readonly repeated?: boolean;
  readonly required?: boolean;
  /** Counts only where the type can be packed. */
  readonly packed?: boolean;
  /** Zero is a value like any other: it is sent when set, and not assumed when absent. */
  readonly tracksPresence?: boolean;
  /** A string must be UTF-8. */
  readonly checksUtf8?: boolean;
  readonly defaultText?: Octets;
  readonly oneof?: { readonly name: Octets; readonly index: number };
}

export interface TypeDefinition {
  readonly name: Octets;
  /** An extension only adds its fields to the type of this name. */
  readonly kind: 'message' | 'map' | 'enum' | 'extension';
  /** It is written in proto3 or an edition. */
  readonly modern?: boolean;
  readonly fields: readonly FieldDefinition[];
}

const SYNTAX_FEATURES = new Map<string | undefined, Features>([
  ['proto3', { fieldPresence: 'IMPLICIT', repeatedFieldEncoding: 'PACKED', utf8Validation: 'VERIFY' }],
  ['editions', { repeatedFieldEncoding: 'PACKED', utf8Validation: 'VERIFY' }],
]);
const C_ESCAPES: Readonly<Record<string, string>> = { n: '\n', r: '\r', t: '\t' };

/** Throws if the descriptor is incomplete. */
export function definitionsOf(file: FileProto): TypeDefinition[] {
  const syntax = SYNTAX_FEATURES.get(file.syntax);
  const features = { ...syntax, ...file.options?.features };
  return [...declarations(file)].flatMap(({ kind, name, proto }): TypeDefinition[] => {
    if (kind === 'message') return [{ ...message(name, proto, features), modern: syntax !== undefined }];
    if (kind === 'enum') {
      const values = proto.value.map(({ name, number = 0 }) => ({ name: required(name), number, type: kind }));
      return [{ name, kind, fields: values }];
    }
    if (kind === 'service') return [];
    const extension = { ...field(proto, features), jsonName: `[${name.slice(1)}]`, tracksPresence: true };
    return [{ name: required(proto.extendee), kind, fields: [extension] }];
  });
}

function message(name: Octets, proto: MessageProto, inherited: Features): TypeDefinition {
  const kind = proto.options?.mapEntry ? 'map' : 'message';
  const entries = proto.nestedType.filter((type) => type.options?.mapEntry).map((type) => `${name}.${type.name}`);
  const fields = proto.field.map((member): FieldDefinition => {
    // A map keeps its usual form even in a file whose messages are delimited.
    const ofMap = kind === 'map' || entries.includes(member.typeName ?? '');
    const definition = field(member, ofMap ? { utf8Validation: inherited.utf8Validation } : inherited);
    const index = member.oneofIndex;
    if (index === undefined) return definition;
    return { ...definition, tracksPresence: true, oneof: { name: required(proto.oneofDecl[index]?.name), index } };
  });
  const numbers = fields.map(({ number }) => number).sort();
  if (kind === 'map' && numbers.join() !== '1,2') throw new Error(`the map entry ${name} is not a key and a value`);
  return { name, kind, fields };
}

function field(proto: FieldProto, inherited: Features): FieldDefinition {
  const features = { ...inherited, ...proto.options?.features };
  const type = String(proto.type).replace('TYPE_', '').toLowerCase();
  const declared = required(isFieldType(type) ? type : undefined);
  const defaultText = proto.defaultValue?.toString('latin1');
  return {
    name: required(proto.name),
    number: required(proto.number),
    type: declared === 'message' && features.messageEncoding === 'DELIMITED' ? 'group' : declared,
    typeName: ['message', 'group', 'enum'].includes(declared) ? required(proto.typeName) : undefined,
    jsonName: proto.jsonName,
    repeated: proto.label === 'LABEL_REPEATED',
    required: proto.label === 'LABEL_REQUIRED' || features.fieldPresence === 'LEGACY_REQUIRED',
    packed: Boolean(proto.options?.packed ?? features.repeatedFieldEncoding === 'PACKED'),
    tracksPresence: features.fieldPresence !== 'IMPLICIT',
    checksUtf8: features.utf8Validation === 'VERIFY',
    defaultText: defaultText && declared === 'bytes' ? unescapeC(defaultText) : defaultText,
  };
}

/** protoc escapes the default of a bytes field, and of no other. */
function unescapeC(text: Octets): Octets {
  return text.replace(/\\(?:([0-3][0-7]{2})|([nrt"'\\]))/g, (_, octal: string | undefined, char: string) =>
    octal ? String.fromCharCode(Number.parseInt(octal, 8)) : (C_ESCAPES[char] ?? char),
  );
}
