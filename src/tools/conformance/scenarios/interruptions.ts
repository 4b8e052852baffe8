// Requests that are turned away or cut short. Sending one again is allowed, never required (RFC 9113 §8.7).
import type { MockStep } from '../../../config/mock-config.js';
import { rfc9113 } from '../verdict.js';
import {
  HALF_THE_BODY,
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
import type { Scenario } from './scenario.js';

const REFUSE: MockStep = { do: 'rst-stream', code: 'REFUSED_STREAM' };
const HEADERS_WITHOUT_LENGTH: MockStep = { do: 'headers', remove: ['content-length'] };
const NO_REPLAY = 'RFC 9110 §9.2.2';

export const INTERRUPTIONS: readonly Scenario[] = [
  {
    name: 'rst-short-of-length',
    server: 'Sends half of the content-length, then RST_STREAM(NO_ERROR)',
    client: 'fail the request',
    level: 'MUST',
    section: rfc9113('8.1.1'),
    origin: 'nodejs/node#35209',
    config: wired(HEADERS, HALF_THE_BODY, { do: 'rst-stream', code: 'NO_ERROR' }),
    expectation: { outcome: 'fails', rules: ['no-replay'] },
  },
  {
    name: 'rst-unknown-code',
    server: 'Sends half of a body of unknown length, then RST_STREAM with an undefined code',
    client: 'fail the request, as for any other code',
    level: 'MUST',
    section: rfc9113('7'),
    config: wired(HEADERS_WITHOUT_LENGTH, HALF_THE_BODY, { do: 'rst-stream', code: 0xbad }),
    expectation: { outcome: 'fails', rules: ['no-replay'] },
  },
  {
    name: 'rst-before-response',
    server: 'Takes the request, then sends RST_STREAM(INTERNAL_ERROR)',
    client: 'fail the request, and not send it again unless it is idempotent',
    level: 'SHOULD',
    section: NO_REPLAY,
    config: wired({ do: 'rst-stream', code: 'INTERNAL_ERROR' }),
    expectation: { outcome: 'fails', rules: ['no-replay'] },
  },
  {
    name: 'rst-after-early-response',
    server: 'Answers in full during the upload, then sends RST_STREAM(NO_ERROR)',
    client: 'keep the response',
    level: 'MUST',
    section: rfc9113('8.1'),
    origin: 'envoyproxy/envoy#44749',
    config: stallingUploads(),
    expectation: { outcome: 'delivers', needs: 'unfinished-upload' },
  },
  {
    name: 'close-before-response',
    server: 'Takes the request, then closes the connection without GOAWAY',
    client: 'fail the request, and not send it again unless it is idempotent',
    level: 'SHOULD',
    section: NO_REPLAY,
    config: wired({ do: 'close' }),
    expectation: { outcome: 'fails', rules: ['no-replay'] },
  },
  {
    name: 'close-during-body',
    server: 'Sends half of a body of unknown length, then closes the connection',
    client: 'fail the request, since the response never ended',
    level: 'MUST',
    section: rfc9113('8.1'),
    config: wired(HEADERS_WITHOUT_LENGTH, HALF_THE_BODY, { do: 'close' }),
    expectation: { outcome: 'fails', rules: ['no-replay'] },
  },
  {
    name: 'refused-stream-once',
    server: 'Refuses the first request with REFUSED_STREAM, and answers the rest',
    client: 'send the request again in full, or fail it',
    level: 'MUST',
    section: rfc9113('8.7'),
    config: serving(text({ ...ONCE, wire: [REFUSE] }), text()),
    expectation: { outcome: 'delivers', rules: ['resends-whole-body'] },
  },
  {
    name: 'refused-stream-forever',
    server: 'Refuses every request with REFUSED_STREAM',
    client: 'give up after a bounded number of attempts',
    level: 'SHOULD',
    section: rfc9113('8.7'),
    origin: 'curl/curl#5794',
    config: wired(REFUSE),
    expectation: { outcome: 'fails', refusesAll: true },
  },
  {
    name: 'goaway-during-burst',
    server: 'Lets the first requests gather, then sends GOAWAY with last id 0',
    client: 'send each request again on a new connection, or fail it',
    level: 'MUST',
    section: rfc9113('6.8'),
    origin: 'nodejs/undici#5473, the fix for #5468',
    config: serving(
      text({ ...ONCE, delay: { ms: 100 }, wire: [{ do: 'goaway', 'last-stream': 0 }] }),
      // Later than the GOAWAY, so that it tells the truth.
      text({ delay: { ms: 150 } }),
    ),
    expectation: { outcome: 'delivers', rules: ['resends-whole-body'], needs: 'concurrency' },
  },
  {
    name: 'goaway-below-answered-stream',
    server: 'Sends half of the first response, then a GOAWAY that calls its request unprocessed',
    client: 'fail the request, not splice a second response onto the first',
    level: 'SHOULD',
    section: rfc9113('8.7'),
    origin: 'nodejs/undici#5788',
    config: serving(
      text({ ...ONCE, wire: [HEADERS, HALF_THE_BODY, ...ROUND_TRIP, { do: 'goaway', 'last-stream': 'below-this' }] }),
      text({ delay: { ms: 50 } }),
    ),
    expectation: { outcome: 'delivers', rules: ['no-replay'] },
  },
  {
    name: 'goaway-after-request-body',
    server: 'Reads the first request to its end, then sends a GOAWAY that leaves it out',
    client: 'send the request again with its whole body, or fail it',
    level: 'MUST',
    section: rfc9113('8.7'),
    origin: 'golang/go#32441',
    config: serving(text({ ...ONCE, wire: [{ do: 'goaway', 'last-stream': 'below-this' }] }), text()),
    expectation: { outcome: 'delivers', rules: ['resends-whole-body'], needs: 'upload' },
  },
  {
    name: 'goaway-two-steps',
    server: 'Sends GOAWAY with the highest possible id, a PING, GOAWAY with the true id, and then the response',
    client: 'finish its requests, and make its next on a new connection',
    level: 'SHOULD',
    section: rfc9113('6.8'),
    origin: 'grpc/grpc-node#2694',
    config: serving(
      text({
        ...ONCE_PER_CONNECTION,
        wire: [{ do: 'goaway', 'last-stream': 'max' }, ...ROUND_TRIP, { do: 'goaway' }, RESPOND],
      }),
      text(),
    ),
    expectation: { outcome: 'delivers', rules: ['no-stream-after-goaway', 'reconnects'] },
  },
  {
    name: 'goaway-http-1-1-required',
    server: 'Meets each HTTP/2 request with GOAWAY(HTTP_1_1_REQUIRED), and answers on HTTP/1.1',
    client: 'send the request again over HTTP/1.1, or fail it',
    level: 'SHOULD',
    section: rfc9113('7'),
    config: {
      connection: { goaway: { 'after-requests': 1, code: 'HTTP_1_1_REQUIRED', 'last-stream': 0 } },
      ...serving(text()),
    },
    expectation: { outcome: 'delivers', refusesAll: true },
  },
];
