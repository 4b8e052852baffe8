// A cleartext HTTP/2 server on the bare engine, which says what it was asked.
//
//   node examples/h2-server.js 8080
//   curl --http2-prior-knowledge http://127.0.0.1:8080/hello
import { createServer } from 'node:net';
import { Session } from 'h2mock/h2';

const field = (fields, name) => fields[fields.findIndex((item, index) => index % 2 === 0 && item === name) + 1];

function serve(socket) {
  const handler = {
    onOutput: () => setImmediate(flush),
    onHeaders(stream, fields, kind) {
      if (kind === 'request')
        stream.context = { method: field(fields, ':method'), path: field(fields, ':path'), bytes: 0 };
    },
    onData(stream, chunk) {
      stream.context.bytes += chunk.length;
    },
    onEnd(stream) {
      const { method, path, bytes } = stream.context;
      session.respond(stream, [':status', '200', 'content-type', 'text/plain'], method === 'HEAD');
      if (method !== 'HEAD') session.sendData(stream, `${method} ${path} with ${bytes} bytes\n`, true);
    },
    onError: (error) => console.error(`a client broke the protocol: ${error.message}`),
  };
  const session = new Session('server', handler, { settings: { maxConcurrentStreams: 100 } });

  // Taking output only while the socket has room is what passes its back-pressure on to the streams.
  function flush() {
    while (socket.writable && !socket.writableNeedDrain) {
      const output = session.takeOutput();
      if (output !== undefined) socket.write(output);
      else if (session.finished) socket.end();
      else return;
    }
  }

  socket.on('data', (bytes) => session.receive(bytes, performance.now()));
  socket.on('drain', flush);
  socket.on('error', (error) => session.close(error.message));
  socket.on('close', () => session.close());
  flush();
}

const port = Number(process.argv[2] ?? 8080);
if (!Number.isInteger(port) || port < 0 || port > 65_535) {
  console.error('usage: node examples/h2-server.js [PORT]');
  process.exit(2);
}
const server = createServer({ noDelay: true }, serve);
server.on('error', (error) => {
  console.error(error.message);
  process.exitCode = 1;
});
server.listen(port, '127.0.0.1', () => console.log(`listening on http://127.0.0.1:${server.address().port}`));
