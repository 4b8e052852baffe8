import { v4 as uuidV4 } from 'uuid';
import { type Arguments, type HostFunction, LuaTable, randomFrom } from '../vm/index.js';

/** RFC 3986 §3: a scheme and an authority, whose user is left out, then a path and a query. */
const URI = /^(?:([a-z][a-z\d+.-]*):\/\/(?:[^/?#@\s]*@)?([^/?#@\s]+)|(?=\/))(\/[^?#\s]*)?(\?[^#\s]*)?(?:#\S*)?$/i;

export function utilityFunctions(seed: string | undefined): Record<string, HostFunction> {
  const random = seed === undefined ? undefined : randomFrom(`${seed} uuid`);
  return { generate_uuid_v4: () => random?.uuid() ?? uuidV4(), parse_uri: parseUri };
}

function parseUri(args: Arguments): LuaTable | undefined {
  const uri = args.get(1);
  const parts = typeof uri === 'string' ? URI.exec(uri) : null;
  if (parts === null) return undefined;
  const [, scheme, authority, path = '/', query = ''] = parts;
  return LuaTable.fromRecord({ ':scheme': scheme, ':authority': authority, ':path': path + query });
}
