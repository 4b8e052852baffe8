// Flaws that are added to the model server, by the cases that should find them. Those that it has by leaving a rule out
// are named where the rule is.
import { ErrorCode, encodeFrame } from '../../../../dist/h2/index.js';
import { FrameType as Type } from '../../../../dist/h2/protocol.js';
import { valueIn } from './message-rules.js';

const DEFINED_FLAGS = [0x09, 0x2d, 0, 0, 0x01, 0x0c, 0x01, 0, 0, 0x04];
const is =
  (type, test = () => true) =>
  (frame, connection) =>
    frame.type === type && test(frame, connection);
const unknown =
  (test = () => true) =>
  (frame) =>
    frame.type > 0x10 && test(frame);
const on = (state) => (frame) => frame.state === state;
const padded =
  (test) =>
  ({ flags, payload }) =>
    flags & 0x08 && test(payload[0], payload.length);

/** Legal frames that it takes for connection errors. */
export const REFUSED_FRAMES = {
  'preface-with-request': is(Type.Headers, (_, { isAcknowledged }) => !isAcknowledged),
  'preface-with-every-setting': is(Type.Settings, ({ payload }) => payload.length === 36),
  'unknown-frame-on-connection': unknown(({ id }) => id === 0),
  'unknown-frame-empty': unknown(({ payload }) => payload.length === 0),
  'unknown-frame-large frame-of-announced-size *-of-default-size': ({ payload }) => payload.length >= 16_384,
  'unknown-frame-on-idle-stream': unknown(on('idle')),
  'unknown-frame-on-open-stream': unknown(on('open')),
  'unknown-frame-on-closed-stream': unknown(on('closed')),
  'unknown-frame-with-flags': unknown(({ flags }) => flags !== 0),
  'unused-flags-*': ({ type, flags }) => flags & ~DEFINED_FLAGS[type],
  'reserved-bit-on-headers reserved-bit-on-data reserved-bit-on-settings': ({ hasReservedBit }) => hasReservedBit,
  'reserved-bit-on-increment': is(Type.WindowUpdate, ({ payload }) => payload[0] >= 0x80),
  'window-update-on-half-closed-stream': is(Type.WindowUpdate, on('half-closed')),
  'window-update-on-closed-stream window-update-crossing-reset': is(Type.WindowUpdate, on('closed')),
  'rst-stream-on-closed-stream': is(Type.RstStream, on('closed')),
  'data-crossing-reset': is(Type.Data, on('closed')),
  'trailers-crossing-reset': is(Type.Headers, on('closed')),
  'stream-id-skipped': is(Type.Headers, ({ id }, { highest }) => id > highest + 2),
  'stream-id-largest': ({ id }) => id === 2 ** 31 - 1,
  'streams-interleaved': is(Type.Data, ({ id }, { highest }) => id < highest),
  'data-in-one-frame': is(Type.Data, ({ flags }) => flags & 0x01),
  'data-in-several-frames length-matches': is(Type.Data, ({ flags }) => !(flags & 0x01)),
  'data-empty-* length-0': is(Type.Data, ({ payload }) => payload.length === 0),
  'data-padded headers-padded': padded((length) => length === 255),
  '*-padded-with-nothing': padded((length) => length === 0),
  'data-all-padding': padded((length, whole) => length === whole - 1),
  'headers-with-priority headers-depending-on-idle-stream': is(Type.Headers, ({ flags }) => flags & 0x20),
  'headers-padded-with-priority': is(Type.Headers, ({ flags }) => (flags & 0x28) === 0x28),
  'continuation-once trailers-continued': is(Type.Continuation),
  'continuation-several': is(Type.Continuation, ({ flags }) => !(flags & 0x04)),
  'continuation-after-empty-headers': is(Type.Headers, ({ payload }) => payload.length === 0),
  'continuation-after-padding': is(Type.Headers, ({ flags }) => (flags & 0x0c) === 0x08),
  'continuation-empty': is(Type.Continuation, ({ payload }) => payload.length === 0),
  ...Object.fromEntries(
    ['idle', 'open', 'half-closed', 'closed'].map((state) => [
      `priority-on-${state}-stream`,
      is(Type.Priority, on(state)),
    ]),
  ),
  'rst-stream-on-upload': is(Type.RstStream, on('open')),
  'rst-stream-on-response': is(Type.RstStream, on('half-closed')),
  'rst-stream-with-no-error': is(Type.RstStream, ({ payload }) => payload.readUInt32BE() === 0),
  '*-with-unknown-code': ({ type, payload }) =>
    (type === Type.RstStream || type === Type.GoAway) && payload.at(-1) > 13,
  'settings-empty': is(
    Type.Settings,
    ({ flags, payload }, { hasSettings }) => hasSettings && !flags && payload.length === 0,
  ),
  'goaway-from-client': is(Type.GoAway),
  'goaway-with-debug-data': is(Type.GoAway, ({ payload }) => payload.length > 8),
  'window-of-connection-at-largest': is(
    Type.WindowUpdate,
    ({ payload }, { window }) => window + payload.readUInt32BE() === 2 ** 31 - 1,
  ),
  'push-declined': is(Type.RstStream, on('reserved')),
  'push-given-credit': is(Type.WindowUpdate, on('reserved')),
  'priorities-old-signals': is(Type.Priority),
  'priority-update-before-request': is(
    Type.PriorityUpdate,
    ({ payload }, { highest }) => payload.readUInt32BE() > highest,
  ),
  'priority-update-on-closed-stream': is(
    Type.PriorityUpdate,
    ({ payload }, { streams }) => !streams.has(payload.readUInt32BE()),
  ),
  'priority-update-out-of-range priority-update-wrong-type priority-update-empty': is(
    Type.PriorityUpdate,
    ({ payload }) => !/^u=[0-7]$/.test(payload.subarray(4)),
  ),
};

