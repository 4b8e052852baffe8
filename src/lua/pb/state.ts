import { type Arguments, type LuaTable, LuaUserdata } from '../vm/index.js';
import { octetsAt } from './bytes.js';
import type { Int64Mode } from './integers.js';
import { Registry, type Type } from './types.js';

export class Options implements Int64Mode {
  readonly onRounded: Int64Mode['onRounded'];
  enumAsValue = false;
  int64: Int64Mode['int64'] = 'number';
  /** `auto` copies defaults into proto3 messages, and leaves them out of proto2 ones. */
  defaults: 'auto' | 'none' | 'copy' | 'metatable' = 'auto';
  decodeHooks = false;
  encodeHooks = true;
  encodeDefaults = false;
  encodeInOrder = false;
  defaultArrays = false;
  defaultMessages = false;
  /** For the lists and the maps that are decoded, once a script has asked for them with `pb.defaults`. */
  readonly metatables: { list?: LuaTable; map?: LuaTable } = {};

  constructor(onRounded: Int64Mode['onRounded']) {
    this.onRounded = onRounded;
  }
}

/** What each name given to `pb.option` changes. */
export const OPTION_CHANGES: Readonly<Record<string, Partial<Options>>> = {
  enum_as_name: { enumAsValue: false },
  enum_as_value: { enumAsValue: true },
  int64_as_number: { int64: 'number' },
  int64_as_string: { int64: 'string' },
  int64_as_hexstring: { int64: 'hexstring' },
  auto_default_values: { defaults: 'auto' },
  no_default_values: { defaults: 'none' },
  use_default_values: { defaults: 'copy' },
  use_default_metatable: { defaults: 'metatable' },
  enable_hooks: { decodeHooks: true },
  disable_hooks: { decodeHooks: false },
  enable_enchooks: { encodeHooks: true },
  disable_enchooks: { encodeHooks: false },
  encode_default_values: { encodeDefaults: true },
  no_encode_default_values: { encodeDefaults: false },
  decode_default_array: { defaultArrays: true },
  no_decode_default_array: { defaultArrays: false },
  encode_order: { encodeInOrder: true },
  no_encode_order: { encodeInOrder: false },
  decode_default_message: { defaultMessages: true },
  no_decode_default_message: { defaultMessages: false },
};

/** Types and options: what `pb.state` swaps. */
export class State {
  types = new Registry();
  readonly options: Options;
  #handle: LuaUserdata | undefined = undefined;

  constructor(onRounded: Int64Mode['onRounded']) {
    this.options = new Options(onRounded);
  }

  /** Always the same value, so that scripts can compare states. */
  handle(metatable: LuaTable): LuaUserdata {
    this.#handle ??= new LuaUserdata(this, metatable);
    return this.#handle;
  }

  /** The type that the first argument names, if it is loaded. */
  findType(args: Arguments): Type | undefined {
    return this.types.find(octetsAt(args, 1));
  }

  requireType(args: Arguments): Type {
    const type = this.findType(args);
    if (!type) throw args.argumentError(1, `type '${octetsAt(args, 1)}' does not exists`);
    return type;
  }
}

/** The state in use, which `pb` and its submodules share within one VM. */
export interface Current {
  state: State;
}
