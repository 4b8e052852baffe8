import { unlinkSync } from 'node:fs';
import type { Octets } from '../../text/octets.js';
import { type Arguments, addressOf, type HostFunction } from '../vm/arguments.js';
import { asString } from '../vm/numbers.js';
import { LuaTable } from '../vm/table.js';
import { LuaUserdata } from '../vm/userdata.js';
import { type HostResult, type LuaValue, NO_VALUES } from '../vm/values.js';
import { base } from './base.js';
import { Command, type Device, openDevice } from './device.js';
import { LuaFile } from './file.js';
import { attempt, failure, type Library, pathBytes } from './library.js';
import { createTemporaryFile } from './os.js';

type Handle = LuaUserdata<LuaFile>;

/** A number of bytes, or the letter of `*n`, `*l`, `*L` or `*a`. */
type ReadFormat = number | string;

function usable(args: Arguments, file: LuaFile): LuaFile {
  if (file.closed) throw args.error('attempt to use a closed file');
  return file;
}

function self(args: Arguments): LuaFile {
  return usable(args, args.userdata(1, LuaFile, 'FILE*'));
}

function readFormats(args: Arguments, first: number): ReadFormat[] {
  const formats = args.rest(first).map((value, index) => {
    const format = typeof value === 'number' ? Math.trunc(value) : /^\*?([nlLa])/.exec(args.string(first + index))?.[1];
    if (format === undefined) throw args.argumentError(first + index, 'invalid format');
    return format;
  });
  return formats.length > 0 ? formats : ['l'];
}

function readOne(file: LuaFile, format: ReadFormat): LuaValue {
  if (typeof format === 'number') return file.readBytes(format);
  if (format === 'a') return file.readAll();
  return format === 'n' ? file.readNumber() : file.readLine(format === 'L');
}

function read(file: LuaFile, formats: readonly ReadFormat[]): LuaValue[] {
  const values: LuaValue[] = [];
  try {
    for (const format of formats) {
      values.push(readOne(file, format));
      if (values.at(-1) === undefined) break;
    }
  } catch (thrown) {
    return failure(thrown);
  }
  return values;
}

function lines(file: LuaFile, formats: readonly ReadFormat[], closeAtEnd: boolean): HostFunction {
  return (args) => {
    const values = read(usable(args, file), formats);
    if (values[0] !== undefined) return values;
    if (typeof values[1] === 'string') throw args.error(values[1]);
    if (closeAtEnd) file.close();
    return NO_VALUES;
  };
}

function write(args: Arguments, file: LuaFile, first: number): HostResult {
  let bytes = '';
  for (let position = first; position <= args.count; position++) bytes += args.string(position);
  return attempt(() => {
    file.write(bytes);
    return true;
  });
}

function close(file: LuaFile): HostResult {
  if (file.standard) return [undefined, 'cannot close standard file'];
  return attempt(() => {
    file.close();
    return true;
  });
}

/** Writes are not buffered, so there is nothing to flush or to configure. */
function checkOpen(args: Arguments): boolean {
  return !self(args).closed;
}

const methods: Library = {
  read: (args) => read(self(args), readFormats(args, 2)),
  lines: (args) => lines(self(args), readFormats(args, 2), false),
  write: (args) => write(args, self(args), 2),
  close: (args) => close(self(args)),
  seek: (args) => attempt(() => self(args).seek(args.option(2, ['set', 'cur', 'end'], 'cur'), args.integer(3, 0))),
  __gc: (args) => close(self(args)),
  flush: checkOpen,
  setvbuf: checkOpen,
  __tostring(args) {
    const file = args.userdata(1, LuaFile, 'FILE*');
    return `file (${file.closed ? 'closed' : addressOf(file)})`;
  },
};

function openTemporary(): Device {
  const path = createTemporaryFile();
  const device = openDevice(path, 'w+');
  unlinkSync(pathBytes(path));
  return device;
}

function openOrThrow(args: Arguments, mode: string): LuaFile {
  const path = args.string(1);
  try {
    return new LuaFile(openDevice(path, mode));
  } catch (thrown) {
    throw args.argumentError(1, failure(thrown, path)[1]);
  }
}

function type(args: Arguments): Octets | undefined {
  const value = args.any(1);
  if (!(value instanceof LuaUserdata && value.data instanceof LuaFile)) return undefined;
  return value.data.closed ? 'closed file' : 'file';
}

/** Each VM has its own default input and output. */
export function ioLibrary(): Record<string, LuaValue> {
  const metatable = LuaTable.fromRecord(methods);
  metatable.set('__index', metatable);
  const wrap = (file: LuaFile): Handle => new LuaUserdata(file, metatable);
  const open = (device: () => Device, name?: Octets): HostResult => attempt(() => wrap(new LuaFile(device())), name);
  const [stdin, stdout, stderr] = [LuaFile.stdin, LuaFile.stdout, LuaFile.stderr].map(wrap);
  const defaults = { r: stdin, w: stdout };
  const current = (args: Arguments, mode: 'r' | 'w'): LuaFile => usable(args, defaults[mode].data);

  function choose(args: Arguments, mode: 'r' | 'w'): Handle {
    const choice = args.get(1);
    if (typeof choice === 'string') defaults[mode] = wrap(openOrThrow(args, mode));
    else if (choice !== undefined && checkOpen(args)) defaults[mode] = choice as Handle;
    return defaults[mode];
  }

  const functions: Library = {
    type,
    open: (args) => open(() => openDevice(args.string(1), args.string(2, 'r')), args.string(1)),
    popen: (args) => open(() => new Command(args.string(1), args.string(2, 'r')), args.string(1)),
    tmpfile: () => open(openTemporary),
    input: (args) => choose(args, 'r'),
    output: (args) => choose(args, 'w'),
    read: (args) => read(current(args, 'r'), readFormats(args, 1)),
    write: (args) => write(args, current(args, 'w'), 1),
    flush: (args) => !current(args, 'w').closed,
    close: (args) => close(args.count === 0 ? current(args, 'w') : self(args)),
    lines(args) {
      const named = args.get(1) !== undefined;
      return lines(named ? openOrThrow(args, 'r') : current(args, 'r'), readFormats(args, 2), named);
    },
  };
  return Object.assign(functions, { stdin, stdout, stderr });
}

/** A line goes out in one write, so that lines from several workers do not mix. As in C, a failure is ignored. */
export function print(args: Arguments): HostResult {
  const tostring = args.index(args.frame.thread.globals, 'tostring') ?? base.tostring;
  const line = args.rest(1).map((value) => {
    const text = asString(args.apply(tostring, [value]));
    if (text === undefined) throw args.error("'tostring' must return a string to 'print'");
    return text;
  });
  attempt(() => void LuaFile.stdout.write(`${line.join('\t')}\n`));
  return NO_VALUES;
}
