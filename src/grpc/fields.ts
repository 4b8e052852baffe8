// The header fields that make a request a gRPC call (grpc/grpc, doc/PROTOCOL-HTTP2.md).
import type { Fields } from '../http/message.js';
import type { Octets } from '../text/octets.js';

const GRPC_TYPE = /^application\/grpc(?:$|[+;])/i;
const REPLACED = /^(?::method|content-type|te|content-length)$/i;

/** `application/grpc`, alone or with a suffix such as `+proto`. gRPC-Web's type is another. */
export function isGrpcType(contentType: Octets | undefined): boolean {
  return contentType !== undefined && GRPC_TYPE.test(contentType);
}

/** A user's fields, made into those of a call. A gRPC content type and a `grpc-timeout` of the user's own stay. */
export function grpcRequestFields(fields: Fields, timeoutMs?: number): Fields {
  let type = 'application/grpc';
  let timeout =
    timeoutMs === undefined || !Number.isFinite(timeoutMs) ? [] : ['grpc-timeout', formatTimeout(timeoutMs)];
  const metadata: Octets[] = [];
  for (let at = 0; at < fields.length; at += 2) {
    const name = fields[at].toLowerCase();
    if (name === 'content-type' && isGrpcType(fields[at + 1])) type = fields[at + 1];
    if (name === 'grpc-timeout') timeout = [];
    if (!REPLACED.test(name)) metadata.push(fields[at], fields[at + 1]);
  }
  return [':method', 'POST', 'content-type', type, 'te', 'trailers', ...metadata, ...timeout];
}

const MAX_TIMEOUT_VALUE = 99_999_999;
const UNIT_MS: Readonly<Record<string, number>> = { n: 1e-6, u: 1e-3, m: 1, S: 1000, M: 60_000, H: 3_600_000 };

/** A `grpc-timeout` in milliseconds, or undefined if it is malformed. */
export function parseTimeout(value: Octets): number | undefined {
  return /^\d{1,8}[numSMH]$/.test(value) ? Number(value.slice(0, -1)) * UNIT_MS[value.slice(-1)] : undefined;
}

/** Rounded up, in the finest unit from milliseconds on that fits eight digits. */
export function formatTimeout(ms: number): Octets {
  for (const unit of 'mSMH') {
    const value = Math.max(0, Math.ceil(ms / UNIT_MS[unit]));
    if (value <= MAX_TIMEOUT_VALUE) return `${value}${unit}`;
  }
  return `${MAX_TIMEOUT_VALUE}H`;
}
