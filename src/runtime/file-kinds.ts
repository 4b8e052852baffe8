// Tells the kinds of file that users name apart, so that one given to the wrong command is sent to the right one.
import { existsSync, readdirSync, statSync } from 'node:fs';
import { fileSource } from '../config/source.js';
import { toUtf8 } from '../text/decode.js';
import { readTextFile } from '../text/read-file.js';
import { shellWord } from '../text/shell-word.js';
import { UserError } from '../text/user-error.js';

export type FileKind = 'config' | 'openapi' | 'proto' | 'load-test' | 'lua' | 'csv' | 'certificate';

const KINDS: Readonly<Record<FileKind, { readonly noun: string; use(file: string): string }>> = {
  config: { noun: 'a config', use: (file) => `Serve it with: h2mock ${file}` },
  openapi: { noun: 'an OpenAPI document', use: (file) => `Serve it with: h2mock ${file}` },
  proto: { noun: 'a protobuf schema', use: (file) => `Serve it with: h2mock ${file}` },
  'load-test': { noun: 'a load test', use: (file) => `Run it with: h2mock load --config-file ${file}` },
  lua: {
    noun: 'a Lua script',
    use: (file) => `Name it as the "lua" of a reply, or run it with: h2mock --script=${file}`,
  },
  csv: {
    noun: 'a CSV file',
    use: () =>
      'Name it as the "user-variables-input-file" of a load test, and run that with: h2mock load --config-file FILE',
  },
  certificate: {
    noun: 'a certificate or a key',
    use: () => 'A config names it as "cert-file" or "private-key-file", and a client as --cacert, --cert or --key.',
  },
};

/** What has no mark of another kind counts as a config, and so does what cannot be read: its loader says why. */
export function kindOfFile(path: string): FileKind {
  if (/\.(proto|protoset|binpb|pb|desc)$/i.test(path)) return 'proto';
  try {
    const stats = statSync(path);
    if (stats.isDirectory()) return holdsProtos(path) ? 'proto' : 'config';
    // A pipe can be read only once.
    return stats.isFile() ? kindOfText(toUtf8(readTextFile(path)).toString('latin1'), path) : 'config';
  } catch {
    return 'config';
  }
}

/** Throws a `UserError` if the path is surely a file of another kind. `what` is as in "not a config". */
export function refuseOtherKinds(path: string, what: string, wanted: readonly FileKind[] = []): void {
  if (!existsSync(path) || !statSync(path).isFile()) return;
  const kind = kindOfFile(path);
  if (wanted.includes(kind) || (kind === 'config' && !servesSomething(topLevelOf(path)))) return;
  throw wrongKindError(path, kind, what);
}

export function wrongKindError(path: string, kind: FileKind, what: string): UserError {
  return new UserError(`${path} is ${nounOf(kind)}, not ${what}. ${KINDS[kind].use(shellWord(path))}`);
}

export function nounOf(kind: FileKind): string {
  return KINDS[kind].noun;
}

function holdsProtos(folder: string): boolean {
  return readdirSync(folder, { recursive: true, encoding: 'utf8' }).some((name) => name.endsWith('.proto'));
}

function kindOfText(text: string, path: string): FileKind {
  // A config in JSON may have any name.
  if (!/^\s*(?:\{|\/[/*])/.test(text)) {
    if (/\.lua$/i.test(path)) return 'lua';
    if (/\.csv$/i.test(path)) return 'csv';
    if (/\.(pem|crt|cer|key|der|p12|pfx)$/i.test(path) || /^-----BEGIN /m.test(text)) return 'certificate';
  }
  if (isOpenApi(text, path)) return 'openapi';
  return isLoadTest(text, path) ? 'load-test' : 'config';
}

/** A config's `openapi` is a path, and a document's is a version. The search spares most files a second parsing. */
function isOpenApi(text: string, path: string): boolean {
  if (/^["']?(openapi|swagger)["']? *: *["']?\d+(\.\d+)*["']?\s/m.test(text)) return true;
  if (!/"(openapi|swagger)"\s*:\s*"\d+\.\d/.test(text)) return false;
  const { openapi, swagger } = topLevelOf(path);
  return /^\d+\.\d[\d.]*$/.test(`${openapi ?? swagger}`);
}

/** h2loadrunner's earliest files have `scenario`, and should hear of that format too. */
function isLoadTest(text: string, path: string): boolean {
  if (!/"(?:Scenarios|scenario)"\s*:|^Scenarios\s*:/m.test(text)) return false;
  const keys = topLevelOf(path);
  return ('Scenarios' in keys || 'scenario' in keys) && !servesSomething(keys);
}

function servesSomething(keys: Readonly<Record<string, unknown>>): boolean {
  const namesDocuments = 'openapi' in keys && !/^"?\d+(\.\d|"?$)/.test(JSON.stringify(keys.openapi));
  return namesDocuments || ['Service', 'services', 'proto', 'fallback'].some((key) => key in keys);
}

/** Empty if the file is neither JSON nor YAML. */
function topLevelOf(path: string): Readonly<Record<string, unknown>> {
  try {
    return Object(fileSource(path, { lenient: true }).value);
  } catch (error) {
    if (error instanceof UserError) return {};
    throw error;
  }
}
