// Server push, legal and not.
import type { MockConfig, MockStep } from '../../../config/mock-config.js';
import { ErrorCode } from '../../../h2/index.js';
import { rfc9113 } from '../verdict.js';
import { connectionError } from './frame-errors.js';
import {
  AWAIT_OBJECTION,
  alsoServing,
  ONCE_PER_CONNECTION,
  RESPOND,
  type ResponseKeys,
  serving,
  text,
} from './parts.js';
import type { Scenario } from './scenario.js';

const PATH = '/h2mock-pushed';
const PROMISE = { do: 'push-promise', path: PATH, answer: false } as const;
/** So that a client that took the promise does not wait for ever. */
const WITHDRAW: MockStep = { do: 'rst-stream', stream: 'promised' };
const FLOOD: MockStep = { do: 'repeat', times: 500, steps: [{ do: 'push-promise', path: PATH }] };

function firstOnConnection(keys: ResponseKeys): MockConfig {
  return serving(text({ ...ONCE_PER_CONNECTION, ...keys }), text());
}

function pushing(config: MockConfig): MockConfig {
  return alsoServing(config, ':path', PATH, { name: 'pushed', 'status-code': 204 });
}

function badPromise(name: string, section: string, server: string, field: string): Scenario {
  const promise: MockStep = { ...PROMISE, remove: [field.split(': ')[0]], add: [field] };
  return {
    name,
    server,
    client: 'reset the promised stream with PROTOCOL_ERROR, unless it declines the push anyway',
    level: 'MUST',
    section: rfc9113(section),
    config: firstOnConnection({
      wire: [promise, ...AWAIT_OBJECTION, WITHDRAW, RESPOND],
    }),
    expectation: { outcome: 'finishes', error: { scope: 'promised stream', code: ErrorCode.Protocol }, needs: 'push' },
  };
}

export const PUSH: readonly Scenario[] = [
  {
    name: 'push',
    server: 'Pushes one response',
    client: 'take or refuse the push, and deliver its own response',
    level: 'MUST',
    section: rfc9113('8.4'),
    config: pushing(firstOnConnection({ push: [PATH] })),
    expectation: { outcome: 'delivers', needs: 'push' },
  },
  {
    name: 'push-flood',
    server: 'Promises 500 pushes ahead of the first response on each connection',
    client: 'deliver the response, or leave with ENHANCE_YOUR_CALM',
    level: 'SHOULD',
    section: rfc9113('10.5'),
    config: pushing(firstOnConnection({ wire: [FLOOD, RESPOND] })),
    expectation: { outcome: 'finishes', rules: ['gives-up-calmly'], needs: 'push' },
  },
  badPromise('push-unsafe-method', '8.4.1', 'Promises a POST', ':method: POST'),
  badPromise('push-foreign-authority', '8.4', "Promises another host's resource", ':authority: other.invalid'),
  connectionError('push-when-disabled', '6.6', 'Pushes to a client that has disabled push', [PROMISE], {
    needs: 'push-disabled',
  }),
  connectionError('push-odd-stream', '6.6', 'Promises an odd stream id', [
    { ...PROMISE, 'promised-stream': 1_000_001 },
  ]),
  connectionError('push-same-stream-twice', '6.6', 'Promises one stream id twice', [
    PROMISE,
    { ...PROMISE, 'promised-stream': 'promised' },
  ]),
  connectionError(
    'push-data-before-headers',
    '5.1',
    'Sends DATA on a stream that is only promised',
    [PROMISE, { do: 'frame', type: 'DATA', stream: 'promised', text: 'x' }],
    { needs: 'push-taken' },
  ),
  connectionError('push-on-stream-0', '6.6', 'Sends PUSH_PROMISE on stream 0', [{ ...PROMISE, stream: 0 }]),
];
