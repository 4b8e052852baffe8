// `pb.slice`: a reading position in some bytes, with a stack of views for the values nested in them.

import { Input } from '../../grpc/codec/wire.js';
import type { Octets } from '../../text/octets.js';
import {
  type Arguments,
  addressOf,
  type HostResult,
  type LuaTable,
  LuaUserdata,
  type LuaValue,
  NO_VALUES,
} from '../vm/index.js';
import { ByteHolder, byteClass, fromStart, octetsAt, rangeAt } from './bytes.js';
import { unpack } from './formats.js';
import type { Current } from './state.js';

/** Offsets into the whole input. Positions within the view count from `origin`. */
interface View {
  readonly origin: number;
  readonly at: number;
  readonly end: number;
}

class Slice extends ByteHolder {
  input = new Input('');
  origin = 0;
  /** The views to return to, outermost first. The first is the whole input, so their count is the level. */
  outer: View[] = [];

  get view(): View {
    return { origin: this.origin, at: this.input.reader.pos, end: this.input.reader.len };
  }

  set view({ origin, at, end }: View) {
    this.origin = origin;
    this.input.reader.pos = at;
    this.input.reader.len = end;
  }

  get octets(): Octets {
    return this.input.octets.slice(this.input.reader.pos, this.input.reader.len);
  }

  /** Starts over on the `data, i, j` at a position, if they are there. */
  reset(args: Arguments, position: number): this {
    const octets = args.get(position) === undefined ? undefined : octetsAt(args, position);
    this.input = new Input(octets ?? '');
    this.origin = 0;
    this.outer = [];
    if (octets !== undefined) {
      const [at, end] = rangeAt(args, position + 1, octets.length);
      this.enter({ origin: 0, at, end });
    }
    return this;
  }

  enter(view: View): void {
    this.outer.push(this.view);
    this.view = view;
  }
}

/** Moves a slice on. A string or buffer is read from its start. */
export function unpackValues(args: Arguments, { state }: Current): LuaValue[] {
  const source = args.get(1);
  const slice = source instanceof LuaUserdata && source.data instanceof Slice ? source.data : undefined;
  return unpack(args, slice?.input ?? new Input(octetsAt(args, 1)), slice?.origin ?? 0, state.options);
}

export function openSlice(current: Current): LuaTable {
  return byteClass((args, first) => new Slice().reset(args, first), {
    unpack: (args) => unpackValues(args, current),
    reset,
    delete: reset,
    level,
    enter,
    leave,
    __tostring: (args) => `pb.Slice: ${addressOf(self(args))}`,
  });
}

function self(args: Arguments): Slice {
  return args.userdata(1, Slice, 'pb.Slice');
}

function reset(args: Arguments): LuaValue {
  self(args).reset(args, 2);
  return args.get(1);
}

function level(args: Arguments): HostResult {
  const { outer, view } = self(args);
  if (args.get(2) === undefined) return outer.length;
  const chosen = [...outer, view].at(fromStart(args.integer(2), outer.length));
  return chosen ? [chosen.at + 1, chosen.origin + 1, chosen.end] : NO_VALUES;
}

/** Enters the length-delimited value ahead, or the range `i, j`. */
function enter(args: Arguments): LuaValue {
  const slice = self(args);
  const { input } = slice;
  if (args.get(2) === undefined) {
    const end = input.readEnd();
    const at = input.reader.pos;
    input.reader.pos = end;
    slice.enter({ origin: at, at, end });
  } else {
    const { origin, at, end } = slice.view;
    const [from, to] = rangeAt(args, 2, end - at).map((offset) => Math.min(origin + offset, input.octets.length));
    slice.enter({ origin: at, at: from, end: to });
  }
  return args.get(1);
}

function leave(args: Arguments): LuaValue[] {
  const slice = self(args);
  const { outer } = slice;
  const count = fromStart(args.integer(2, 1), outer.length);
  if (count > outer.length) throw args.argumentError(2, `level (${count}) exceed max level ${outer.length}`);
  if (count > 0) {
    slice.view = outer[outer.length - count];
    outer.length = Math.max(outer.length - count, 1);
  }
  return [args.get(1), outer.length];
}
