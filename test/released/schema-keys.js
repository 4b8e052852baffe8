// Lists what a JSON Schema lets a user write, whatever the schema's own structure.

/** Such as `Service[].Request.name`, and `no-tls-proto=h2c` for each value of an enum. A recursion is followed once. */
export function schemaKeys(root) {
  const keys = new Set();
  function visit(schema, path, references) {
    if (typeof schema !== 'object') return;
    const { $ref, properties = {}, items, allOf = [], anyOf = [], oneOf = [] } = schema;
    if ($ref !== undefined && !references.includes($ref)) {
      const target = $ref.split('/').reduce((node, step) => (step === '#' ? node : node[step]), root);
      visit(target, path, [...references, $ref]);
    }
    for (const value of schema.enum ?? []) keys.add(`${path}=${value}`);
    for (const [name, member] of Object.entries(properties)) {
      const key = path === '' ? name : `${path}.${name}`;
      keys.add(key);
      visit(member, key, references);
    }
    visit(items, `${path}[]`, references);
    for (const branch of [...allOf, ...anyOf, ...oneOf, schema.then, schema.else]) visit(branch, path, references);
  }
  visit(root, '', []);
  return [...keys];
}
