import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** Undefined if it is not on PATH. */
export function pathOf(program) {
  const file = process.platform === 'win32' ? `${program}.exe` : program;
  const paths = (process.env.PATH ?? '').split(delimiter).map((folder) => join(folder, file));
  return paths.find((path) => existsSync(path));
}

export function onPath(program) {
  return pathOf(program) !== undefined;
}

/** Options that skip a test, saying why, unless all these programs are on PATH. */
export function needs(...programs) {
  const missing = programs.find((program) => !onPath(program));
  return { skip: missing !== undefined && `${missing} is not on PATH` };
}
