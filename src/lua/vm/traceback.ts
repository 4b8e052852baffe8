// What frames tell about themselves.
import type { Octets } from '../../text/octets.js';
import { prototypeOf } from './closure.js';
import { type Frame, pcOf } from './frame.js';
import { calleeName, type VariableName } from './names.js';
import { shortChunkName } from './prototype.js';
import { LuaError } from './values.js';

const TRACEBACK_HEAD = 12;
const TRACEBACK_TAIL = 10;

export function lineOf(frame: Frame): number {
  return prototypeOf(frame.callee)?.code[pcOf(frame)].line ?? -1;
}

/** `file:line: `, or nothing for a host function. */
function positionOf(frame: Frame): Octets {
  const prototype = prototypeOf(frame.callee);
  return prototype ? `${shortChunkName(prototype.chunkName)}:${lineOf(frame)}: ` : '';
}

/** An error that starts with a frame's position. */
export function errorAt(frame: Frame | undefined, message: Octets): LuaError {
  return new LuaError((frame ? positionOf(frame) : '') + message);
}

/** What a frame's code calls the function that it is calling. */
export function nameOfCallee(caller: Frame | undefined): VariableName | undefined {
  const prototype = prototypeOf(caller?.callee);
  return caller && prototype && calleeName(prototype, pcOf(caller));
}

export function traceback(innermost: Frame | undefined): Octets {
  const frames: Frame[] = [];
  for (let frame = innermost; frame?.outer; frame = frame.outer) frames.push(frame);
  const lines =
    frames.length > TRACEBACK_HEAD + TRACEBACK_TAIL
      ? [...frames.slice(0, TRACEBACK_HEAD).map(describe), '...', ...frames.slice(-TRACEBACK_TAIL).map(describe)]
      : frames.map(describe);
  return ['stack traceback:', ...lines].join('\n\t');
}

function describe(frame: Frame): Octets {
  const prototype = prototypeOf(frame.callee);
  const name = nameOfCallee(frame.outer);
  const position = positionOf(frame);
  if (name) return `${position || '[C]: '}in function '${name.name}'`;
  if (!prototype) return '[C]: ?';
  if (prototype.firstLine === 0) return `${position}in main chunk`;
  return `${position}in function <${shortChunkName(prototype.chunkName)}:${prototype.firstLine}>`;
}
