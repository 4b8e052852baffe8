// A cleartext HTTP/2 client on the bare engine: the response's fields go to stderr, and its body to stdout.
//
//   node examples/h2-client.js http://127.0.0.1:8080/hello
import { connect } from 'node:net';
import { Session } from 'h2mock/h2';

const url = URL.parse(process.argv[2]);
if (url?.protocol !== 'http:') {
  console.error('usage: node examples/h2-client.js http://HOST:PORT/PATH');
  process.exit(2);
}

let answered = false;
const handler = {
  onOutput: () => setImmediate(flush),
  onHeaders(_stream, fields) {
    for (let index = 0; index < fields.length; index += 2) console.error(`${fields[index]}: ${fields[index + 1]}`);
  },
  // The chunk is ours only during the call, and stdout may write later.
  onData: (_stream, chunk) => process.stdout.write(Buffer.from(chunk)),
  onEnd() {
    answered = true;
  },
  onStreamClose({ closure }) {
    if (!answered) {
      console.error(`no complete response: ${closure.reason}`);
      process.exitCode = 1;
    }
    session.terminate();
  },
};
const session = new Session('client', handler, { settings: { enablePush: 0 } });
session.request(
  [':method', 'GET', ':scheme', 'http', ':authority', url.host, ':path', url.pathname + url.search],
  true,
);

const socket = connect({ host: url.hostname.replace(/^\[|\]$/g, ''), port: Number(url.port || 80) }, flush);
socket.on('data', (bytes) => session.receive(bytes, performance.now()));
socket.on('error', (error) => session.close(error.message));
socket.on('close', () => session.close());

function flush() {
  if (!socket.writable) return;
  for (let output = session.takeOutput(); output !== undefined; output = session.takeOutput()) socket.write(output);
  if (session.finished) socket.destroySoon();
}
