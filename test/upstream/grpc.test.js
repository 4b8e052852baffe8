import assert from 'node:assert/strict';
import { test } from 'node:test';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import { grpcRequestFields } from '../../dist/grpc/fields.js';
import { grpcFrame } from '../../dist/grpc/framing.js';
import { fieldValue } from '../../dist/http/message.js';
import { ask, client } from './peers.js';

test('grpc-js answers with a message, and with trailers only', async (t) => {
  const same = (bytes) => bytes;
  const server = new grpc.Server();
  const echo = ({ request }, done) => (request.length > 0 ? done(null, request) : done({ code: 5, details: 'empty' }));
  server.register('/test.Echo/Say', echo, same, same, 'unary');
  const port = await promisify(server.bindAsync).call(server, '127.0.0.1:0', grpc.ServerCredentials.createInsecure());
  t.after(() => server.forceShutdown());
  const upstream = client(t);
  const fields = grpcRequestFields([':method', 'GET', 'Content-Type', 'text/plain']);
  const say = (message) =>
    ask(upstream, { authority: `127.0.0.1:${port}` }, { path: '/test.Echo/Say', fields, body: grpcFrame(message) });

  const message = '\xff'.repeat(0x01_02_03);
  const answer = await say(message);
  assert.ok(answer.body === `\0\0\x01\x02\x03${message}`);
  assert.equal(fieldValue(answer.trailers, 'grpc-status'), '0');

  const refusal = await say('');
  assert.deepEqual([fieldValue(refusal.fields, 'grpc-status'), refusal.body, refusal.trailers], ['5', '', undefined]);
});
