// Makes all that follows from the schemas in src/: a copy for editors, the public types, and compiled validators, so
// that starting up does not load ajv.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { declarationsOf } from './schema-types.js';

/** Each format of file, by the module whose `schema` describes it. */
const FORMATS = {
  config: '../dist/config/schema/index.js',
  'load-test': '../dist/config/load-test/schema.js',
};

/** Keywords of our own: for the types, and for the wording of errors. */
const TYPE_KEYWORDS = ['typeName', 'typeText'];
const ADVICE_KEYWORDS = ['expected', 'unknownKeyCure'];

const without = (keywords, schema) =>
  JSON.parse(JSON.stringify(schema, (key, value) => (keywords.includes(key) ? undefined : value)));

async function compile(schema, esm) {
  const { Ajv } = await import('ajv');
  const { default: standaloneCode } = await import('ajv/dist/standalone/index.js');
  const options = { allErrors: true, verbose: true, useDefaults: true, allowUnionTypes: true, inlineRefs: false };
  const ajv = new Ajv({ ...options, messages: false, keywords: ADVICE_KEYWORDS, code: { source: true, esm } });
  return standaloneCode(ajv, ajv.compile(without(TYPE_KEYWORDS, schema)));
}

/** Gives whether any types have changed. They are kept in the repository, since src/ does not compile without them. */
export async function emitSchemas() {
  let changed = false;
  for (const [name, module] of Object.entries(FORMATS)) {
    const { schema } = await import(module);
    const published = without([...TYPE_KEYWORDS, ...ADVICE_KEYWORDS], schema);
    writeFileSync(`dist/${name}.schema.json`, `${JSON.stringify(published, null, 2)}\n`);
    writeFileSync(`dist/config/${name}-validator.cjs`, await compile(schema, false));
    if (name === 'config') await emitQuickValidator(schema);
    const [path, types] = [`types/${name}.d.ts`, declarationsOf(schema)];
    if (existsSync(path) && readFileSync(path, 'utf8') === types) continue;
    writeFileSync(path, types);
    changed = true;
  }
  return changed;
}

/** Steps are most of the config's schema, and a config without any starts sooner for not loading their checks. */
async function emitQuickValidator(schema) {
  // The code for some keywords calls `require`, even in a module.
  const preamble = "import { createRequire } from 'node:module';\nconst require = createRequire(import.meta.url);\n";
  const withoutSteps = { ...schema, definitions: { ...schema.definitions, step: {} } };
  writeFileSync('dist/config/validator.js', preamble + (await compile(withoutSteps, true)));
}
