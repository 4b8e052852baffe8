// Serves a short-form config from this process, and asks it on either protocol.
import { request as http1Request } from 'node:http';
import { startMock } from '../../../dist/index.js';
import { session } from '../harness.js';
import { outcome } from '../steps/harness.js';

/** `logged` has the log's lines. */
export async function serve(t, config, options = {}) {
  const logged = [];
  const mock = await startMock(config, { log: (line) => logged.push(line), ...options });
  t.after(() => mock.close());
  return { ...mock, logged };
}

/** Each gives a function of `'METHOD /path'`, a body and headers. A body that is not text is sent as JSON. */
export const CLIENTS = {
  'HTTP/2'(t, mock) {
    const client = session(t, mock);
    return (line, body, headers = {}) => {
      const [method, path] = line.split(' ');
      const stream = client.request(
        { ':method': method, ':path': path, ...headers },
        { endStream: body === undefined },
      );
      return outcome(body === undefined ? stream : stream.end(textOf(body)));
    };
  },
  'HTTP/1.1':
    (_, { port }) =>
    (line, body, headers = {}) =>
      new Promise((resolve, reject) => {
        const [method, path] = line.split(' ');
        const request = http1Request(
          { host: '127.0.0.1', port, method, path, headers, agent: false },
          async (response) => {
            const bytes = Buffer.concat(await response.toArray());
            resolve({ status: response.statusCode, headers: response.headers, bytes, body: bytes.toString('latin1') });
          },
        );
        request.on('error', reject).end(body === undefined ? undefined : textOf(body));
      }),
};

const textOf = (body) => (typeof body === 'string' || Buffer.isBuffer(body) ? body : JSON.stringify(body));

/** Asks until the answer is truthy. */
export async function eventually(ask) {
  for (;;) {
    const answer = await ask();
    if (answer) return answer;
    await new Promise((resolve) => setTimeout(resolve, 5));
  }
}
