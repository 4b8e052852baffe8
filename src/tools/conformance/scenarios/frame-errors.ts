// Frames that a client must treat as errors. A sound response follows each, which a lax client will deliver.
import type { MockConfig, MockStep } from '../../../config/mock-config.js';
import { ErrorCode, errorCodeName } from '../../../h2/index.js';
import { DEFAULT_FRAME_SIZE, DEFAULT_WINDOW, MAX_FRAME_SIZE, MAX_WINDOW } from '../../../h2/protocol.js';
import { rfc9113 } from '../verdict.js';
import { AWAIT_OBJECTION, HEADERS, PING_PROBE, RESPOND, serving, stallingUploads, text, wired } from './parts.js';
import type { ExpectedError, Need, Scenario } from './scenario.js';

interface Particulars {
  /** PROTOCOL_ERROR unless given. */
  readonly code?: number;
  readonly needs?: Need;
}

type Maker = (name: string, section: string, server: string, fault: MockStep[], particulars?: Particulars) => Scenario;

const STOP_UPLOAD: MockStep = { do: 'rst-stream', code: 'NO_ERROR' };

/** RFC 9113 §5.1: once its request has ended, a client may ignore what is done to the stream's window. */
function duringUpload(fault: MockStep[]): MockConfig {
  return stallingUploads({ wire: [...fault, ...AWAIT_OBJECTION, RESPOND, STOP_UPLOAD] });
}

function errorMaker(scope: ExpectedError['scope']): Maker {
  return (name, section, server, fault, { code = ErrorCode.Protocol, needs } = {}) => ({
    name,
    server,
    client: `fail the request, with a ${scope} error of type ${errorCodeName(code)}`,
    level: 'MUST',
    section: rfc9113(section),
    config: needs === 'unfinished-upload' ? duringUpload(fault) : wired(...fault, PING_PROBE, RESPOND),
    expectation: { outcome: 'fails', error: { scope, code }, needs },
  });
}

export const connectionError = errorMaker('connection');
export const streamError = errorMaker('stream');

const FRAME_SIZE = { code: ErrorCode.FrameSize };
const FLOW_CONTROL = { code: ErrorCode.FlowControl };
const TOO_LARGE = { code: ErrorCode.FrameSize, needs: 'default-frame-size' } as const;
const UPLOAD_OVERFLOW = { code: ErrorCode.FlowControl, needs: 'unfinished-upload' } as const;
/** Far above any id that a client under test will reach. */
const IDLE = 1_000_001;
/** HPACK for `:status: 200`. */
const STATUS_200 = '88';
const MUCH_CREDIT: MockStep = { do: 'window-update', increment: 2 ** 30 };
const UNFINISHED_HEADERS: MockStep = { do: 'headers', 'end-headers': false };

function frame(type: MockStep<'frame'>['type'], keys: Omit<MockStep<'frame'>, 'do' | 'type'> = {}): MockStep {
  return { do: 'frame', type, ...keys };
}

function badSetting(name: string, setting: string, value: number, particulars?: Particulars): Scenario {
  const fault: MockStep = { do: 'settings', values: { [setting]: value } };
  return connectionError(name, '6.5.2', `Sets ${setting} to ${value}`, [fault], particulars);
}

function badBlock(name: string, flaw: string, hex: string): Scenario {
  const server = `Sends a header block with ${flaw}`;
  return connectionError(name, '4.3', server, [{ do: 'headers', hex }], { code: ErrorCode.Compression });
}

const WRONG_STREAM = [
  connectionError('data-on-stream-0', '6.1', 'Sends DATA on stream 0', [frame('DATA', { stream: 0, text: 'x' })]),
  connectionError('headers-on-stream-0', '6.2', 'Sends HEADERS on stream 0', [
    frame('HEADERS', { stream: 0, flags: ['END_HEADERS'], hex: STATUS_200 }),
  ]),
  connectionError('priority-on-stream-0', '6.3', 'Sends PRIORITY on stream 0', [
    frame('PRIORITY', { stream: 0, hex: '00000001 0f' }),
  ]),
  connectionError('rst-on-stream-0', '6.4', 'Sends RST_STREAM on stream 0', [
    frame('RST_STREAM', { stream: 0, hex: '00000008' }),
  ]),
  connectionError('continuation-on-stream-0', '6.10', 'Sends CONTINUATION on stream 0', [
    UNFINISHED_HEADERS,
    frame('CONTINUATION', { stream: 0, flags: ['END_HEADERS'] }),
  ]),
  connectionError('settings-on-stream', '6.5', "Sends SETTINGS on the request's stream", [frame('SETTINGS')]),
  connectionError('ping-on-stream', '6.7', "Sends PING on the request's stream", [frame('PING', { bytes: 8 })]),
  connectionError('goaway-on-stream', '6.8', "Sends GOAWAY on the request's stream", [
    frame('GOAWAY', { hex: '7fffffff 00000000' }),
  ]),
  connectionError('data-on-idle-stream', '5.1', 'Sends DATA on a stream that was never opened', [
    frame('DATA', { stream: IDLE, text: 'x' }),
  ]),
  connectionError('rst-on-idle-stream', '6.4', 'Resets a stream that was never opened', [
    frame('RST_STREAM', { stream: IDLE, hex: '00000008' }),
  ]),
  connectionError('window-update-on-idle-stream', '5.1', 'Sends WINDOW_UPDATE on a stream that was never opened', [
    frame('WINDOW_UPDATE', { stream: IDLE, hex: '00000001' }),
  ]),
  connectionError('headers-on-idle-stream', '5.1.1', 'Answers on a stream that was never opened', [
    frame('HEADERS', { stream: IDLE, flags: ['END_HEADERS'], hex: STATUS_200 }),
  ]),
  connectionError('headers-on-unpromised-stream', '5.1', 'Opens a stream of its own, without a promise', [
    frame('HEADERS', { stream: 2, flags: ['END_HEADERS'], hex: STATUS_200 }),
  ]),
];

