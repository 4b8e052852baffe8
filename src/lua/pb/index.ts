// The `pb` module and its submodules, with the API of starwing/lua-protobuf.
import { readFileSync } from 'node:fs';
import { Input } from '../../grpc/codec/wire.js';
import { definitionsOf } from '../../grpc/schema/definitions.js';
import { type Descriptors, decodeFile, splitSet } from '../../grpc/schema/descriptors.js';
import { loadDescriptors } from '../../grpc/schema/load.js';
import { ProtoError } from '../../grpc/schema/proto-file.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import { attempt, pathBytes } from '../stdlib/library.js';
import { type Arguments, type HostResult, LuaTable, type LuaValue, type LuaVm, NO_VALUES } from '../vm/index.js';
import { bufferOf, openBuffer, packValues } from './buffer.js';
import { BYTE_FUNCTIONS, octetsAt } from './bytes.js';
import { openConv } from './conv.js';
import { Decoder } from './decoder.js';
import { blankMessage } from './defaults.js';
import { Encoder } from './encoder.js';
import { isFormat } from './formats.js';
import { IO } from './io.js';
import { REFLECTION, type StateFunction } from './reflection.js';
import { openSlice, unpackValues } from './slice.js';
import { type Current, OPTION_CHANGES, State } from './state.js';
import type { Type } from './types.js';

const KEEP_DIGITS = 'Call pb.option("int64_as_string") to keep its digits.';

const FUNCTIONS: Readonly<Record<string, StateFunction>> = {
  ...REFLECTION,
  load: (args, state) => loadSet(octetsAt(args, 1), state),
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
export function installPb(vm: LuaVm, warn?: (message: string) => void): void {
  let warned = false;
  const onRounded = (integer: bigint): void => {
    if (!warned) warn?.(`pb: ${integer} was rounded, since a Lua number cannot hold it. ${KEEP_DIGITS}`);
    warned = true;
  };
  const current: Current = { state: new State(onRounded) };
  let opened: Record<string, LuaTable> | undefined;
  const submodules = (): Record<string, LuaTable> => {
    opened ??= {
      io: LuaTable.fromRecord(IO),
      conv: openConv(current),
      slice: openSlice(current),
      buffer: openBuffer(),
    };
    return opened;
  };
  vm.defineModule('pb', () => openPb(current, submodules()));
  // Luasio's scripts have no other way to them than `_G["pb.io"]`.
  for (const name of ['io', 'conv', 'slice', 'buffer']) vm.defineModule(`pb.${name}`, () => submodules()[name], true);
}

function openPb(current: Current, submodules: Readonly<Record<string, LuaTable>>): LuaTable {
  const stateClass = LuaTable.fromRecord({ setdefault: swapState });
  stateClass.set('__index', stateClass);

  function swapState(args: Arguments): LuaValue {
    const previous = current.state;
    if (args.count > 0)
      current.state =
        args.get(1) === undefined ? new State(previous.options.onRounded) : args.userdata(1, State, 'pb.State');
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
function loadSet(octets: Octets, state: State): LuaValue[] {
  const input = new Input(octets);
  try {
    define(splitSet(input), state);
    return [true, octets.length + 1];
  } catch {
    return [false, input.reader.pos + 1];
  }
}

function loadfile(args: Arguments, state: State): HostResult {
  const path = args.string(1);
  return attempt(() => {
    const octets = readFileSync(pathBytes(path), 'latin1');
    return path.endsWith('.proto') ? loadSource(toText(path), octets, state) : loadSet(octets, state);
  }, path);
}

function loadSource(path: string, source: Octets, state: State): LuaValue[] {
  try {
    define(loadDescriptors([path]), state);
    return [true, source.length + 1];
  } catch (error) {
    if (!(error instanceof ProtoError)) throw error;
    const line = error.line === undefined ? '' : ` (line ${error.line})`;
    return [false, toOctets(`${error.path}: ${error.problem}${line}`)];
  }
}

function define(descriptors: Descriptors, state: State): void {
  state.types.define(descriptors.map(decodeFile).flatMap(definitionsOf));
}

function encode(args: Arguments, state: State): LuaValue {
  return appended(args.get(3), new Encoder(args, state.options).encode(state.requireType(args), args.table(2)));
}

/** The buffer, with the bytes added; or the bytes, if it is no buffer. */
function appended(destination: LuaValue, octets: Octets): LuaValue {
  const buffer = bufferOf(destination);
  if (!buffer) return octets;
  buffer.octets += octets;
  return destination;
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

/** Encodes the arguments as the fields of a message, in order of number. A buffer may come before them. */
function packMessage(args: Arguments, state: State): LuaValue {
  const type = messageType(args, state, 1);
  if (!type) return undefined;
  const message = new LuaTable();
  const first = bufferOf(args.get(2)) ? 3 : 2;
  for (const [index, field] of type.fields.entries()) message.set(field.name, args.get(first + index));
  return appended(args.get(2), new Encoder(args, state.options).encodeFields(type, message));
}

function unpackMessage(args: Arguments, state: State): LuaValue[] | undefined {
  const type = messageType(args, state, 2);
  if (!type) return undefined;
  const message = blankMessage(type, state.options);
  new Decoder(args, state.options, octetsAt(args, 2)).readFields(type, message);
  return type.fields.map((field) => message.get(field.name));
}
