// How fengari is loaded, and why not simply with `import`.
//
// fengari's compiler and its bytecode loop are good. Its data model is a poor fit: integers wrap at 32 bits, each
// string is a typed array that is hashed byte by byte, and every call allocates and deletes stack cells. So its
// source files are evaluated here, unchanged and outside Node's module cache, in two separate sets:
//
// - compiler.ts takes a whole private fengari, and uses it only to turn source into bytecode.
// - interpreter.ts takes lvm.js alone, and answers that file's `require` calls with this folder's values, tables and
//   call stack.
//
// A fengari that the host program loads for itself shares nothing with either. Both sets lean on fengari's internals,
// which is why package.json pins its exact version.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { compileFunction } from 'node:vm';

const nodeRequire = createRequire(import.meta.url);

/** Gives the exports of one of fengari's files, such as `./lvm.js`. */
type FengariLoader = <Exports>(file: string) => Exports;

interface LoaderOptions {
  /** What to hand out in place of these files. */
  readonly substitutes?: Readonly<Record<string, object>>;
  /** For each file, a top-level name that it should export besides its own choice. */
  readonly reveal?: Readonly<Record<string, string>>;
}

/** Starts a new set of fengari's modules. */
export function fengariLoader({ substitutes = {}, reveal = {} }: LoaderOptions): FengariLoader {
  const loaded = new Map<string, object>(Object.entries(substitutes));

  function load<Exports>(file: string): Exports {
    if (!file.startsWith('./')) return nodeRequire(file);
    if (!loaded.has(file)) {
      const exports = {};
      loaded.set(file, exports);
      const filename = nodeRequire.resolve(`fengari/src/${file}`);
      const epilogue = file in reveal ? `\nmodule.exports.${reveal[file]} = ${reveal[file]};` : '';
      compileFunction(readFileSync(filename, 'utf8') + epilogue, ['module', 'require'], { filename })(
        { exports },
        load,
      );
    }
    return loaded.get(file) as Exports;
  }

  return load;
}