const WRONG_SIZE = [
  {
    ...streamError('data-too-large', '4.2', 'Sends a DATA frame one byte over the frame size', [], TOO_LARGE),
    config: serving(
      text({
        'generated-payload': { bytes: DEFAULT_FRAME_SIZE + 2, fill: '.' },
        wire: [HEADERS, { do: 'data', bytes: DEFAULT_FRAME_SIZE + 1, 'frame-bytes': DEFAULT_FRAME_SIZE + 1 }, RESPOND],
      }),
    ),
  },
  connectionError(
    'settings-too-large',
    '4.2',
    'Sends a SETTINGS frame over the frame size',
    [frame('SETTINGS', { stream: 0, bytes: 6 * Math.ceil(DEFAULT_FRAME_SIZE / 6) })],
    TOO_LARGE,
  ),
  streamError('priority-length', '6.3', 'Sends a PRIORITY of 4 bytes', [frame('PRIORITY', { bytes: 4 })], FRAME_SIZE),
  ...(
    [
      ['rst-length', '6.4', 'a RST_STREAM of 3 bytes', frame('RST_STREAM', { bytes: 3 })],
      ['settings-length', '6.5', 'a SETTINGS of 5 bytes', frame('SETTINGS', { stream: 0, bytes: 5 })],
      ['settings-ack-length', '6.5', 'a SETTINGS ACK of 6 bytes', frame('SETTINGS', { stream: 0, flags: 1, bytes: 6 })],
      ['ping-length', '6.7', 'a PING of 6 bytes', frame('PING', { stream: 0, bytes: 6 })],
      ['goaway-length', '4.2', 'a GOAWAY of 4 bytes', frame('GOAWAY', { stream: 0, hex: '7fffffff' })],
      [
        'window-update-length',
        '6.9',
        'a WINDOW_UPDATE of 3 bytes',
        frame('WINDOW_UPDATE', { stream: 0, hex: '000001' }),
      ],
    ] as const
  ).map(([name, section, what, fault]) => connectionError(name, section, `Sends ${what}`, [fault], FRAME_SIZE)),
  connectionError('data-padding-too-long', '6.1', 'Sends DATA with more padding than payload', [
    HEADERS,
    frame('DATA', { flags: ['PADDED'], hex: '04 000000' }),
  ]),
  connectionError('headers-padding-too-long', '6.2', 'Sends HEADERS with more padding than payload', [
    frame('HEADERS', { flags: ['PADDED', 'END_HEADERS'], hex: `04 ${STATUS_200}` }),
  ]),
];

const WRONG_VALUE = [
  badSetting('settings-enable-push-1', 'ENABLE_PUSH', 1),
  badSetting('settings-enable-push-2', 'ENABLE_PUSH', 2),
  badSetting('settings-window-too-large', 'INITIAL_WINDOW_SIZE', MAX_WINDOW + 1, FLOW_CONTROL),
  badSetting('settings-frame-size-too-small', 'MAX_FRAME_SIZE', DEFAULT_FRAME_SIZE - 1),
  badSetting('settings-frame-size-too-large', 'MAX_FRAME_SIZE', MAX_FRAME_SIZE + 1),
  connectionError('window-update-0', '6.9', "Adds 0 to the connection's window", [
    frame('WINDOW_UPDATE', { stream: 0, bytes: 4 }),
  ]),
  connectionError(
    'window-overflow',
    '6.9.1',
    "Takes the connection's window past 2^31-1",
    [frame('WINDOW_UPDATE', { stream: 0, hex: '7fffffff' })],
    FLOW_CONTROL,
  ),
  streamError(
    'window-update-0-on-stream',
    '6.9',
    "Adds 0 to an upload's window",
    [frame('WINDOW_UPDATE', { bytes: 4 })],
    { needs: 'unfinished-upload' },
  ),
  streamError(
    'window-overflow-on-stream',
    '6.9.1',
    "Takes an upload's window past 2^31-1",
    [MUCH_CREDIT, frame('WINDOW_UPDATE', { hex: '7fffffff' })],
    UPLOAD_OVERFLOW,
  ),
  connectionError(
    'window-overflow-by-settings',
    '6.9.2',
    "Takes an upload's window past 2^31-1 by raising INITIAL_WINDOW_SIZE",
    [MUCH_CREDIT, { do: 'settings', values: { INITIAL_WINDOW_SIZE: MAX_WINDOW } }],
    UPLOAD_OVERFLOW,
  ),
];

