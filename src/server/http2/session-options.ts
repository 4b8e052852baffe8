import type { Config } from '../../config/config.js';
import type { SessionOptions, Settings } from '../../h2/index.js';
import { DEFAULT_LIMITS } from '../../h2/limits.js';
import { DEFAULT_FRAME_SIZE, DEFAULT_TABLE_SIZE } from '../../h2/protocol.js';

export function sessionOptions({ http2, limits }: Config): SessionOptions {
  const settings: Partial<Settings> = {
    maxConcurrentStreams: http2.maxConcurrentStreams,
    initialWindowSize: http2.streamWindow,
  };
  if (http2.headerTableSize !== DEFAULT_TABLE_SIZE) settings.headerTableSize = http2.headerTableSize;
  // Headers somewhat past the limit must still decode, to get a 431 rather than lose the connection.
  const decodableBytes = Math.max(2 * limits.headerBytes, DEFAULT_LIMITS.fieldBytes);
  return {
    settings,
    connectionWindow: http2.connectionWindow,
    encoder: { tableSize: http2.encoderHeaderTableSize, compressVolatile: false },
    limits: {
      headerListBytes: limits.headerBytes,
      fieldBytes: decodableBytes,
      sentHeaderBytes: Math.max(limits.headerBytes, DEFAULT_LIMITS.sentHeaderBytes),
      continuations: Math.max(Math.ceil(decodableBytes / DEFAULT_FRAME_SIZE), DEFAULT_LIMITS.continuations),
      // Every stream may have its answer ready at once.
      queuedFrames: DEFAULT_LIMITS.queuedFrames + http2.maxConcurrentStreams,
    },
  };
}
