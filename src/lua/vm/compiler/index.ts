// From source to a function: fengari.ts compiles it, bytecode.ts tidies the result, and translate.ts makes JavaScript.
import type { Octets } from '../../../text/octets.js';
import { Closure, type Resume, type Routine, type Run } from '../closure.js';
import type { Prototype } from '../prototype.js';
import type { VmState } from '../state.js';
import type { LuaTable } from '../table.js';
import { Cell, LuaError } from '../values.js';
import { convert } from './bytecode.js';
import { parse } from './fengari.js';
import { translate } from './translate.js';

const MAX_CACHED_CHUNKS = 256;
const MAX_CACHED_SOURCE_BYTES = 256 * 1024;
const DUMP = /^\x1bh2mock([ \d]*):(\d+):/;

class LazyRoutine implements Routine {
  readonly prototype: Prototype;
  readonly source: Octets;
  readonly path: readonly number[];
  readonly inner: readonly LazyRoutine[];
  run: Run | undefined = undefined;
  #resume: Resume | undefined = undefined;

  constructor(prototype: Prototype, source: Octets, path: readonly number[]) {
    this.prototype = prototype;
    this.source = source;
    this.path = path;
    this.inner = prototype.functions.map((inner, at) => new LazyRoutine(inner, source, [...path, at]));
  }

  translateRun(): Run {
    this.run ??= translate(this.prototype, this.inner, false);
    return this.run;
  }

  translateResume(): Resume {
    this.#resume ??= translate(this.prototype, this.inner, true);
    return this.#resume;
  }
}

/** Many VMs load the same script or module, and compiling is the slow part. */
const compiledChunks = new Map<Octets, LazyRoutine>();

function compile(source: Octets, chunkName: Octets): LazyRoutine {
  return new LazyRoutine(convert(parse(source, chunkName), chunkName), source, []);
}

function compileOnce(source: Octets, chunkName: Octets): LazyRoutine {
  if (source.length > MAX_CACHED_SOURCE_BYTES) return compile(source, chunkName);
  const key = `${chunkName.length} ${chunkName}${source}`;
  const chunk = compiledChunks.get(key) ?? compile(source, chunkName);
  if (compiledChunks.size === MAX_CACHED_CHUNKS) compiledChunks.clear();
  compiledChunks.set(key, chunk);
  return chunk;
}

/** Throws a LuaError if the source is malformed. */
export function loadChunk(vm: VmState, source: Octets, chunkName: Octets, environment: LuaTable): Closure {
  vm.inspectsLocals ||= /[gs]etlocal/.test(source);
  const routine = isDump(source) ? undump(source) : compileOnce(source, chunkName);
  const upvalues = routine.prototype.upvalues.map(() => new Cell(undefined));
  return new Closure(routine, upvalues, environment);
}

export function isDump(source: Octets): boolean {
  return source.startsWith('\x1b');
}

/** What stands for a function's bytecode: where it is in its chunk, and that chunk's name and source. */
export function dump({ routine: { path, source, prototype } }: Closure): Octets {
  return `\x1bh2mock${path.map((at) => ` ${at}`).join('')}:${prototype.chunkName.length}:${prototype.chunkName}${source}`;
}

function undump(dumped: Octets): Routine {
  const [header, path, nameLength] = DUMP.exec(dumped) ?? [];
  let routine: LazyRoutine | undefined;
  if (header !== undefined) {
    const sourceAt = header.length + Number(nameLength);
    routine = compileOnce(dumped.slice(sourceAt), dumped.slice(header.length, sourceAt));
    for (const at of path.split(' ').slice(1)) routine = routine?.inner[Number(at)];
  }
  if (!routine) throw new LuaError('cannot load incompatible bytecode: load the source instead');
  return routine;
}
