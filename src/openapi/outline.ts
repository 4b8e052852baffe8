// What a value can be, over all the branches of its schema. That is enough to read it from text, or to name its members.
import type { JsonType, Schema, SchemaTable } from '../config/openapi.js';

const ANYTHING: Schema = {};

export class Outline {
  /** Empty if the schema names none. */
  readonly types: ReadonlySet<JsonType>;
  /** A member that several branches declare is any of those. */
  readonly members: ReadonlyMap<string, Schema>;
  /** For members that it does not name; undefined if it describes none. */
  readonly otherMembers: Schema | undefined;
  /** What some branch requires. */
  readonly required: ReadonlySet<string>;
  readonly items: Schema;
  readonly access: Schema['access'];
  readonly isBinary: boolean;
  /** Of the schemas that it refers to, the outermost first. */
  readonly names: readonly string[];

  constructor(schema: Schema, table: SchemaTable) {
    const facets = new Set([schema]);
    for (const { reference, allOf = [], anyOf = [], oneOf = [] } of facets) {
      if (reference !== undefined) facets.add(table[reference].schema);
      for (const branch of [...allOf, ...anyOf, ...oneOf]) facets.add(branch);
    }
    const all = [...facets];
    const declared = new Map<string, Schema[]>();
    for (const [name, member] of all.flatMap(({ properties = {} }) => Object.entries(properties))) {
      declared.set(name, [...(declared.get(name) ?? []), member]);
    }
    const others = all.flatMap(({ additionalProperties }) => additionalProperties || []);
    this.types = new Set(all.flatMap(typesOf));
    this.members = new Map([...declared].map(([name, schemas]) => [name, anyOf(schemas)]));
    this.otherMembers = others.length === 0 ? undefined : anyOf(others);
    this.required = new Set(all.flatMap(({ required = [] }) => required));
    this.items = anyOf(all.flatMap(({ items }) => items ?? []));
    this.access = all.find(({ access }) => access)?.access;
    this.isBinary = all.some(({ format }) => format === 'binary');
    this.names = all.flatMap(({ reference }) => (reference === undefined ? [] : table[reference].name));
  }

  member(name: string): Schema {
    return this.members.get(name) ?? this.otherMembers ?? ANYTHING;
  }
}

/** Those that it names, or else the one that its keywords imply. */
export function typesOf(schema: Schema): JsonType[] {
  if (schema.type !== undefined) return schema.type;
  if (schema.properties || schema.additionalProperties || schema.required?.length) return ['object'];
  return schema.items || schema.prefixItems ? ['array'] : [];
}

function anyOf(schemas: Schema[]): Schema {
  return schemas.length > 1 ? { anyOf: schemas } : (schemas[0] ?? ANYTHING);
}
