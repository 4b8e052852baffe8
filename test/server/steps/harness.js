// Serves responses from this process, and records what node:http2 makes of them.
import { once } from 'node:events';
import { startMock } from '../../../dist/index.js';
import { service } from '../../support/mock.js';

export const BODY = 'Hello, world';

/** One service for each path, given as its response's keys, or as a list of those. */
export function servicesOf(responses) {
  return Object.entries(responses).map(([path, keys]) => ({
    ...service(path),
    Responses: [keys].flat().map(({ body = BODY, ...rest }, index) => ({
      name: `r${index}`,
      'status-code': 200,
      ...(rest['generated-payload'] ? {} : { payload: { 'msg-payload': body } }),
      ...rest,
    })),
  }));
}

/** Also serves `/plain`. `logged` has the log's lines. */
export async function serve(t, responses, config = {}, options = {}) {
  const logged = [];
  const Service = servicesOf({ '/plain': {}, ...responses });
  const mock = await startMock({ Service, ...config }, { log: (line) => logged.push(line), ...options });
  t.after(() => mock.close());
  return { ...mock, logged };
}

export const serveWire = (t, wire, keys = {}, config = {}) => serve(t, { '/': { wire, ...keys } }, config);

/** All that happens to a stream, once it has closed. */
export async function outcome(stream) {
  const seen = { chunks: [], interim: [] };
  stream.on('headers', (headers) => seen.interim.push(headers));
  for (const event of ['response', 'push']) stream.on(event, (headers) => Object.assign(seen, { headers }));
  stream.on('trailers', (trailers) => Object.assign(seen, { trailers }));
  stream.on('data', (chunk) => seen.chunks.push(chunk));
  stream.on('error', (error) => Object.assign(seen, { error }));
  await new Promise((resolve) => stream.on('close', resolve));
  const bytes = Buffer.concat(seen.chunks);
  return { ...seen, status: seen.headers?.[':status'], bytes, body: bytes.toString('latin1'), code: stream.rstCode };
}

export const get = (client, path = '/', headers = {}) => outcome(client.request({ ':path': path, ...headers }));

export async function goAwayOf(client) {
  const [code, lastStreamId, data] = await once(client, 'goaway');
  return { code, lastStreamId, text: data?.toString() };
}

export const cancel = (streamId) => ({ type: 'RST_STREAM', streamId, code: 8 });

/** A raw client's frames on a stream, each as its type, its size if it is DATA, and whether it ends the stream. */
export function outline(client, streamId = 1) {
  return client.frames
    .filter((frame) => frame.streamId === streamId)
    .map(({ type, data, endStream }) => `${type}${type === 'DATA' ? ` ${data.length}` : ''}${endStream ? ' end' : ''}`);
}
