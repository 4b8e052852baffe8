// Checks that the folders of src/ import one way only. The linter finds cycles between files.
import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';

/** Highest first. A folder may import from the rows below its own. */
const LAYERS = [
  ['cli', 'dashboard', 'index'],
  ['runtime'],
  ['lua', 'observe', 'openapi', 'tools'],
  ['server'],
  ['router'],
  ['config', 'upstream'],
  ['grpc', 'store'],
  ['net'],
  ['h1'],
  ['http'],
  ['text'],
  ['h2'],
];

/** What a folder does without, though it lies below. */
const IO = /^node:(net|tls|http|https|fs|dns|stream|child_process)\b/;
const FORBIDDEN = {
  dashboard: /^(?!dashboard$|preact|uplot$)/,
  h2: IO,
  h1: new RegExp(`${IO.source}|^h2$`),
  router: /^(h1|h2|net|node:(net|tls))$/,
};

function folderOf(path) {
  return path.split('/')[0].replace(/(\.d)?\.[jt]s$/, '');
}

function faultOf(folder, target) {
  if (target === 'node:http2') return 'h2mock has its own HTTP/2';
  if (target === 'fengari' || target.startsWith('fengari/')) return folder === 'lua' ? undefined : 'only src/lua may';
  if (FORBIDDEN[folder]?.test(target)) return `src/${folder} must do without it`;
  const [own, other] = [folder, target].map((name) => LAYERS.findIndex((row) => row.includes(name)));
  if (own < 0) return `src/${folder} has no layer yet: give it one in scripts/check-imports.js`;
  return other >= 0 && other <= own && target !== folder ? `src/${target} is not below src/${folder}` : undefined;
}

const files = readdirSync('src', { recursive: true }).map((path) => path.replaceAll(sep, '/'));
for (const file of files.filter((path) => /\.tsx?$/.test(path))) {
  const source = readFileSync(`src/${file}`, 'utf8');
  for (const [, specifier] of source.matchAll(/(?:\bfrom |\bimport\(|\bgetBuiltinModule\()'([^']+)'/g)) {
    // The types of the admin API are all that the dashboard knows of the rest.
    if (file.startsWith('dashboard/') && specifier.endsWith('/runtime/admin/api.js')) continue;
    const target = specifier.startsWith('.') ? folderOf(posix.join(posix.dirname(file), specifier)) : specifier;
    const fault = faultOf(folderOf(file), target);
    if (fault === undefined) continue;
    console.error(`src/${file} imports ${specifier}: ${fault}`);
    process.exitCode = 1;
  }
}