/** Legal settings that it takes for connection errors. */
export const REFUSED_SETTINGS = {
  'settings-unknown settings-id-0': (id) => id === 0 || id > 9,
  'settings-*-4294967295': (_, value) => value >= 2 ** 31,
  'settings-enable-push-0 settings-max-concurrent-streams-0': (_, value) => value === 0,
  'settings-enable-push-1 priorities-setting-1': (_, value) => value === 1,
  'settings-initial-window-size-2147483647 settings-max-frame-size-16777215 settings-max-frame-size-16384': (
    _,
    value,
  ) => [2 ** 31 - 1, 2 ** 24 - 1, 2 ** 14].includes(value),
};

const any = (test) => (items) => items.some(test);
const field = (test) => any(({ field }) => field && test(...field));
const twice = (name) => (items) => items.filter(({ field }) => field?.[0] === name).length > 1;

/** Legal header blocks that it takes for connection errors. */
export const REFUSED_BLOCKS = {
  'hpack-static-entry': any(({ kind }) => kind === 'indexed'),
  'hpack-last-static-entry': any(({ index }) => index === 61),
  ...Object.fromEntries(
    ['indexing', 'plain', 'never-indexed'].flatMap((wanted) => [
      [`hpack-${wanted}-literal-with-indexed-name`, any(({ kind, index }) => kind === wanted && index > 0)],
      [
        `hpack-${wanted}-literal-with-new-name`,
        any(({ kind, index, field }) => kind === wanted && index === 0 && field[0] === 'x-h2mock'),
      ],
    ]),
  ),
  'hpack-huffman hpack-huffman-empty': any(({ isHuffman }) => isHuffman),
  'hpack-long-integers': field((_, value) => value.length === 127),
  'hpack-dynamic-entry hpack-dynamic-name hpack-dynamic-entry-in-same-block': any(({ index }) => index > 61),
  'hpack-table-size-0': any(({ size }) => size === 0),
  'hpack-table-size-at-limit': (items, { decoder }) => items.some(({ size }) => size === decoder.limit),
  'hpack-two-table-sizes': (items) => items[1]?.kind === 'size',
  'name-with-punctuation': field((name) => /[^:a-z\d-]/.test(name)),
  'value-with-inner-blanks': field((_, value) => value.includes('\t')),
  'value-with-high-bytes': field((_, value) => /[\x80-\xff]/.test(value)),
  'value-empty': field((_, value) => value === ''),
  'field-te-trailers': field((name) => name === 'te'),
  'field-repeated': twice('x-h2mock'),
  'field-split-cookie': twice('cookie'),
  'pseudo-headers-reversed': (items) => items.find(({ field }) => field).field[0] !== ':method',
  'options-asterisk': field((_, value) => value === '*'),
  'host-same': field((name) => name === 'host'),
  connect: field((_, value) => value === 'CONNECT'),
  'trailers trailers-without-body trailers-after-length': (items) =>
    !items.some(({ field }) => field?.[0] === ':method'),
  'priority-field priority-field-unknown-parameter': field((name) => name === 'priority'),
};

const PING = { type: 'PING', streamId: 0, data: Buffer.alloc(8) };
const changing = (type, change) => (frame, connection) => (frame.type === type && change(frame, connection)) || frame;
const response = (change) =>
  changing('HEADERS', (frame) => frame.streamId % 2 === 1 && valueIn(frame.fields, ':status') && change(frame));
const adding = (...field) => response((frame) => ({ ...frame, fields: [...frame.fields, field] }));
const promising = (name, value) =>
  changing('PUSH_PROMISE', (frame) => ({
    ...frame,
    fields: frame.fields.map((field) => (field[0] === name ? [name, value] : field)),
  }));
const patching = (type, patch) => changing(type, (frame) => Object.assign(encodeFrame(frame), patch));
const firstSettings = (change) => changing('SETTINGS', (frame) => !frame.ack && change(frame));
const afterEnd = (extra) =>
  changing('HEADERS', (frame) => frame.endStream && frame.streamId % 2 === 1 && [frame, extra(frame)]);
