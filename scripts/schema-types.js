// Writes a schema as TypeScript, with its descriptions as comments. src/config/schema/parts.ts has the forms it knows.

const PREAMBLE = `// The build writes this file from a schema in src/. Change that, not this.

/** Keys that start with \`_\` are ignored: they hold comments and settings that are switched off. */
export interface Annotated {
  [ignored: \`_\${string}\`]: unknown;
}
`;

const SCALARS = { string: 'string', integer: 'number', number: 'number', boolean: 'boolean', null: 'null' };

export function declarationsOf(root) {
  const declared = new Map();

  function typeOf(schema) {
    const { $ref, typeName } = schema;
    if ($ref !== undefined) return typeOf(root.definitions[$ref.split('/').at(-1)]);
    if (typeName === undefined) return spellOut(schema);
    if (!declared.has(typeName)) {
      declared.set(typeName, '');
      const type = spellOut(schema);
      const [, members] = /^(\{\n(?: .*\n)*\}) & Annotated$/.exec(type) ?? [];
      const declaration = members
        ? `interface ${typeName} extends Annotated ${members}`
        : `type ${typeName} = ${type};`;
      declared.set(typeName, `${commentOf(schema)}export ${declaration}\n`);
    }
    return typeName;
  }

  function spellOut(schema) {
    if (schema.typeText !== undefined) return schema.typeText;
    if (schema.const !== undefined) return literal(schema.const);
    const branches = [schema, ...(schema.allOf ?? [])].flatMap((part) => [part.then, part.else]).filter(Boolean);
    if (branches.length > 0) return [...new Set(branches.map(typeOf))].join(' | ');
    const types = [schema.type ?? 'unknown'].flat();
    const words = schema.enum ?? (types.length > 1 ? schema.examples : undefined);
    const spell = (type) => {
      if (type === 'object') return objectOf(schema);
      if (type === 'array') return `ReadonlyArray<${typeOf(schema.items)}>`;
      return type === 'string' && words ? words.map(literal).join(' | ') : (SCALARS[type] ?? type);
    };
    return types.map(spell).join(' | ');
  }

  function objectOf({ properties = {}, required = [], additionalProperties: others }) {
    if (others) return `{ [key: string]: ${typeOf(others)} }`;
    const members = Object.entries(properties).map(([key, schema]) => {
      const name = /^[\w$]+$/.test(key) ? key : literal(key);
      return `${commentOf(schema)}${name}${required.includes(key) ? '' : '?'}: ${typeOf(schema)};`;
    });
    return `{\n${members.join('\n').replace(/^/gm, '  ')}\n} & Annotated`;
  }

  for (const schema of [root, ...Object.values(root.definitions ?? {})]) typeOf(schema);
  return [PREAMBLE, ...declared.values()].join('\n');
}

function literal(value) {
  return typeof value === 'string' ? `'${value}'` : JSON.stringify(value);
}

function commentOf({ description, default: byDefault }) {
  if (description === undefined) return '';
  const isWorthSaying = byDefault !== undefined && byDefault !== '' && typeof byDefault !== 'object';
  return `/** ${description.replaceAll('*/', '*\\/')}${isWorthSaying ? ` Default: ${literal(byDefault)}.` : ''} */\n`;
}
