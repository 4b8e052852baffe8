// Messages are compressed one by one (grpc/grpc, doc/compression.md). zlib is loaded when the first one is.
import { type Octets, quote } from '../text/octets.js';
import { COMPRESSED, type GrpcFrame } from './framing.js';
import { GrpcError, Status } from './status.js';

/** For `grpc-accept-encoding`. */
export const ENCODINGS = 'identity,gzip,deflate';

export function gzipMessage(message: Octets): Octets {
  return process.getBuiltinModule('node:zlib').gzipSync(Buffer.from(message, 'latin1')).toString('latin1');
}

/** A frame's message, inflated as its call's `encoding` says if it is compressed. Throws a GrpcError. */
export function messageOf({ flags, message }: GrpcFrame, encoding: Octets | undefined, maxBytes: number): Octets {
  if (flags === 0) return message;
  if (flags !== COMPRESSED) throw new GrpcError(Status.INTERNAL, `a message's prefix starts with ${flags}, not 0 or 1`);
  if (encoding === undefined || encoding === 'identity') {
    throw new GrpcError(Status.INTERNAL, 'a message is marked as compressed, but its call names no encoding');
  }
  if (encoding !== 'gzip' && encoding !== 'deflate') {
    throw new GrpcError(Status.UNIMPLEMENTED, `the encoding ${quote(encoding)} is not one of ${ENCODINGS}`);
  }
  const { gunzipSync, inflateSync } = process.getBuiltinModule('node:zlib');
  const inflate = encoding === 'gzip' ? gunzipSync : inflateSync;
  try {
    return inflate(Buffer.from(message, 'latin1'), { maxOutputLength: maxBytes }).toString('latin1');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE') {
      throw new GrpcError(Status.RESOURCE_EXHAUSTED, `a message inflates past the limit of ${maxBytes} bytes`);
    }
    throw new GrpcError(Status.INTERNAL, `a message is not valid ${encoding}: ${(error as Error).message}`);
  }
}