const errorGoAway = (change) => changing('GOAWAY', (frame) => frame.code !== 0 && change(frame));
const skipping = (type, test) => changing(type, (frame, connection) => frame.ack && test(frame, connection) && []);

/** What it sends in place of a frame. */
export const SENT_INSTEAD = {
  'preface-of-server': firstSettings((frame) => [PING, frame]),
  'preface-acknowledged': skipping('SETTINGS', () => true),
  'settings-acknowledged': skipping('SETTINGS', (_, { settingsCount }) => settingsCount > 1),
  'settings-in-a-row': skipping(
    'SETTINGS',
    (_, { settingsCount, input }) => settingsCount > 1 && input[3] === Type.Settings,
  ),
  'settings-while-blocked': skipping('SETTINGS', (_, { streams }) => streams.size > 0),
  ping: changing('PING', (frame) => ({ ...frame, data: frame.data.map((byte) => byte & 0x7f) })),
  'ping-twice': skipping('PING', ({ data }, { input }) => data[0] === 0 && input[3] === Type.Ping),
  'ping-while-blocked': skipping('PING', ({ data }, { streams }) => data[0] === 0 && streams.size > 0),
  'sent-frames-well-formed': firstSettings((frame) => [frame, { ...PING, data: Buffer.alloc(7) }]),
  'sent-flags': patching('GOAWAY', { 4: 0x01 }),
  'sent-reserved-bit': patching('RST_STREAM', { 5: 0x80 }),
  'sent-padding': changing('DATA', (frame) =>
    Object.assign(encodeFrame({ ...frame, padLength: 1 }), { [10 + frame.data.length]: 1 }),
  ),
  'sent-on-idle-stream': errorGoAway((frame) => [{ type: 'RST_STREAM', streamId: 101, code: 0 }, frame]),
  'sent-after-end-stream': afterEnd(({ streamId }) => ({ type: 'DATA', streamId, data: Buffer.alloc(0) })),
  'sent-blocks-contiguous': response(({ streamId, ...frame }) => [
    { ...frame, streamId, endHeaders: false },
    PING,
    { type: 'CONTINUATION', streamId, fields: [] },
  ]),
  'sent-one-reset': changing('RST_STREAM', (frame) => [frame, frame]),
  'sent-refused-stream': afterEnd(({ streamId }) => ({ type: 'RST_STREAM', streamId, code: ErrorCode.RefusedStream })),
  'sent-settings': firstSettings((frame) => ({ ...frame, entries: [...frame.entries, [2, 1]] })),
  'sent-increments': firstSettings((frame) => [frame, { type: 'WINDOW_UPDATE', streamId: 0, increment: 0 }]),
  'sent-priority-update': firstSettings((frame) => [
    frame,
    { type: 'PRIORITY_UPDATE', streamId: 0, prioritizedId: 1, value: '' },
  ]),
  'sent-priorities-setting': firstSettings((frame) => [frame, { ...frame, entries: [[9, 0]] }]),
  'goaway-before-closing': changing('GOAWAY', () => []),
  'goaway-covers-answered-streams': errorGoAway((frame) => ({ ...frame, lastStreamId: 1 })),
  'goaway-names-last-stream': errorGoAway((frame) => ({ ...frame, lastStreamId: 2 ** 31 - 1 })),
  'goaway-is-kept-to': errorGoAway((frame) => [frame, { type: 'HEADERS', streamId: 3, fields: [[':status', '200']] }]),
  'goaway-id-never-rises': errorGoAway((frame) => [frame, { ...frame, lastStreamId: 3 }]),
  'goaway-names-one-error': errorGoAway((frame) => [frame, { ...frame, code: ErrorCode.FrameSize }]),
  'hpack-sent-blocks': changing('HEADERS', (frame) => frame.streamId === 3 && { ...frame, prefix: Buffer.of(0xfe) }),
  'response-sequence': response((frame) => [{ type: 'DATA', streamId: frame.streamId, data: Buffer.alloc(0) }, frame]),
  'response-sequence-after-expect': response((frame) => frame.fields[0][1] === '100' && { ...frame, endStream: true }),
  'response-status': adding(':path', '/'),
  'response-trailers': changing(
    'HEADERS',
    (frame) => valueIn(frame.fields, 'x-sum') && { ...frame, fields: [[':status', '200']] },
  ),
  'response-names': adding('X-Loud', 'x'),
  'response-values': adding('x-padded', 'x '),
  'response-connection-fields': adding('connection', 'close'),
  'response-length': response((frame) => ({ ...frame, fields: [frame.fields[0], ['content-length', '7']] })),
  'push-request': promising(':method', 'POST'),
  'push-authority': promising(':authority', 'other.invalid'),
  'push-stream-ids': changing('PUSH_PROMISE', (frame) => [frame, frame]),
  'push-on-open-stream': afterEnd(({ streamId }) => ({ type: 'PUSH_PROMISE', streamId, promisedId: 100, fields: [] })),
};
