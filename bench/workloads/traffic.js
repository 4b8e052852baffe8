// What h2load sends. `bodyBytes` is the least that an answer holds when the server has done the work.
import { scratchFile } from '../harness/scratch.js';
import {
  eventsPath,
  imsi,
  LARGE_BYTES,
  numberedPath,
  REQUEST_BODY,
  SMALL_BODY,
  scriptedPath,
  sessionPath,
} from './config.js';
import { SESSION_BODY, SESSION_HEADERS } from './session-request.js';

/** Far more than any cache or HPACK table would hold. */
const DISTINCT_PATHS = 50_000;
const SUBSCRIBER_REQUESTS = 10_000;
export const MULTIPLEXED = ['-c8', '-m32'];
const FEW_STREAMS = ['-c4', '-m2'];

export function uriFile(name, count, pathOf) {
  const lines = Array.from({ length: count }, (_, number) => `${pathOf(number)}\n`);
  return ['-i', scratchFile(`${name}.txt`, lines.join(''))];
}

function post(name, pathOf) {
  const headers = ['-H', 'user-agent:SMF-7', '-H', 'content-type:application/json'];
  return ['-d', scratchFile('request.json', REQUEST_BODY), ...headers, ...uriFile(name, DISTINCT_PATHS, pathOf)];
}

export const largeFile = () => scratchFile('large', Buffer.alloc(LARGE_BYTES, 'payload '));

const small = (...flags) => ({ flags, bodyBytes: SMALL_BODY.length });

export const staticTraffic = () => small(...MULTIPLEXED, '/');
export const typicalTraffic = (shape = MULTIPLEXED) => small(...shape, ...post('events', eventsPath));
export const uploadTraffic = () => small(...FEW_STREAMS, '-d', largeFile(), '/');
export const downloadTraffic = () => ({ flags: [...FEW_STREAMS, '/large'], bodyBytes: LARGE_BYTES });
export const gatewayTraffic = () => ({ ...staticTraffic(), bodyBytes: SMALL_BODY.length + '{"result":}'.length });

export const scriptedTraffic = () => ({
  flags: [...MULTIPLEXED, ...post('scripted', scriptedPath)],
  bodyBytes: REQUEST_BODY.length + '{"subscriber":"","request":}'.length,
});

export const sessionTraffic = (shape = MULTIPLEXED) =>
  small(
    ...shape,
    ...Object.entries(SESSION_HEADERS).flatMap(([name, value]) => ['-H', `${name}:${value}`]),
    ...['-d', scratchFile('session.json', SESSION_BODY), ...uriFile('sessions', DISTINCT_PATHS, sessionPath)],
  );

/** Spread evenly over so many subscribers, in no order that a processor could foresee. h2load can vary only the path. */
export function subscriberTraffic(count, by) {
  const subscribers = Array.from({ length: SUBSCRIBER_REQUESTS }, (_, at) => (at * 7717) % count);
  const requestOf = {
    path: (number) => ({ path: numberedPath(number) }),
    template: (number) => ({ path: numberedPath(number) }),
    query: (number) => ({ path: `/?supi=${imsi(number)}` }),
    header: (number) => ({ path: '/', headers: ['x-supi', imsi(number)] }),
    body: (number) => ({ path: '/', body: JSON.stringify({ supi: imsi(number), ...JSON.parse(REQUEST_BODY) }) }),
  }[by];
  return { requests: subscribers.map(requestOf), bodyBytes: SMALL_BODY.length };
}
