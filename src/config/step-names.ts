// The words of the step language, for its types, its schema and its checks.
import { Flag } from '../h2/protocol.js';

export const STREAM_NAMES = ['this', 'highest', 'below-this', 'below-highest', 'idle', 'promised', 'max'] as const;

export const WAIT_EVENTS = ['ping-ack', 'settings-ack', 'request-end', 'reset', 'streams'] as const;

export const FLAG_NAMES = {
  END_STREAM: Flag.EndStream,
  ACK: Flag.Ack,
  END_HEADERS: Flag.EndHeaders,
  PADDED: Flag.Padded,
  PRIORITY: Flag.Priority,
} as const;

export const SETTING_NAMES = [
  'HEADER_TABLE_SIZE',
  'ENABLE_PUSH',
  'MAX_CONCURRENT_STREAMS',
  'INITIAL_WINDOW_SIZE',
  'MAX_FRAME_SIZE',
  'MAX_HEADER_LIST_SIZE',
  'ENABLE_CONNECT_PROTOCOL',
  'NO_RFC7540_PRIORITIES',
] as const;