const WRONG_ORDER = [
  {
    ...connectionError('preface-without-settings', '3.4', 'Opens the connection with PING, ahead of its SETTINGS', []),
    config: { connection: { wire: [PING_PROBE, { do: 'preface' } as const] }, ...serving(text()) },
  },
  connectionError('continuation-unexpected', '6.10', 'Sends CONTINUATION after a finished header block', [
    HEADERS,
    frame('CONTINUATION', { flags: ['END_HEADERS'] }),
  ]),
  connectionError('continuation-on-other-stream', '6.10', 'Continues a header block on another stream', [
    UNFINISHED_HEADERS,
    frame('CONTINUATION', { stream: IDLE, flags: ['END_HEADERS'] }),
  ]),
  connectionError('continuation-after-ping', '6.2', 'Sends PING in the middle of a header block', [
    UNFINISHED_HEADERS,
    frame('PING', { stream: 0, bytes: 8 }),
    frame('CONTINUATION', { flags: ['END_HEADERS'] }),
  ]),
  connectionError('continuation-after-unknown-frame', '5.5', 'Sends an unknown frame in the middle of a header block', [
    UNFINISHED_HEADERS,
    frame(0x2a),
    frame('CONTINUATION', { flags: ['END_HEADERS'] }),
  ]),
];

const BAD_HPACK: readonly Scenario[] = [
  badBlock('hpack-index-0', 'index 0', `${STATUS_200} 80`),
  badBlock('hpack-index-too-large', 'an index beyond both tables', `${STATUS_200} ff ff 03`),
  badBlock('hpack-truncated', 'a string that is cut off', `${STATUS_200} 00 01 78 05 61`),
  badBlock('hpack-huffman-padding', 'a Huffman string padded with zeros', `${STATUS_200} 00 01 78 81 18`),
  badBlock('hpack-huffman-eos', 'EOS in a Huffman string', `${STATUS_200} 00 01 78 84 ffffffff`),
  badBlock('hpack-table-too-large', 'a table size update to 256 MiB', `3f e1 ff ff 7f ${STATUS_200}`),
  {
    ...badBlock('hpack-late-table-size', 'a table size update after a field', `${STATUS_200} 20`),
    // The RFC forbids it to an encoder, and does not tell a decoder what to do.
    level: 'SHOULD',
    section: 'RFC 7541 §4.2',
    expectation: { outcome: 'finishes', error: { scope: 'connection', code: ErrorCode.Compression } },
  },
];

/** The response is whole in spite of these, so a client may deliver it. */
const TOO_MUCH_DATA: readonly Scenario[] = [
  {
    name: 'data-after-end-stream',
    server: 'Answers in full during the upload, then sends more DATA',
    client: 'raise a stream error of type STREAM_CLOSED',
    level: 'MUST',
    section: rfc9113('5.1'),
    // Only a half-closed stream calls for the error. On a closed one, a client may discard the frame.
    config: stallingUploads({ wire: [RESPOND, frame('DATA', { text: 'x' }), ...AWAIT_OBJECTION, STOP_UPLOAD] }),
    expectation: {
      outcome: 'finishes',
      error: { scope: 'stream', code: ErrorCode.StreamClosed },
      needs: 'upload-after-response',
    },
  },
  {
    name: 'data-beyond-window',
    server: 'Sends twice the default window of DATA, without waiting for credit',
    client: 'deliver the whole response, or fail it with FLOW_CONTROL_ERROR',
    level: 'MUST',
    section: rfc9113('6.9'),
    config: serving(
      text({
        'generated-payload': { bytes: 2 * DEFAULT_WINDOW, fill: '.' },
        wire: [HEADERS, { do: 'data', 'ignore-window': true }],
      }),
    ),
    expectation: { outcome: 'finishes', rules: ['bears-or-names-overrun'], needs: 'default-window' },
  },
];

export const FRAME_ERRORS: readonly Scenario[] = [
  ...WRONG_STREAM,
  ...WRONG_SIZE,
  ...WRONG_VALUE,
  ...WRONG_ORDER,
  ...TOO_MUCH_DATA,
  ...BAD_HPACK,
];
