// The static and typical workloads as one would write them by hand on node:http2.
import { createServer } from 'node:http2';
import { SMALL_BODY } from './config.js';

const body = Buffer.from(SMALL_BODY);

function answer(stream, headers) {
  stream.respond({ ...headers, 'content-length': body.length });
  stream.end(body);
}

function subscribe(stream, { ':path': path, 'user-agent': agent }, text) {
  const request = JSON.parse(text);
  const matches = agent.includes('SMF') && request.report.reason === 'UE_REACHABILITY_FOR_DATA';
  answer(stream, {
    ':status': matches && path.startsWith('/nudm-ee/v1/') ? 201 : 404,
    location: `/nudm-ee/v1/${path.slice(12, 32)}/ee-subscriptions/${Math.floor(Math.random() * 16).toString(16)}`,
    'x-notify': request.notifyUri,
    'x-consumer': agent,
  });
}

const server = createServer().on('stream', (stream, headers) => {
  stream.on('error', () => {});
  if (headers[':path'] === '/') {
    answer(stream, { ':status': 200, 'content-type': 'application/json' });
    return;
  }
  let text = '';
  stream.on('data', (chunk) => {
    text += chunk;
  });
  // A run ends by dropping its connections, perhaps in the middle of a body.
  stream.on('end', () => stream.closed || stream.destroyed || subscribe(stream, headers, text));
});
server.listen(Number(process.argv[2]), '127.0.0.1');
