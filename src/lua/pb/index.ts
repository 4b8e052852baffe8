// The `pb` module and its submodules, with the API of starwing/lua-protobuf.
import { readFileSync } from 'node:fs';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import { attempt, pathBytes } from '../stdlib/library.js';
import { type Arguments, type HostResult, LuaTable, type LuaValue, type LuaVm, NO_VALUES } from '../vm/index.js';
import { bufferOf, openBuffer, packValues } from './buffer.js';
import { BYTE_FUNCTIONS, octetsAt } from './bytes.js';
import { openConv } from './conv.js';
import { Decoder } from './decoder.js';
import { readDescriptorSet } from './descriptor-set.js';
import { Encoder } from './encoder.js';
import { isFormat } from './formats.js';
import { IO } from './io.js';
import { readProtoFile } from './proto-file.js';
import { REFLECTION, type StateFunction } from './reflection.js';
import { openSlice, unpackValues } from './slice.js';
import { type Current, OPTION_CHANGES, State } from './state.js';
import type { Type } from './types.js';
import { Input } from './wire.js';

const FUNCTIONS: Readonly<Record<string, StateFunction>> = {
  ...REFLECTION,
  load: (args, state) => loadDescriptors(octetsAt(args, 1), state),
  loadfile,
  encode,
  decode(args, state) {
    const into = args.get(3);
    const decoder = new Decoder(args, state.options, args.get(2) === undefined ? '' : octetsAt(args, 2));
    return decoder.message(state.requireType(args), into instanceof LuaTable ? into : undefined);
  },
  option(args, state) {
    Object.assign(state.options, OPTION_CHANGES[args.option(1, Object.keys(OPTION_CHANGES))]);
    return NO_VALUES;
  },
};

/** Offers `pb` as a global and to `require`, with its submodules. protobufjs is loaded when a script first needs it. */
export function installPb(vm: LuaVm): void {
  const current: Current = { state: new State() };
  const submodules = {
    io: LuaTable.fromRecord(IO),
    conv: openConv(current),
    slice: openSlice(current),
    buffer: openBuffer(),
  };
  vm.defineModule('pb', () => openPb(current, submodules));
  for (const [name, module] of Object.entries(submodules)) {
    vm.defineModule(`pb.${name}`, () => module);
    // Luasio's scripts have no other way to them than `_G["pb.io"]`.
    vm.define({ [`pb.${name}`]: module });
  }
}

function openPb(current: Current, submodules: Readonly<Record<string, LuaTable>>): LuaTable {
  const stateClass = LuaTable.fromRecord({ setdefault: swapState });
  stateClass.set('__index', stateClass);

  function swapState(args: Arguments): LuaValue {
    const previous = current.state;
    if (args.count > 0) current.state = args.get(1) === undefined ? new State() : args.userdata(1, State, 'pb.State');
    return previous.handle(stateClass);
  }

  const module = LuaTable.fromRecord({
    ...BYTE_FUNCTIONS,
    ...submodules,
    state: swapState,
    pack: (args) => packMessage(args, current.state) ?? packValues(args),
    unpack: (args) => unpackMessage(args, current.state) ?? unpackValues(args, current),
  });
  for (const [name, run] of Object.entries(FUNCTIONS)) module.set(name, (args) => run(args, current.state));
  return module;
}

/** Returns whether it worked, and the position where reading stopped. */
function loadDescriptors(octets: Octets, state: State): LuaValue[] {
  const input = new Input(octets);
  try {
    state.types.define(readDescriptorSet(input));
    return [true, octets.length + 1];
  } catch {
    return [false, input.reader.pos + 1];
  }
}

function loadfile(args: Arguments, state: State): HostResult {
  const path = args.string(1);
  return attempt(() => {
    const octets = readFileSync(pathBytes(path), 'latin1');
    return path.endsWith('.proto') ? loadSource(toText(path), octets, state) : loadDescriptors(octets, state);
  }, path);
}

function loadSource(path: string, source: Octets, state: State): LuaValue[] {
  try {
    state.types.define(readProtoFile(path, source));
    return [true, source.length + 1];
  } catch (error) {
    return [false, toOctets((error as Error).message)];
  }
}

function encode(args: Arguments, state: State): LuaValue {
  const octets = new Encoder(args, state.options).encode(state.requireType(args), args.table(2));
  const buffer = bufferOf(args.get(3));
  if (!buffer) return octets;
  buffer.octets += octets;
  return args.get(3);
}

/**
 * `pack` and `unpack` take a format in Luasio's lua-protobuf, and a message type in later ones. Both work here:
 * a call is about a message when it starts with a loaded type's name and has no format where one would be.
 */
function messageType(args: Arguments, state: State, formatPosition: number): Type | undefined {
  const [name, format] = [args.get(1), args.get(formatPosition)];
  return typeof name !== 'string' || (typeof format === 'string' && isFormat(format))
    ? undefined
    : state.types.find(name);
}

/** Encodes the arguments as the fields of a message, in order of number. */
function packMessage(args: Arguments, state: State): Octets | undefined {
  const type = messageType(args, state, 1);
  if (!type) return undefined;
  const message = new LuaTable();
  for (const [index, field] of type.fields.entries()) message.set(field.name, args.get(index + 2));
  return new Encoder(args, state.options).encode(type, message);
}

function unpackMessage(args: Arguments, state: State): LuaValue[] | undefined {
  const type = messageType(args, state, 2);
  if (!type) return undefined;
  const message = new LuaTable();
  new Decoder(args, state.options, octetsAt(args, 2)).message(type, message);
  return type.fields.map((field) => message.get(field.name));
}
