// Servers for the client's tests, and promises around its callbacks. Everything is closed when its test ends.

import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { encodeFrame, Session } from '../../dist/h2/index.js';
import { createUpstream } from '../../dist/upstream/index.js';
import { listen } from '../support/sockets.js';

export function closed(socket) {
  return new Promise((resolve) => (socket.closed ? resolve() : socket.once('close', resolve)));
}

/** Answers with the request as JSON. */
export function echo(request, response) {
  const chunks = [];
  request.on('data', (chunk) => chunks.push(chunk));
  request.on('end', () => {
    const { httpVersion, method, url, rawHeaders, socket } = request;
    const body = Buffer.concat(chunks).toString('latin1');
    response.end(JSON.stringify({ httpVersion, method, url, rawHeaders, body, servername: socket.servername }));
  });
}

export const h1Server = (t, handler = echo) => listen(t, http.createServer(handler));
export const h2Server = (t, handler = echo, options = {}) => listen(t, http2.createServer(options, handler));

/**
 * An HTTP/2 server that misbehaves to order: `script` runs when each request's headers arrive, and `whole` resolves to
 * its body. Connections that speak HTTP/1.1 are echoed. `log` has the paths asked for, and the client's GOAWAY codes.
 */
export async function scriptedServer(t, script, options) {
  const log = { paths: [], goAways: [] };
  const http1 = http.createServer(echo);
  const server = net.createServer((socket) => {
    socket.once('data', (first) => {
      socket.pause().unshift(first);
      if (first.toString('latin1', 0, 3) === 'PRI') serve(socket, script, options, log);
      else http1.emit('connection', socket);
      socket.resume();
    });
  });
  return { ...(await listen(t, server)), log };
}

export function serve(socket, script, options, log) {
  const flush = () => {
    for (let output = session.takeOutput(); output; output = session.takeOutput()) {
      if (socket.writable) socket.write(Buffer.from(output));
    }
  };
  const handler = {
    onOutput: () => setImmediate(flush),
    onGoAway: ({ code }) => log.goAways.push(code),
    onData: (stream, chunk) => stream.context.chunks.push(Buffer.from(chunk)),
    onEnd: ({ context }) => context.resolve(Buffer.concat(context.chunks)),
    onHeaders(stream, fields) {
      const path = fields[fields.indexOf(':path') + 1];
      const whole = new Promise((resolve) => {
        stream.context = { chunks: [], resolve };
      });
      const answer = (body, end = true, extra = []) => {
        session.respond(stream, [':status', '200', ...extra], false);
        session.sendData(stream, body, end);
      };
      const raw = (frame) => session.sendRaw(encodeFrame(frame));
      const hangUp = () => {
        flush();
        socket.end();
      };
      script({ session, stream, path, whole, answer, raw, hangUp, count: log.paths.push(path) });
    },
  };
  const session = new Session('server', handler, options);
  socket.on('data', (bytes) => session.receive(bytes, 0));
  flush();
  return session;
}

export function client(t, options) {
  const upstream = createUpstream(options);
  t.after(() => upstream.close());
  return upstream;
}

/** Resolves to the response or `{ failure }`, with `sent` if it was. */
export function ask(upstream, { authority }, { path = '/', scheme = 'http', fields = [], ...rest } = {}) {
  const all = [':scheme', scheme, ':authority', authority, ':path', path, ...fields];
  return new Promise((resolve) => {
    let sent;
    upstream.request(
      { fields: all, body: '', timeoutMs: 60_000, ...rest },
      {
        onSent: (...ids) => {
          sent = ids;
        },
        onResponse: (response) => resolve({ ...response, sent }),
        onFailure: (failure) => resolve({ failure, sent }),
      },
    );
  });
}

export function askMany(count, upstream, server, options) {
  return Promise.all(Array.from({ length: count }, (_, n) => ask(upstream, server, { path: `/${n}`, ...options })));
}
