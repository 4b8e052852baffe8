import type { Octets } from '../../text/octets.js';
import { spendStep } from '../vm/budget.js';
import { parseNumber } from '../vm/numbers.js';
import { type Device, Stream, type Whence } from './device.js';

const NUMERAL = /^[+-]?(?:0x[\da-f.]+(?:p[+-]?\d+)?|[\d.]+(?:e[+-]?\d+)?)/i;

/** Closes the files that scripts drop, as Lua's collector does. */
const abandoned = new FinalizationRegistry<Device>((device) => {
  try {
    device.close();
  } catch {
    // Nobody is left to tell.
  }
});

/** A device with read-ahead. Methods throw Node's system errors; the readers give undefined at the end. */
export class LuaFile {
  static readonly stdin = new LuaFile(new Stream(0), true);
  static readonly stdout = new LuaFile(new Stream(1), true);
  static readonly stderr = new LuaFile(new Stream(2), true);

  readonly standard: boolean;
  closed = false;
  readonly #device: Device;
  #ahead = '';

  constructor(device: Device, standard = false) {
    this.#device = device;
    this.standard = standard;
    if (!standard) abandoned.register(this, device, this);
  }

  readAll(): Octets {
    while (this.#fill());
    return this.#take(this.#ahead.length);
  }

  readBytes(count: number): Octets | undefined {
    while (this.#ahead.length < Math.max(count, 1) && this.#fill());
    return this.#ahead === '' ? undefined : this.#take(count);
  }

  readLine(keepNewline: boolean): Octets | undefined {
    let line = '';
    while (this.#ahead !== '' || this.#fill()) {
      const end = this.#ahead.indexOf('\n');
      if (end >= 0) return line + this.#take(end + 1).slice(0, keepNewline ? undefined : -1);
      line += this.#take(this.#ahead.length);
    }
    return line || undefined;
  }

  readNumber(): number | undefined {
    do this.#ahead = this.#ahead.replace(/^[\t-\r ]+/, '');
    while (!/[^\w.+-]/.test(this.#ahead) && this.#fill());
    return parseNumber(this.#take(NUMERAL.exec(this.#ahead)?.[0].length ?? 0));
  }

  write(bytes: Octets): void {
    if (this.#ahead !== '') this.seek('cur', 0);
    this.#device.write(bytes);
  }

  seek(whence: Whence, offset: number): number {
    const position = this.#device.seek(whence, whence === 'cur' ? offset - this.#ahead.length : offset);
    this.#ahead = '';
    return position;
  }

  close(): void {
    this.closed = true;
    abandoned.unregister(this);
    this.#device.close();
  }

  #fill(): boolean {
    spendStep();
    const more = this.#device.read();
    this.#ahead += more;
    return more !== '';
  }

  #take(count: number): Octets {
    const taken = this.#ahead.slice(0, count);
    this.#ahead = this.#ahead.slice(taken.length);
    return taken;
  }
}
