// node:http2 as a server to measure: node-server.js PORT CERT KEY BODY_BYTES.
import { readFileSync } from 'node:fs';
import { createSecureServer } from 'node:http2';

const [port, cert, key, size] = process.argv.slice(2);
const body = Buffer.alloc(Number(size), '.');
const ignore = () => {};

const server = createSecureServer({ cert: readFileSync(cert), key: readFileSync(key) }, (request, response) => {
  request.resume().on('end', () => {
    if (request.method === 'GET' && request.url === '/' && request.stream.pushAllowed) {
      response.createPushResponse(
        { ':path': '/pushed' },
        (error, pushed) => error || pushed.end().stream.on('error', ignore),
      );
    }
    response.setHeader('content-length', body.length);
    response.end(body);
  });
});
server.listen(Number(port), '127.0.0.1');
