// Configs that a command writes.
import { writeFileSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve, sep } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { dump } from 'js-yaml';
import type { AnyConfig } from '../config/mock-config.js';
import { fileErrorReason } from '../text/file-error.js';
import { UserError } from '../text/user-error.js';

/** Throws a `UserError`. */
export function createConfigFile(file: string, text: string, force: boolean): void {
  try {
    writeFileSync(file, text, { flag: force ? 'w' : 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'EEXIST') {
      throw new UserError(`${file} exists already. Name another file, or add --force to replace it.`);
    }
    throw new UserError(`Cannot write ${file}: ${fileErrorReason(error)}.`);
  }
}

/** YAML or JSON, by the file's name, in a form that editors can complete. */
export function configText(config: AnyConfig, file: string): string {
  const $schema = schemaReference(dirname(resolve(file)));
  if (!/\.ya?ml$/i.test(file)) return `${JSON.stringify({ $schema, ...config }, null, 2)}\n`;
  // The dumper would leave `a {{ b }}` without the quotes that our reader asks for.
  const forceQuotes = stringsIn(config).some((text) => /^[^{\n][^\n]*$/.test(text) && text.includes('{{'));
  const yaml = dump(config, { quotingType: '"', lineWidth: -1, noRefs: true, forceQuotes });
  return `# yaml-language-server: $schema=${$schema}\n${yaml}`;
}

/** The keys that name a schema, with paths from the config's folder. */
export function protoKeys(protos: readonly string[], roots: readonly string[] | undefined, file: string): AnyConfig {
  const from = (paths: readonly string[]): string | string[] => {
    const found = paths.map((path) => relative(dirname(resolve(file)), path).replaceAll(sep, '/') || '.');
    return found.length === 1 ? found[0] : found;
  };
  return { proto: from(protos), ...(roots && { 'proto-path': from(roots) }) };
}

function stringsIn(value: unknown): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(stringsIn) : [];
}

/** Relative if h2mock is installed in the config's own project, so that the config can be shared. */
function schemaReference(folder: string): string {
  const schema = fileURLToPath(new URL('../config.schema.json', import.meta.url));
  const path = relative(folder, schema);
  const inProject = !isAbsolute(path) && /^(\.\.[/\\])*(node_modules|dist)[/\\]/.test(path);
  return inProject ? `${path.startsWith('..') ? '' : './'}${path.replaceAll(sep, '/')}` : pathToFileURL(schema).href;
}
