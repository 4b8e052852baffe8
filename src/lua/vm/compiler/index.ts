// From source to a function: fengari.ts compiles it, bytecode.ts tidies the result, and translate.ts makes JavaScript.
import type { Octets } from '../../../text/octets.js';
import { Closure, type Resume, type Routine, type Run } from '../closure.js';
import type { Prototype } from '../prototype.js';
import type { VmState } from '../state.js';
import type { LuaTable } from '../table.js';
import { convert } from './bytecode.js';
import { parse } from './fengari.js';
import { translate } from './translate.js';

const MAX_CACHED_CHUNKS = 256;
const MAX_CACHED_SOURCE_BYTES = 256 * 1024;

class LazyRoutine implements Routine {
  readonly prototype: Prototype;
  run: Run | undefined = undefined;
  #resume: Resume | undefined = undefined;
  readonly #inner: readonly Routine[];

  constructor(prototype: Prototype) {
    this.prototype = prototype;
    this.#inner = prototype.functions.map((inner) => new LazyRoutine(inner));
  }

  translateRun(): Run {
    this.run ??= translate(this.prototype, this.#inner, false);
    return this.run;
  }

  translateResume(): Resume {
    this.#resume ??= translate(this.prototype, this.#inner, true);
    return this.#resume;
  }
}

/** Many VMs load the same script or module, and compiling is the slow part. */
const compiledChunks = new Map<Octets, Routine>();

function compile(source: Octets, chunkName: Octets): Routine {
  return new LazyRoutine(convert(parse(source, chunkName), chunkName));
}

function compileOnce(source: Octets, chunkName: Octets): Routine {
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
  return new Closure(compileOnce(source, chunkName), [], environment);
}
