// What a server is allowed to do, though few do it.
import type { MockConfig } from '../../../config/mock-config.js';
import { rfc9113 } from '../verdict.js';
import {
  HEADERS,
  ONCE,
  ONCE_PER_CONNECTION,
  RESPOND,
  ROUND_TRIP,
  serving,
  stallingUploads,
  text,
  wired,
} from './parts.js';
import type { RuleName, Scenario } from './scenario.js';

function tolerated(name: string, section: string, server: string, config: MockConfig, ...rules: RuleName[]): Scenario {
  const expectation = { outcome: 'delivers', rules } as const;
  return {
    name,
    server,
    client: 'deliver the response',
    level: 'MUST',
    section: rfc9113(section),
    config,
    expectation,
  };
}

const TRAILER = [{ header: 'x-checksum: none' }];

export const LEGAL: readonly Scenario[] = [
  tolerated(
    'unknown-frames',
    '5.5',
    'Sends frames of unknown types, on the connection and within the response',
    wired(
      { do: 'frame', type: 0x2a, stream: 0, text: 'ignore me' },
      HEADERS,
      { do: 'frame', type: 0xfe, flags: 0xff, bytes: 1000 },
      RESPOND,
    ),
  ),
  tolerated(
    'unknown-settings',
    '6.5.2',
    'Sends settings with unknown ids, to be ignored and acknowledged',
    wired(
      { do: 'settings', values: { '0x1a2a': 1, '0xf00d': 2 ** 32 - 1 } },
      { do: 'wait', for: 'settings-ack', 'timeout-ms': 2000 },
      RESPOND,
    ),
    'acknowledges-settings',
  ),
  tolerated(
    'unknown-flags',
    '4.1',
    'Sets every undefined flag on a DATA frame',
    wired(HEADERS, { do: 'frame', type: 'DATA', flags: 0xf6 }, RESPOND),
  ),
  tolerated(
    'reserved-bit',
    '4.1',
    "Sets the reserved bit of a WINDOW_UPDATE's stream id, and of its increment",
    wired({ do: 'raw', hex: '000004 08 00 80000000 80000001' }, RESPOND),
  ),
  {
    name: 'unasked-ping-ack',
    server: 'Acknowledges a PING that was never sent',
    client: 'leave the acknowledgement unanswered',
    level: 'MUST',
    section: rfc9113('6.7'),
    config: wired({ do: 'ping', text: 'unasked', ack: true }, ...ROUND_TRIP, RESPOND),
    // The RFC does not say whether this is an error, and Node takes it for one.
    expectation: { outcome: 'finishes', rules: ['no-unasked-ping-ack'] },
  },
  tolerated(
    'priority-on-idle-stream',
    '6.3',
    'Sends PRIORITY for a stream that was never opened',
    wired({ do: 'frame', type: 'PRIORITY', stream: 1_000_001, hex: '00000000 0f' }, RESPOND),
  ),
  tolerated(
    'split-headers',
    '6.10',
    'Pads the response headers, and splits them over CONTINUATION in the middle of a field',
    wired({ do: 'headers', add: [`x-filler: ${'~'.repeat(40)}`], 'frame-bytes': 24, 'padding-bytes': 7 }, RESPOND),
  ),
  tolerated(
    'empty-data-frames',
    '6.1',
    'Sends empty DATA frames around the body, and ends the stream with one',
    wired(HEADERS, { do: 'frame', type: 'DATA' }, { do: 'data' }, { do: 'data', text: '', 'end-stream': true }),
  ),
  tolerated(
    'informational-responses',
    '8.1',
    'Sends 102 and 103 ahead of the response',
    serving(text({ informational: [{ 'status-code': 102 }, { 'status-code': 103, fields: ['link: </a.css>'] }] })),
  ),
  tolerated('trailers', '8.1', 'Ends the response with trailers', serving(text({ trailers: TRAILER }))),
  tolerated(
    'header-table-resized',
    '4.3.1',
    'Shrinks its own HPACK table to 0 for the headers, and regrows it for the trailers',
    serving(
      text({
        trailers: TRAILER,
        wire: [{ do: 'table-size', bytes: 0 }, HEADERS, { do: 'data' }, { do: 'table-size', bytes: 4096 }, RESPOND],
      }),
    ),
  ),
  {
    name: 'header-table-limit-resized',
    server: "Shrinks the client's HPACK table to 0 by SETTINGS, and regrows it",
    client: 'begin its next header block with a table size update to 0',
    level: 'MUST',
    section: rfc9113('4.3.1'),
    config: serving(
      text({
        ...ONCE_PER_CONNECTION,
        wire: [
          { do: 'settings', values: { HEADER_TABLE_SIZE: 0 } },
          { do: 'settings', values: { HEADER_TABLE_SIZE: 4096 } },
          { do: 'wait', for: 'settings-ack' },
          RESPOND,
        ],
      }),
      text(),
    ),
    expectation: { outcome: 'delivers', rules: ['signals-table-size'], needs: 'later-request' },
  },
  {
    name: 'negative-window',
    server: 'Makes the window of an upload negative by SETTINGS, and adds too little to it before it adds enough',
    client: 'send no DATA until the window is positive',
    level: 'MUST',
    section: rfc9113('6.9.2'),
    config: stallingUploads({
      wire: [
        { do: 'wait', ms: 50 },
        { do: 'settings', values: { INITIAL_WINDOW_SIZE: 0 } },
        { do: 'window-update', increment: 1000 },
        ...ROUND_TRIP,
        { do: 'wait', ms: 50 },
        { do: 'window-update', increment: 2 ** 30 },
        { do: 'wait', for: 'request-end' },
        RESPOND,
      ],
    }),
    expectation: { outcome: 'delivers', rules: ['respects-windows'], needs: 'negative-window' },
  },
  {
    name: 'data-after-cancel',
    server: 'Begins a slow 503 for the first request, and sends a window of DATA after the client cancels it',
    client: 'ignore the DATA, keep the connection, and give back the window',
    level: 'MUST',
    section: rfc9113('5.1'),
    config: serving(
      text({
        ...ONCE,
        'status-code': 503,
        'generated-payload': { bytes: 65_535, fill: '.' },
        wire: [HEADERS, { do: 'wait', for: 'reset', 'timeout-ms': 500 }, { do: 'data' }, { do: 'ping' }],
      }),
      text({ delay: { ms: 100 } }),
    ),
    expectation: { outcome: 'finishes', rules: ['keeps-connection'], needs: 'cancellation' },
  },
];
