// Windows can start a .cmd or .bat file only through cmd.exe, which must take no word of it for an order of its own.
import { statSync } from 'node:fs';
import { extname, join } from 'node:path';
import { UserError } from '../../../text/user-error.js';

const BATCH_FILE = /\.(cmd|bat)$/i;
const DEFAULT_EXTENSIONS = '.COM;.EXE;.BAT;.CMD';
/** No AutoRun command, `%x:~,%` understood, and `!` an ordinary character. */
const SWITCHES = ['/d', '/e:on', '/v:off', '/s', '/c'];

/** The batch file that Windows would take the name for, such as `npx.cmd` for `npx`, if it is one. */
export function findBatchFile(name: string, env: NodeJS.ProcessEnv): string | undefined {
  const folders = /[\\/]/.test(name) ? [''] : ['', ...(env.PATH ?? '').replaceAll('"', '').split(';')];
  const extensions = (env.PATHEXT ?? DEFAULT_EXTENSIONS).toLowerCase().split(';').filter(Boolean);
  const endings = extensions.includes(extname(name).toLowerCase()) ? [''] : extensions;
  const candidates = folders.flatMap((folder) => endings.map((ending) => join(folder, name + ending)));
  const found = candidates.find(isFile);
  return found !== undefined && BATCH_FILE.test(found) ? found : undefined;
}

/** For cmd.exe, to be passed on verbatim. */
export function batchArguments(file: string, args: readonly string[]): string[] {
  return [...SWITCHES, `"${[file, ...args].map(quoteWord).join(' ')}"`];
}

function isFile(path: string): boolean {
  try {
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

function quoteWord(word: string): string {
  if (/[\r\n]/.test(word)) throw new UserError(`A batch file cannot be given a line break: ${JSON.stringify(word)}.`);
  // Nothing escapes a `%` here, but an empty piece of `%cd%` behind each one keeps a variable's name from forming.
  const literal = word.replaceAll('%', '%%cd:~,%');
  // A doubled quote stays inside the quotes for cmd.exe too. Programs halve the backslashes ahead of a quote.
  return `"${literal.replace(/(\\*)("|$)/g, '$1$1$2$2')}"`;
}
