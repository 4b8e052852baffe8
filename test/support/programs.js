import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

export function onPath(program) {
  const file = process.platform === 'win32' ? `${program}.exe` : program;
  return (process.env.PATH ?? '').split(delimiter).some((folder) => existsSync(join(folder, file)));
}

/** Options that skip a test, saying why, unless all these programs are on PATH. */
export function needs(...programs) {
  const missing = programs.find((program) => !onPath(program));
  return { skip: missing !== undefined && `${missing} is not on PATH` };
}
