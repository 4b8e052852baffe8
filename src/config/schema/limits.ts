import { integer, MAX_TIMER_MS, named, object, type Properties, type Schema } from './parts.js';

const KIB = 1024;
const MIB = 1024 * KIB;
/** A body is held as one string, and V8 has none longer than about 512 MiB. */
const MAX_BODY_BYTES = 500 * MIB;

const limits: Properties = {
  'request-body-bytes': amount('Request body size', 'The largest request body accepted.', 64 * MIB, MAX_BODY_BYTES),
  'buffered-bytes': amount(
    'Buffered bytes',
    "The most that is held for all of one worker's requests together.",
    192 * MIB,
  ),
  'header-bytes': amount('Header size', "The most that one request's headers may take.", 64 * KIB, 16 * MIB),
  'grpc-message-bytes': amount('gRPC message size', 'The largest message that a call may send.', 4 * MIB, 256 * MIB),
  'json-depth': amount('JSON depth', 'The deepest nesting in a body that is read as JSON.', 512, 1_000_000),
  connections: amount('Connections', 'The most connections open at once.', 20_000),
  'handshake-timeout-ms': timeout('Handshake timeout', 'How long a client may take over its handshake.', 10_000),
  'headers-timeout-ms': timeout('Headers timeout', "How long a client may take to send a request's headers.", 30_000),
  'idle-timeout-ms': timeout('Idle timeout', 'How long a connection may stay idle.', 600_000),
  'write-timeout-ms': timeout('Write timeout', 'How long a client may leave its answers unread.', 60_000),
  'drain-timeout-ms': timeout('Drain timeout', 'How long a shutdown waits for requests in progress.', 10_000),
  'script-budget-ms': timeout('Script budget', 'How long a Lua handler may run without waiting.', 5000),
  'callback-bytes': amount('Callback size', "The most that one worker's unfinished callbacks may hold.", 64 * MIB),
  'store-bytes': amount('Store size', 'The most that the embedded store holds.', 256 * MIB),
  'journal-bytes': amount('Journal size', 'The most that the journal holds, over all workers.', 32 * MIB, 2048 * MIB),
  'capture-bytes': amount(
    'Capture size',
    'The most that a frame capture holds, over all workers.',
    16 * MIB,
    1024 * MIB,
  ),
  'journal-body-bytes': integer('Journal body size', 'How much of each body the journal keeps.', {
    minimum: 0,
    maximum: 64 * MIB,
    default: 64 * KIB,
  }),
};

export const limitKeys: Properties = {
  limits: {
    ...named('MockLimits', object('Limits', 'Bounds on what clients and scripts can make the server do.', limits)),
    default: {},
  },
};

function amount(title: string, description: string, byDefault: number, maximum?: number): Schema {
  return integer(title, description, { minimum: 1, maximum, default: byDefault });
}

function timeout(title: string, description: string, byDefault: number): Schema {
  return integer(title, `${description} 0 is no limit.`, { minimum: 0, maximum: MAX_TIMER_MS, default: byDefault });
}
