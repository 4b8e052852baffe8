// Joins the dashboard's compiled modules and its two libraries into one file, so that the page loads nothing from elsewhere.
import { cpSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const COMPILED = 'node_modules/.cache/h2mock/dashboard/main.js';
const STYLES = ['theme', 'page', 'controls', 'list', 'request', 'editor', 'frames', 'traffic'];
const TARGET = 'dist/dashboard';

export async function bundleDashboard() {
  const { rollup } = await import('rollup');
  const libraries = {
    resolveId(id) {
      if (id === 'uplot') return fileURLToPath(import.meta.resolve('uplot/dist/uPlot.esm.js'));
      return id.startsWith('preact') ? fileURLToPath(import.meta.resolve(id)) : null;
    },
  };
  const licences = ['preact', 'uplot'].map((name) => `/*! ${name}\n${readFileSync(`node_modules/${name}/LICENSE`)}*/`);
  const joined = await rollup({ input: COMPILED, plugins: [libraries], treeshake: false });
  await joined.write({ file: `${TARGET}/main.js`, banner: licences.join('\n') });
  cpSync('src/dashboard/static', TARGET, { recursive: true });
  const sheets = ['node_modules/uplot/dist/uPlot.min.css', ...STYLES.map((name) => `src/dashboard/styles/${name}.css`)];
  writeFileSync(`${TARGET}/style.css`, sheets.map((path) => readFileSync(path)).join('\n'));
}
