// Builds dist/, first installing the dependencies if this is a fresh clone.
import { spawnSync } from 'node:child_process';
import { chmodSync, existsSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { constantBindings } from './constant-bindings.js';
import { bundleDashboard } from './dashboard.js';
import { emitSchemas } from './schemas.js';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const COMMAND = 'dist/cli.js';
const LIBRARY = 'dist/index.js';
const SERVING_WORKERS = ['dist/runtime/workers/worker.js', 'dist/runtime/program/server-worker.js'];
const COMPILER = 'node_modules/typescript/bin/tsc';

function run(command, args, options) {
  const { status } = spawnSync(command, args, { stdio: 'inherit', ...options });
  if (status !== 0) process.exit(status ?? 1);
}

/** The schemas are compiled with the rest, and some of the rest is checked against the types that they give. */
async function compile() {
  const first = spawnSync(process.execPath, [COMPILER], { encoding: 'utf8' });
  let typesChanged = false;
  try {
    typesChanged = await emitSchemas();
  } finally {
    if (!typesChanged) process.stderr.write(first.stdout + first.stderr);
  }
  if (typesChanged) run(process.execPath, [COMPILER, '--noEmit']);
  else if (first.status !== 0) process.exit(first.status ?? 1);
}

/**
 * Node takes longer to load modules one by one than to start, so the command, the library and the workers that serve
 * get a joined copy of them. The entry points of other workers and threads stay as they were compiled.
 */
async function bundle() {
  const { rollup } = await import('rollup');
  const keepModuleUrls = {
    resolveImportMeta(_, { chunkId, moduleId }) {
      const path = relative(dirname(join('dist', chunkId)), moduleId).replaceAll(sep, '/');
      return `new URL('${path}', import.meta.url).href`;
    },
  };
  const input = [COMMAND, LIBRARY, ...SERVING_WORKERS];
  const external = (id) => !id.startsWith('.') && !isAbsolute(id) && !input.includes(id);
  const joined = await rollup({ input, external, plugins: [keepModuleUrls, await keepRealTime(), constantBindings] });
  await joined.write({
    dir: 'dist',
    entryFileNames: ({ facadeModuleId }) => relative('dist', facadeModuleId).replaceAll(sep, '/'),
    chunkFileNames: 'bundled/[hash].js',
    minifyInternalExports: false,
    manualChunks: startUpChunks(),
  });
  chmodSync(COMMAND, 0o755);
}

/**
 * Left to itself, rollup cuts what every mock needs into 80 files, by who else shares each part. This makes it four, by
 * layer, so that the other commands can still load only the lower ones.
 */
function startUpChunks() {
  const roots = ['mock', 'load-config', 'serving/local-backend'].map((name) => `dist/runtime/${name}.js`);
  const layers = { engines: ['h1', 'h2', 'http', 'net', 'text'], config: ['config', 'grpc', 'store', 'upstream'] };
  let chunks;
  return (id, { getModuleInfo }) => {
    function importedBy(paths) {
      const found = new Set(paths.map((path) => resolve(path)));
      for (const each of found) for (const next of getModuleInfo(each).importedIds) found.add(next);
      return [...found];
    }
    const layerOf = (module) =>
      Object.keys(layers).find((name) => layers[name].includes(relative('dist', module).split(sep)[0]));
    chunks ??= new Map([
      ...importedBy(roots).map((module) => [module, layerOf(module) ?? 'serving']),
      ...importedBy([COMMAND])
        .slice(1)
        .map((module) => [module, 'base']),
    ]);
    return chunks.get(id);
  };
}

/** Has each module import the timers and clocks that it would find as globals, which a user's test may fake. */
async function keepRealTime() {
  const source = resolve('dist/text/real-time.js');
  const names = Object.keys(await import(pathToFileURL(source)));
  return {
    transform(code, id) {
      if (id === source) return null;
      const imported = this.parse(code).body.flatMap((node) =>
        node.type === 'ImportDeclaration' ? node.specifiers : [],
      );
      const used = names.filter((name) => code.includes(name) && !imported.some(({ local }) => local.name === name));
      if (used.length === 0) return null;
      return `${code.replaceAll('process.hrtime', 'hrtime')}\nimport { ${used} } from ${JSON.stringify(source)};\n`;
    },
  };
}

/** Jest has a `require` of its own, which cannot load an ES module. These entry points use Node's. */
function emitRequirable() {
  const code = `const { getBuiltinModule } = require('node:vm').runInThisContext('process');
module.exports = getBuiltinModule('node:module').createRequire(__filename)('./index.js');
`;
  for (const folder of ['dist', 'dist/h2']) writeFileSync(`${folder}/index.cjs`, code);
}

// npm builds a git dependency in a temporary clone. Under -g it installs that clone over the real target, and deletes it.
if (process.env._PACOTE_NO_PREPARE_ && process.env.npm_config_global === 'true') {
  console.error('npm cannot build from git under -g. Run "npm pack git+URL", and "npm install -g" the file it makes.');
  process.exit(1);
}

// The flags undo what an enclosing `npm install -g` or `npm pack --dry-run` passes down through the environment.
const INSTALL = 'npm ci --ignore-scripts --include=dev --global=false --dry-run=false --no-audit --no-fund';
if (!existsSync(COMPILER)) run(INSTALL, [], { shell: true, stdio: ['ignore', 2, 2] });

rmSync('dist', { recursive: true, force: true });
await compile();
await bundle();
emitRequirable();
run(process.execPath, [COMPILER, '--project', 'src/dashboard', '--noCheck']);
await bundleDashboard();
