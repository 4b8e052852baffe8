// Translates the instructions that make, read and write tables.
import type { Instruction, Operand } from '../prototype.js';
import type { Translation, Writer } from './writer.js';

const ITEMS_PER_SETLIST = 50;

/** Only a table has `entries` or a `list`, so reading those is also the check of its type. */
export function read(w: Writer, object: string, key: Operand, target: number): Translation {
  const name = w.read(key);
  const field = w.field(key);
  const found = field
    ? `(e=${object}?.entries)?.[i=${field}.hint]===${name}&&(v=e[i+1])!==undefined`
    : `${w.areOfType('number', key)}&&${name}>0&&(v=${object}?.list?.[${name}-1])!==undefined`;
  const otherwise = `index(${w.here},${object},${name},${field})`;
  return { attempt: w.isBrief ? otherwise : `${found}?v:${otherwise}`, finish: w.write(target, 'v') };
}

export function write(w: Writer, object: string, { left: key, right }: Instruction): Translation {
  const [name, value] = [w.read(key), w.read(right)];
  const field = w.field(key);
  const found = field
    ? `(e=${object}?.entries)?.[i=${field}.hint]===${name}&&e[++i]!==undefined`
    : `${w.areOfType('number', key)}&&${name}>0&&(e=${object}?.list)?.[i=${name}-1]!==undefined`;
  const otherwise = `assign(${w.here},${object},${name},${value},${field})`;
  return {
    attempt: w.isBrief ? otherwise : `${value}!==undefined&&${found}?void(e[i]=${value}):${otherwise}`,
    finish: '',
  };
}

/** A method is seldom the object's own, so this goes straight to the search. */
export function readMethod(w: Writer, { a, left, right }: Instruction): Translation {
  return {
    attempt: `index(${w.here},${w.read(left)},${w.read(right)},${w.field(right)})`,
    finish: w.write(a + 1, w.read(left)) + w.write(a, 'v'),
  };
}

export function create(w: Writer, { a }: Instruction): Translation {
  const entries = w.layouts.keysOf(w.pc).map((key) => `${w.value(key)},undefined`);
  return w.write(a, `new LuaTable([],[${entries}])`);
}

export function writeToRegister(w: Writer, instruction: Instruction): Translation {
  const { a, right } = instruction;
  const position = w.layouts.positionOf(w.pc);
  return position === undefined ? write(w, w.read(a), instruction) : `${w.read(a)}.fill(${position},${w.read(right)});`;
}

export function setItems(w: Writer, { a, b, c }: Instruction): Translation {
  const items = b > 0 ? w.readAll(a + 1, b) : [...w.readUpToOpen(a + 1), '...listOf(v)'];
  return `${w.read(a)}.setItems(${(c - 1) * ITEMS_PER_SETLIST + 1},[${items}]);`;
}
