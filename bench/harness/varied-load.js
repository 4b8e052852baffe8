// Load whose headers and bodies differ from request to request, which h2load cannot send.
import { connect } from 'node:net';
import { Session } from '../../dist/h2/index.js';
import { SessionPump } from '../../dist/net/session-pump.js';

const CONNECTIONS = 8;
const STREAMS = 32;
const WINDOW = 2 ** 30;

/** Sends `{ path, headers, body }` requests in turn for a time, and returns the number of answers. */
export async function sendInTurn(url, { requests, bodyBytes }, seconds) {
  const { host, hostname, port } = new URL(url);
  const messages = requests.map(({ path, headers = [], body }) => ({
    fields: [':method', body ? 'POST' : 'GET', ':scheme', 'http', ':authority', host, ':path', path, ...headers],
    body: body && Buffer.from(body),
  }));
  const tally = { sent: 0, answers: 0, bytes: 0, endMs: performance.now() + seconds * 1000 };
  await Promise.all(Array.from({ length: CONNECTIONS }, () => keepBusy(connect(port, hostname), messages, tally)));
  if (tally.bytes < tally.answers * bodyBytes)
    throw new Error(`The bodies should have at least ${bodyBytes} bytes each`);
  return tally.answers;
}

function keepBusy(socket, messages, tally) {
  return new Promise((resolve, reject) => {
    function send() {
      const { fields, body } = messages[tally.sent++ % messages.length];
      const stream = session.request(fields, body === undefined);
      if (body !== undefined) session.sendData(stream, body, true);
    }
    const handler = {
      onOutput: () => pump.wake(),
      onHeaders(_, [, status]) {
        if (status[0] !== '2') reject(new Error(`Not every answer was a 2xx: one was ${status}`));
      },
      onData(_, chunk) {
        tally.bytes += chunk.length;
      },
      onStreamClose({ closure }) {
        if (closure.cause !== 'complete') return reject(new Error(`A request failed: ${closure.reason}`));
        tally.answers++;
        if (performance.now() < tally.endMs) send();
        else if (session.streamCount === 0) resolve();
      },
    };
    const session = new Session('client', handler, { connectionWindow: WINDOW });
    const pump = new SessionPump(socket, session);
    socket.setNoDelay().on('error', reject);
    socket.on('data', (bytes) => pump.receive(bytes)).on('close', () => session.close());
    for (let stream = 0; stream < STREAMS; stream++) send();
  }).finally(() => socket.destroy());
}
