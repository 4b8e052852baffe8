// Runs `h2mock load` against servers that we did not write.

import http from 'node:http';
import http2 from 'node:http2';
import net from 'node:net';
import { runCommand } from '../../support/mock.js';
import { listen } from '../../support/sockets.js';

/** Runs the command with `--json`. Arguments in `flags` are split at spaces, and the others are not. */
export async function load(flags, ...args) {
  const result = await runCommand(['load', '--json', ...flags.split(' ').filter(Boolean), ...args]);
  return { ...result, ...JSON.parse(result.stdout || '{}') };
}

export function outcomes({ requests: { succeeded, failed, errored, timedOut } }) {
  return { succeeded, failed, errored, timedOut };
}

/** `answer` gets the stream, its headers, and its number among all requests, from 1. */
export async function serveH2(t, answer = (stream) => reply(stream), options = {}) {
  const requests = [];
  const server = options.cert ? http2.createSecureServer(options) : http2.createServer(options);
  server.on('stream', (stream, headers) => {
    stream.on('error', () => {});
    answer(stream, headers, requests.push(headers));
  });
  return { ...(await listen(t, server)), requests };
}

export function reply(stream, status = 200, body = 'hello') {
  if (stream.destroyed) return;
  stream.resume();
  stream.respond({ ':status': status });
  stream.end(body);
}

export function serveH1(t, answer) {
  return listen(t, http.createServer(answer));
}

export function serveTcp(t, onConnection) {
  return listen(t, net.createServer(onConnection));
}
