// `request_value` and `request_values`: a request, by the names that rules and templates have for its parts.
import type { PathTemplate } from '../../config/matching.js';
import { parseValue } from '../../config/short/value.js';
import { RouterContext } from '../../router/context.js';
import type { ValueReader } from '../../router/request-values.js';
import { compileValue } from '../../router/sources.js';
import type { Value } from '../../text/json/value.js';
import { type Octets, toOctets, toText } from '../../text/octets.js';
import { UserError } from '../../text/user-error.js';
import { ParseFailure, parseJson } from '../rapidjson/parser.js';
import { createMarks, type Marks } from '../rapidjson/values.js';
import type { Runtime } from '../runtime/runtime.js';
import { type Arguments, type HostFunction, LuaTable, type LuaValue } from '../vm/index.js';
import { addressedJob } from './address.js';

/** A script may make names from what its requests say, so the readers are dropped now and then. */
const MAX_READERS = 256;
const JSON_DEPTH = 512;
const WHOLE_NUMBER = /^-?\d+$/;

export function valueFunctions({ log, store }: Runtime): Record<string, HostFunction> {
  const readers = new Map<string, ValueReader>();
  let context: RouterContext | undefined;
  let marks: Marks | undefined;

  function readerOf(name: Octets, path: PathTemplate | undefined): ValueReader {
    const key = `${path?.text} ${name}`;
    const known = readers.get(key);
    if (known !== undefined) return known;
    if (context === undefined || readers.size === MAX_READERS) {
      readers.clear();
      context = new RouterContext({ jsonDepth: JSON_DEPTH, log, store });
    }
    const reader = compileValue(parseValue(toText(name), path === undefined ? {} : { path }), context);
    readers.set(key, reader);
    return reader;
  }

  function read(args: Arguments, caller: string): readonly Value[] {
    const [job, position] = addressedJob(args, caller);
    const { request } = job;
    if (request === undefined) throw args.error('this request is over');
    try {
      const found = readerOf(args.string(position), request.route?.path)(request.values);
      if (request.values.refusal !== undefined) job.respond(request.values.refusal);
      return found;
    } catch (error) {
      throw error instanceof UserError ? args.argumentError(position, toOctets(error.message)) : error;
    }
  }

  /** Text stays text, and so does an integer that a Lua number would round. */
  function toLua(value: Value): LuaValue {
    if (value.isText) return value.octets;
    const json = value.compact().octets;
    if (WHOLE_NUMBER.test(json) && !Number.isSafeInteger(Number(json))) return json;
    marks ??= createMarks();
    const parsed = parseJson(json, marks, false);
    return parsed instanceof ParseFailure ? json : parsed;
  }

  return {
    request_value(args) {
      const [first] = read(args, 'request_value');
      return first && toLua(first);
    },
    request_values: (args) => LuaTable.fromList(read(args, 'request_values').map(toLua)),
  };
}
