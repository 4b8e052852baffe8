// What a Lua file reads from and writes to. Writes are never buffered, so however the process ends, none is lost.
import { closeSync, fstatSync, openSync, readSync, writeSync } from 'node:fs';
import type { Octets } from '../../http/octets.js';
import { pathBytes, systemError } from './library.js';
import { runShell } from './os.js';

export interface Device {
  /** Some more bytes; none at the end. */
  read(): Octets;
  write(bytes: Octets): void;
  /** Moves to, and returns, an offset from one of three places. */
  seek(whence: 'set' | 'cur' | 'end', offset: number): number;
  close(): void;
}

const chunk = Buffer.allocUnsafe(64 * 1024);
const neverSignalled = new Int32Array(new SharedArrayBuffer(4));

/** Node makes the standard streams non-blocking when they are pipes, but a script expects C's patience. */
function patiently(transfer: () => number): number {
  for (;;) {
    try {
      return transfer();
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EAGAIN') throw error;
      Atomics.wait(neverSignalled, 0, 0, 1);
    }
  }
}

export class Descriptor implements Device {
  readonly #fd: number;
  readonly #appends: boolean;
  /** Node has no `lseek`, so the offset is kept here. Null for a pipe, a terminal or a standard stream. */
  #offset: number | null;

  constructor(fd: number, offset: number | null = null, appends = false) {
    this.#fd = fd;
    this.#offset = offset;
    this.#appends = appends;
  }

  /** Takes the modes of C's `fopen`. */
  static open(path: Octets, mode: string): Descriptor {
    if (!/^[rwa]/.test(mode) || path.includes('\0')) throw systemError('EINVAL');
    const exclusive = mode[0] !== 'r' && mode.includes('x');
    const flags = mode[0] + (exclusive ? 'x' : '') + (mode.includes('+') ? '+' : '');
    const fd = openSync(pathBytes(path), flags);
    const stats = fstatSync(fd);
    const start = flags === 'a' ? stats.size : 0;
    return new Descriptor(fd, stats.isFile() ? start : null, mode[0] === 'a');
  }

  read(): Octets {
    const count = patiently(() => readSync(this.#fd, chunk, 0, chunk.length, this.#offset));
    if (this.#offset !== null) this.#offset += count;
    return chunk.toString('latin1', 0, count);
  }

  write(bytes: Octets): void {
    const buffer = Buffer.from(bytes, 'latin1');
    for (let done = 0; done < buffer.length; ) {
      const position = this.#offset === null || this.#appends ? null : this.#offset + done;
      done += patiently(() => writeSync(this.#fd, buffer, done, buffer.length - done, position));
    }
    if (this.#offset !== null) this.seek(this.#appends ? 'end' : 'cur', this.#appends ? 0 : buffer.length);
  }

  seek(whence: 'set' | 'cur' | 'end', offset: number): number {
    if (this.#offset === null) throw systemError('ESPIPE');
    const target = offset + (whence === 'end' ? fstatSync(this.#fd).size : 0) + (whence === 'cur' ? this.#offset : 0);
    if (target < 0 || !Number.isSafeInteger(target)) throw systemError('EINVAL');
    this.#offset = target;
    return target;
  }

  close(): void {
    closeSync(this.#fd);
  }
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
