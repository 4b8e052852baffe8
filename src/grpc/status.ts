// How a gRPC call ends: a status code and a message, in the trailers (grpc/grpc, doc/PROTOCOL-HTTP2.md).
import { type Fields, fieldValue } from '../http/message.js';
import { type Octets, percentDecoded, percentEncodedByte, toOctets } from '../text/octets.js';

export const Status = {
  OK: 0,
  CANCELLED: 1,
  UNKNOWN: 2,
  INVALID_ARGUMENT: 3,
  DEADLINE_EXCEEDED: 4,
  NOT_FOUND: 5,
  ALREADY_EXISTS: 6,
  PERMISSION_DENIED: 7,
  RESOURCE_EXHAUSTED: 8,
  FAILED_PRECONDITION: 9,
  ABORTED: 10,
  OUT_OF_RANGE: 11,
  UNIMPLEMENTED: 12,
  INTERNAL: 13,
  UNAVAILABLE: 14,
  DATA_LOSS: 15,
  UNAUTHENTICATED: 16,
} as const;

export type StatusName = keyof typeof Status;

/** By code. */
export const STATUS_NAMES = Object.keys(Status) as readonly StatusName[];

/** A fault that ends a call with this status. Its message is text, and goes to the peer. */
export class GrpcError extends Error {
  override name = 'GrpcError';
  readonly code: number;

  constructor(code: number, message: string) {
    super(message);
    this.code = code;
  }

  get fields(): Fields {
    return statusFields(this.code, toOctets(this.message));
  }
}

/** The code with this name or these digits. A peer may use numbers that have no name. */
export function statusCode(nameOrNumber: string): number | undefined {
  if (Object.hasOwn(Status, nameOrNumber)) return Status[nameOrNumber as StatusName];
  return /^\d{1,9}$/.test(nameOrNumber) ? Number(nameOrNumber) : undefined;
}

export function statusName(code: number): string {
  return STATUS_NAMES[code] ?? String(code);
}

const BY_HTTP_STATUS: Readonly<Record<number, number>> = {
  400: Status.INTERNAL,
  401: Status.UNAUTHENTICATED,
  403: Status.PERMISSION_DENIED,
  404: Status.UNIMPLEMENTED,
  429: Status.UNAVAILABLE,
  502: Status.UNAVAILABLE,
  503: Status.UNAVAILABLE,
  504: Status.UNAVAILABLE,
};

/** What a client makes of an answer that has no `grpc-status` (doc/http-grpc-status-mapping.md). */
export function statusOfHttp(httpStatus: number): number {
  return BY_HTTP_STATUS[httpStatus] ?? Status.UNKNOWN;
}

/** For an answer that the server itself makes, such as a refusal, whose cause it knows better than a client would. */
export function statusOfFailure(httpStatus: number): number {
  if (httpStatus === 413 || httpStatus === 429) return Status.RESOURCE_EXHAUSTED;
  return httpStatus === 500 ? Status.INTERNAL : statusOfHttp(httpStatus);
}

/** By RST_STREAM's code: REFUSED_STREAM, CANCEL, ENHANCE_YOUR_CALM and INADEQUATE_SECURITY. */
const BY_RESET_CODE: Readonly<Record<number, number>> = {
  7: Status.UNAVAILABLE,
  8: Status.CANCELLED,
  11: Status.RESOURCE_EXHAUSTED,
  12: Status.PERMISSION_DENIED,
};

/** What a client makes of a stream that is reset. */
export function statusOfReset(errorCode: number): number {
  return BY_RESET_CODE[errorCode] ?? Status.INTERNAL;
}

/** The trailers that end a call. `message` is UTF-8. */
export function statusFields(code: number, message: Octets = ''): Fields {
  const fields = ['grpc-status', String(code)];
  return message === '' ? fields : [...fields, 'grpc-message', encodeStatusMessage(message)];
}

/** The status in a call's trailers, or in its headers if that is all there was. */
export function readStatus(fields: Fields): { readonly code: number; readonly message: Octets } | undefined {
  const code = fieldValue(fields, 'grpc-status');
  if (code === undefined) return undefined;
  // A `%` that starts no escape stays as it is: a reader must not throw the message away.
  const message = percentDecoded(fieldValue(fields, 'grpc-message') ?? '');
  return { code: /^\d{1,9}$/.test(code) ? Number(code) : Status.UNKNOWN, message };
}

/** A space at either end is encoded too, since a field's value may not have one there (RFC 9113 §8.2.1). */
export function encodeStatusMessage(message: Octets): Octets {
  return message.replace(/[^\x20-\x24\x26-\x7e]|^ | $/g, percentEncodedByte);
}
