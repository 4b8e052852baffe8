// Reads `(headers, payload [, timeout_ms])` as a request. What is wrong with them is a failure, not a Lua error.

import { grpcRequestFields } from '../../grpc/fields.js';
import { grpcFrame } from '../../grpc/framing.js';
import type { Fields } from '../../http/message.js';
import { escapeOctets, type Octets } from '../../text/octets.js';
import type { Protocol, UpstreamRequest } from '../../upstream/index.js';
import { type Arguments, asNumber, asString, LuaTable, typeName } from '../vm/index.js';
import { tableFields } from './header-tables.js';

export type RequestKind = 'plain' | 'forward' | 'grpc';

const DEFAULT_TIMEOUT_MS = 5000;
const PROTOCOL_HEADER = 'x-protocol-to-use';
const DESTINATION_HEADER = 'x-envoy-original-dst-host';
const PROTOCOLS = new Map<Octets, Protocol>([
  ['http/1.1', 'http/1.1'],
  ['h2c', 'h2'],
  ['h2', 'h2'],
]);

/** The request, or why there is none. */
export function readRequest(args: Arguments, kind: RequestKind, connections: number): UpstreamRequest | string {
  const headers = args.get(1);
  // Luasio tells the arguments apart by their types, so a timeout may stand in the payload's place.
  const skipsPayload = args.count === 2 && typeof args.get(2) === 'number';
  const payload = skipsPayload ? '' : asString(args.get(2) ?? '');
  const askedMs = asNumber(args.get(skipsPayload ? 2 : 3) ?? 0);
  const timeoutMs = askedMs === 0 ? DEFAULT_TIMEOUT_MS : askedMs;
  if (!(headers instanceof LuaTable)) return `the headers must be a table, not ${typeName(headers)}`;
  if (payload === undefined) return `the payload must be a string, not ${typeName(args.get(2))}`;
  if (timeoutMs === undefined) return `the timeout must be a number, not ${typeName(args.get(3))}`;
  let fields: Octets[];
  try {
    fields = tableFields(headers);
  } catch (error) {
    return escapeOctets((error as Error).message);
  }

  const named = takeField(fields, PROTOCOL_HEADER);
  const protocol = named === undefined ? undefined : PROTOCOLS.get(named.toLowerCase());
  if (named !== undefined && protocol === undefined) {
    return `${PROTOCOL_HEADER} must be http/1.1 or h2c, not "${escapeOctets(named.slice(0, 80))}"`;
  }
  const connectTo = kind === 'forward' ? takeField(fields, DESTINATION_HEADER) : undefined;
  if (connectTo === undefined && indexOfName(fields, ':scheme') < 0) return 'the headers have no :scheme';
  return kind === 'grpc'
    ? {
        fields: grpcRequestFields(fields, timeoutMs),
        body: grpcFrame(payload),
        timeoutMs,
        protocol: 'h2',
        connectTo,
        connections,
      }
    : { fields, body: payload, timeoutMs, protocol, connectTo, connections };
}

/** Removes a field, and returns its value. */
function takeField(fields: Octets[], name: Octets): Octets | undefined {
  let value: Octets | undefined;
  for (let at = indexOfName(fields, name); at >= 0; at = indexOfName(fields, name)) value = fields.splice(at, 2)[1];
  return value;
}

function indexOfName(fields: Fields, name: Octets): number {
  for (let at = 0; at < fields.length; at += 2) {
    const other = fields[at];
    if (other.length === name.length && (other === name || other.toLowerCase() === name)) return at;
  }
  return -1;
}
