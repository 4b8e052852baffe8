// A message in Lua is the table that rapidjson would make of its JSON.
import type { Octets } from '../../text/octets.js';
import { ParseFailure, parseJson } from '../rapidjson/parser.js';
import { createMarks, type Marks } from '../rapidjson/values.js';
import type { LuaValue } from '../vm/index.js';

/** The tables of one stream share their marks. */
export function messageDecoder(): (json: Octets) => LuaValue {
  let marks: Marks | undefined;
  return (json) => {
    marks ??= createMarks();
    const value = parseJson(json, marks, false);
    return value instanceof ParseFailure ? undefined : value;
  };
}
