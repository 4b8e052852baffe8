// gRPC's negative interop cases. To a plain HTTP client, the reply is a binary body with trailers.
import type { MockConfig, MockResponse, MockStep } from '../../../config/mock-config.js';
import { rfc9113 } from '../verdict.js';
import { HALF_THE_BODY, ONCE_PER_CONNECTION, type ResponseKeys, serving, text } from './parts.js';
import type { Scenario } from './scenario.js';

/** A `grpc.testing.SimpleResponse` whose `payload.body` is 314,159 zeros, as `UnaryCall` is asked for. */
export function unaryReply(keys: ResponseKeys = {}): MockResponse {
  return text({
    additionalHeaders: [{ header: 'content-type: application/grpc' }],
    'generated-payload': { 'prefix-hex': '0a b39613 12 af9613', bytes: 314_159 },
    'grpc-prefix': true,
    trailers: [{ header: 'grpc-status: 0' }],
    ...keys,
  });
}

function replying(...wire: MockStep[]): MockConfig {
  return serving(unaryReply({ wire }));
}

/** gRPC servers send no length, so only END_STREAM can say that a reply is whole. */
const HEADERS: MockStep = { do: 'headers', remove: ['content-length'] };
const DATA: MockStep = { do: 'data' };
const TRAILERS: MockStep = { do: 'trailers' };
const RESET: MockStep = { do: 'rst-stream', code: 'NO_ERROR' };

function reset(name: string, when: string, ...before: MockStep[]): Scenario {
  return {
    name,
    server: `Sends RST_STREAM(NO_ERROR) ${when}`,
    client: 'fail the call, since the response never ended',
    level: 'MUST',
    section: rfc9113('8.1'),
    config: replying(HEADERS, ...before, RESET),
    expectation: { outcome: 'fails' },
  };
}

const CASES: readonly Scenario[] = [
  {
    name: 'goaway',
    server: 'Sends GOAWAY at the first call on each connection, and answers that call',
    client: 'finish the call, and make its next on a new connection',
    level: 'SHOULD',
    section: rfc9113('6.8'),
    config: serving(
      unaryReply({ ...ONCE_PER_CONNECTION, wire: [{ do: 'goaway' }, { do: 'ping' }, HEADERS, DATA, TRAILERS] }),
      unaryReply(),
    ),
    expectation: { outcome: 'delivers', rules: ['no-stream-after-goaway', 'reconnects'] },
  },
  reset('rst_after_header', 'after the headers'),
  reset('rst_during_data', 'halfway through the message', HALF_THE_BODY),
  reset('rst_after_data', 'after the message, in place of the trailers', DATA),
  {
    name: 'ping',
    server: 'Sends PING before and after the headers, and before and after the message',
    client: 'acknowledge each PING with the same data',
    level: 'MUST',
    section: rfc9113('6.7'),
    config: replying(
      { do: 'ping', text: 'one' },
      HEADERS,
      { do: 'ping', text: 'two' },
      { do: 'ping', text: 'three' },
      DATA,
      { do: 'ping', text: 'four' },
      // A client that has its whole answer is free to leave.
      { do: 'wait', for: 'ping-ack', 'timeout-ms': 2000 },
      TRAILERS,
    ),
    expectation: { outcome: 'delivers', rules: ['no-unasked-ping-ack', 'acknowledges-pings'] },
  },
  {
    name: 'max_streams',
    server: 'Allows one stream at a time',
    client: 'keep to the limit, once it has acknowledged it',
    level: 'MUST',
    section: rfc9113('5.1.2'),
    config: { 'max-concurrent-streams': 1, ...serving(unaryReply({ delay: { ms: 20 } })) },
    expectation: { outcome: 'delivers', rules: ['respects-stream-limit'], needs: 'concurrency' },
  },
  {
    name: 'data_frame_padding',
    server: 'Sends the message 5 bytes to a frame, each with 255 bytes of padding',
    client: 'drop the padding, and count it for flow control',
    level: 'MUST',
    section: rfc9113('6.1'),
    config: replying(HEADERS, { do: 'data', 'frame-bytes': 5, 'padding-bytes': 255 }, TRAILERS),
    expectation: { outcome: 'delivers' },
  },
  {
    name: 'no_df_padding_sanity_test',
    server: 'Sends the message 5 bytes to a frame, with no padding',
    client: 'put the message together',
    level: 'MUST',
    section: rfc9113('6.1'),
    config: replying(HEADERS, { do: 'data', 'frame-bytes': 5 }, TRAILERS),
    expectation: { outcome: 'delivers' },
  },
];

export const GRPC: readonly Scenario[] = CASES.map((scenario) => ({
  ...scenario,
  origin: 'grpc/grpc, doc/http2-interop-test-descriptions.md',
  expectation: { ...scenario.expectation, grpc: true },
}));
