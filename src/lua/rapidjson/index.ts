// The `rapidjson` module, with the API of xpol/lua-rapidjson.
import { writeFileSync } from 'node:fs';
import { escapeOctets, type Octets } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import { attempt, pathBytes, readTextFile } from '../stdlib/library.js';
import {
  type Arguments,
  addressOf,
  type HostFunction,
  type HostResult,
  LuaTable,
  LuaUserdata,
  type LuaValue,
  type LuaVm,
  NO_VALUES,
} from '../vm/index.js';
import { Document, pointerSteps } from './document.js';
import { Encoder } from './encoder.js';
import { ParseFailure, parseJson } from './parser.js';
import { Schema } from './schema.js';
import { createMarks, type JsonType, type Marks, marked, NULL } from './values.js';

const KEEP_DIGITS = 'To keep its digits, leave it in a rapidjson.Document, and use :set and :stringify.';

/** Offers `rapidjson` as a global and to `require`. Nothing is built until a script uses it. */
export function installRapidjson(vm: LuaVm, warn?: (message: string) => void): void {
  let warned = false;
  const onRounded = (literal: Octets): void => {
    if (!warned) warn?.(`rapidjson: ${literal} was rounded, since a Lua number cannot hold it. ${KEEP_DIGITS}`);
    warned = true;
  };
  vm.defineModule('rapidjson', () => openRapidjson(createMarks(onRounded)));
}

class Validator {
  readonly schema: Schema;

  constructor(schema: Schema) {
    this.schema = schema;
  }
}

function openRapidjson(marks: Marks): LuaTable {
  const documentClass = classOf(documentMethods(marks));
  const schemaClass = classOf({});
  const validatorClass = classOf({ validate });
  const functions: Record<string, HostFunction> = {
    decode(args) {
      const json = args.get(1);
      if (typeof json !== 'string') throw args.typeError(1, 'string');
      return decode(json, marks);
    },
    encode: (args) => new Encoder(args.optionalTable(2)).encode(args.any(1)),
    load: (args) => decode(readTextFile(args.string(1)), marks),
    dump(args) {
      writeJsonFile(args.string(2), new Encoder(args.optionalTable(3)).encode(args.any(1)));
      return true;
    },
    object: (args) => mark(args.optionalTable(1), 'object', marks),
    array: (args) => mark(args.optionalTable(1), 'array', marks),
    Document: (args) => new LuaUserdata(newDocument(args), documentClass),
    SchemaDocument: (args) => new LuaUserdata(new Schema(schemaSource(args)), schemaClass),
    SchemaValidator: (args) =>
      new LuaUserdata(new Validator(args.userdata(1, Schema, 'rapidjson.SchemaDocument')), validatorClass),
  };
  return LuaTable.fromRecord({ ...functions, null: NULL, _NAME: 'rapidjson', _VERSION: 'scm' });
}

function classOf(methods: Record<string, HostFunction>): LuaTable {
  const metatable = LuaTable.fromRecord(methods);
  metatable.set('__index', metatable);
  return metatable;
}

function decode(json: Octets, marks: Marks): HostResult {
  const parsed = parseJson(json, marks, false);
  return parsed instanceof ParseFailure ? [undefined, `${parsed.reason} (${parsed.offset})`] : parsed;
}

/** A script's own metatable is kept, and given the type. */
function mark(table: LuaTable | undefined, type: JsonType, marks: Marks): LuaTable {
  const metatable = table?.metatable;
  if (!metatable || metatable === marks.object || metatable === marks.array) return marked(marks[type], table);
  metatable.set('__jsontype', type);
  return table;
}

function documentMethods(marks: Marks): Record<string, HostFunction> {
  return {
    parse: (args) => parseResult(documentAt(args, 1).parse(args.string(2))),
    parseFile,
    get: (args) => documentAt(args, 1).get(pointerAt(args, 2), marks) ?? args.get(3),
    set(args) {
      documentAt(args, 1).set(pointerAt(args, 2), args.any(3));
      return NO_VALUES;
    },
    stringify: (args) => documentAt(args, 1).stringify(args.optionalTable(2)),
    save(args) {
      writeJsonFile(args.string(2), documentAt(args, 1).stringify(args.optionalTable(3)));
      return NO_VALUES;
    },
    __tostring: (args) => `rapidjson.Document (${addressOf(documentAt(args, 1))})`,
  };
}

/** Malformed text gives a null document: `parse` is the way to learn why. */
function newDocument(args: Arguments): Document {
  const source = args.get(1);
  const document = new Document();
  if (typeof source === 'string') document.parse(source);
  else if (source instanceof LuaTable) document.set([], source);
  else if (args.count > 0) throw args.typeError(1, 'none, string or table');
  return document;
}

function schemaSource(args: Arguments): Document {
  const source = args.get(1);
  if (source instanceof LuaUserdata) return documentAt(args, 1);
  if (source === undefined || source === '') return new Document();
  if (typeof source !== 'string') return newDocument(args);
  const document = new Document();
  const failure = document.parse(source);
  if (failure) throw args.argumentError(1, describe(failure));
  return document;
}

function writeJsonFile(path: Octets, json: Octets): void {
  writeFileSync(pathBytes(path), json, 'latin1');
}

function parseFile(args: Arguments): HostResult {
  const document = documentAt(args, 1);
  const path = args.string(2);
  return attempt(() => parseResult(document.parse(readTextFile(path))), path);
}

function parseResult(failure: ParseFailure | undefined): LuaValue | LuaValue[] {
  return failure ? [undefined, describe(failure)] : true;
}

function describe({ reason, offset }: ParseFailure): Octets {
  return `${reason} (at Offset ${offset})`;
}

function validate(args: Arguments): HostResult {
  const problem = args.userdata(1, Validator, 'rapidjson.SchemaValidator').schema.check(documentAt(args, 2));
  return problem === undefined || [false, problem];
}

function documentAt(args: Arguments, position: number): Document {
  return args.userdata(position, Document, 'rapidjson.Document');
}

function pointerAt(args: Arguments, position: number): Octets[] {
  const pointer = args.string(position);
  try {
    return pointerSteps(pointer);
  } catch (error) {
    if (!(error instanceof UserError)) throw error;
    throw args.argumentError(position, `"${escapeOctets(pointer)}" is not a JSON pointer. ${error.message}`);
  }
}
