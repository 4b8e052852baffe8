// What a Lua file reads from and writes to. Writes are never buffered, so however the process ends, none is lost.
import {
  closeSync,
  constants,
  existsSync,
  fstatSync,
  openSync,
  readSync,
  type Stats,
  statSync,
  writeSync,
} from 'node:fs';
import { patiently } from '../../net/standard-streams.js';
import type { Octets } from '../../text/octets.js';
import { pathBytes, systemError } from './library.js';
import { runShell } from './os.js';

export type Whence = 'set' | 'cur' | 'end';

export interface Device {
  /** Some more bytes; none at the end. */
  read(): Octets;
  write(bytes: Octets): void;
  /** Moves to, and returns, an offset from one of three places. */
  seek(whence: Whence, offset: number): number;
  close(): void;
}

const MAX_HELD_DESCRIPTORS = 128;
/** Opening a file again must not empty it. */
const REOPENING_FLAGS: Readonly<Record<string, number>> = { w: constants.O_WRONLY, 'w+': constants.O_RDWR };

const chunk = Buffer.allocUnsafe(64 * 1024);

function readChunk(fd: number, offset: number | null): Octets {
  return chunk.toString(
    'latin1',
    0,
    patiently(() => readSync(fd, chunk, 0, chunk.length, offset)),
  );
}

function writeAll(fd: number, bytes: Octets, offset: number | null): void {
  const buffer = Buffer.from(bytes, 'latin1');
  for (let done = 0; done < buffer.length; ) {
    done += patiently(() => writeSync(fd, buffer, done, buffer.length - done, offset === null ? null : offset + done));
  }
}

/** A pipe, a terminal or a standard stream. */
export class Stream implements Device {
  readonly #fd: number;

  constructor(fd: number) {
    this.#fd = fd;
  }

  read(): Octets {
    return readChunk(this.#fd, null);
  }

  write(bytes: Octets): void {
    writeAll(this.#fd, bytes, null);
  }

  seek(): number {
    throw systemError('ESPIPE');
  }

  close(): void {
    closeSync(this.#fd);
  }
}

/**
 * Scripts drop files unclosed, and V8 collects them too late to keep the process from running out of descriptors.
 * So only the files opened most recently hold one; the others open their path again if they are used.
 */
class RegularFile implements Device {
  static readonly #holders = new Set<RegularFile>();
  readonly #path: Buffer;
  readonly #flags: string;
  readonly #inode: number;
  #fd: number | undefined;
  /** Node has no `lseek`. */
  #offset: number;

  constructor(path: Buffer, flags: string, fd: number, { ino, size }: Stats) {
    this.#path = path;
    this.#flags = flags.replace('x', '');
    this.#inode = ino;
    this.#offset = this.#flags === 'a' ? size : 0;
    this.#hold(fd);
  }

  read(): Octets {
    const bytes = readChunk(this.#descriptor(), this.#offset);
    this.#offset += bytes.length;
    return bytes;
  }

  write(bytes: Octets): void {
    const appends = this.#flags[0] === 'a';
    writeAll(this.#descriptor(), bytes, appends ? null : this.#offset);
    this.#offset = appends ? this.seek('end', 0) : this.#offset + bytes.length;
  }

  seek(whence: Whence, offset: number): number {
    let target = offset;
    if (whence === 'cur') target += this.#offset;
    if (whence === 'end') target += fstatSync(this.#descriptor()).size;
    if (target < 0 || !Number.isSafeInteger(target)) throw systemError('EINVAL');
    this.#offset = target;
    return target;
  }

  close(): void {
    const fd = this.#fd;
    this.#fd = undefined;
    RegularFile.#holders.delete(this);
    if (fd !== undefined) closeSync(fd);
  }

  #descriptor(): number {
    if (this.#fd !== undefined) return this.#fd;
    if (!this.#isAtPath()) throw systemError('ENOENT');
    return this.#hold(openSync(this.#path, REOPENING_FLAGS[this.#flags] ?? this.#flags));
  }

  #hold(fd: number): number {
    const holders = RegularFile.#holders;
    if (holders.size >= MAX_HELD_DESCRIPTORS) {
      const [oldest] = holders;
      holders.delete(oldest);
      if (oldest.#isAtPath()) oldest.close();
    }
    holders.add(this);
    this.#fd = fd;
    return fd;
  }

  #isAtPath(): boolean {
    return existsSync(this.#path) && statSync(this.#path).ino === this.#inode;
  }
}

/** Takes the modes of C's `fopen`. */
export function openDevice(name: Octets, mode: string): Device {
  if (!/^[rwa]/.test(mode) || name.includes('\0')) throw systemError('EINVAL');
  const exclusive = mode[0] !== 'r' && mode.includes('x');
  const flags = mode[0] + (exclusive ? 'x' : '') + (mode.includes('+') ? '+' : '');
  const path = pathBytes(name);
  const fd = openSync(path, flags);
  const stats = fstatSync(fd);
  return stats.isFile() ? new RegularFile(path, flags, fd, stats) : new Stream(fd);
}

/** `io.popen`. Node cannot block on a live pipe, so a command runs whole: at once to be read, at `close` to be fed. */
export class Command implements Device {
  readonly #line: Octets;
  readonly #fed: boolean;
  #bytes = '';

  constructor(line: Octets, mode: string) {
    if (mode !== 'r' && mode !== 'w') throw systemError('EINVAL');
    this.#line = line;
    this.#fed = mode === 'w';
    if (this.#fed) process.once('exit', this.close);
    else this.#bytes = runShell(line, { stdio: ['inherit', 'pipe', 'inherit'] }).stdout?.toString('latin1') ?? '';
  }

  read(): Octets {
    if (this.#fed) throw systemError('EBADF');
    const output = this.#bytes;
    this.#bytes = '';
    return output;
  }

  write(bytes: Octets): void {
    if (!this.#fed) throw systemError('EBADF');
    this.#bytes += bytes;
  }

  seek(): number {
    throw systemError('ESPIPE');
  }

  readonly close = (): void => {
    if (!this.#fed) return;
    process.off('exit', this.close);
    runShell(this.#line, { input: Buffer.from(this.#bytes, 'latin1'), stdio: ['pipe', 'inherit', 'inherit'] });
  };
}
