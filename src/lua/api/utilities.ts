import { v4 as uuidV4 } from 'uuid';
import { type HostFunction, LuaTable } from '../vm/index.js';

/** RFC 3986 §3: a scheme and an authority, whose user is left out, then a path and a query. */
const URI = /^(?:([a-z][a-z\d+.-]*):\/\/(?:[^/?#@\s]*@)?([^/?#@\s]+)|(?=\/))(\/[^?#\s]*)?(\?[^#\s]*)?(?:#\S*)?$/i;

export const utilityFunctions: Record<string, HostFunction> = {
  generate_uuid_v4: () => uuidV4(),

  parse_uri(args) {
    const uri = args.get(1);
    const parts = typeof uri === 'string' ? URI.exec(uri) : null;
    if (parts === null) return undefined;
    const [, scheme, authority, path = '/', query = ''] = parts;
    return LuaTable.fromRecord({ ':scheme': scheme, ':authority': authority, ':path': path + query });
  },
};
