// A rollup plugin. V8 reads whatever a module imports or exports from a cell at each use, since it might change. Ours
// never do, so each chunk works on constants of its own, which the compiler can fold: a tenth of a request's cost.

export const constantBindings = {
  renderChunk(code) {
    let result = '';
    let copied = 0;
    for (const node of this.parse(code).body) {
      const replacement = rewrite(node);
      if (replacement === undefined) continue;
      result += code.slice(copied, node.start) + replacement;
      copied = node.end;
    }
    return result + code.slice(copied);
  },
};

function rewrite({ type, specifiers, source }) {
  if (!specifiers?.length) return undefined;
  const list = (write) => specifiers.map(write).join(', ');
  if (type === 'ImportDeclaration' && source.value.startsWith('.') && specifiers.every(({ imported }) => imported)) {
    const imports = list(({ imported, local }) => `${imported.name} as import$${local.name}`);
    return `import { ${imports} } from ${source.raw}; const ${list(({ local }) => `${local.name} = import$${local.name}`)};`;
  }
  if (type !== 'ExportNamedDeclaration' || source) return undefined;
  const copies = list(({ local, exported }) => `export$${exported.name} = ${local.name}`);
  return `const ${copies}; export { ${list(({ exported }) => `export$${exported.name} as ${exported.name}`)} };`;
}
