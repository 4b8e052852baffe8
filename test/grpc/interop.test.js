// The cases of grpc/grpc, doc/interop-test-descriptions.md, that need no credentials.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import grpc from '@grpc/grpc-js';
import { spawnProgram } from '../support/mock.js';
import { needs } from '../support/programs.js';
import { call, example, frame, frames, rawCall, serve, stub } from './clients.js';

const proto = example('grpc-interop/test.proto');
const mock = await serve(example('grpc-interop/mock.yaml'));
const client = stub(mock, 'grpc.testing.TestService', proto);
const zipping = stub(mock, 'grpc.testing.TestService', proto, { 'grpc.default_compression_algorithm': 2 });
const [SENT, ASKED] = [
  [27182, 8, 1828, 45904],
  [31415, 9, 2653, 58979],
];
const zeros = (size) => ({ payload: { body: Buffer.alloc(size) } });
const asking = (...sizes) => ({ responseParameters: sizes.map((size) => ({ size })) });
const LARGE = { ...zeros(271828), responseSize: 314159 };
const expecting = (value) => ({ expectCompressed: { value } });
const outcome = ({ status, messages }) => [status, messages];

test('empty_unary, large_unary', async () => {
  assert.deepEqual(outcome(await call(client, 'EmptyCall', {})), ['OK', [{}]]);
  assert.deepEqual(outcome(await call(client, 'UnaryCall', LARGE)), ['OK', [zeros(314159)]]);
});

test('client_streaming, server_streaming, empty_stream', async () => {
  assert.deepEqual((await call(client, 'StreamingInputCall', SENT.map(zeros))).messages, [
    { aggregatedPayloadSize: 74922 },
  ]);
  assert.deepEqual(outcome(await call(client, 'StreamingOutputCall', asking(...ASKED))), ['OK', ASKED.map(zeros)]);
  assert.deepEqual(outcome(await call(client, 'FullDuplexCall', [])), ['OK', []]);
});

test('ping_pong', async () => {
  const open = client.FullDuplexCall();
  for (const [turn, size] of ASKED.entries()) {
    open.write({ ...asking(size), ...zeros(SENT[turn]) });
    assert.deepEqual(await once(open, 'data'), [zeros(size)]);
  }
  assert.equal((await once(open.end(), 'status'))[0].code, grpc.status.OK);
});

test('custom_metadata', async () => {
  const metadata = {
    'x-grpc-test-echo-initial': 'first',
    'x-grpc-test-echo-trailing-bin': Buffer.from([171, 171, 171]),
  };
  for (const [method, sent] of [
    ['UnaryCall', LARGE],
    ['FullDuplexCall', [asking(1)]],
  ]) {
    const { headers, trailers } = await call(client, method, sent, { metadata });
    assert.deepEqual(
      [headers['x-grpc-test-echo-initial'], trailers['x-grpc-test-echo-trailing-bin']],
      Object.values(metadata),
    );
  }
});

test('status_code_and_message, special_status_message', async () => {
  const responseStatus = { code: 2, message: '\t\ntest with whitespace\r\nand Unicode BMP ☺ and non-BMP 😈\t\n' };
  for (const [method, sent] of [
    ['UnaryCall', { responseStatus }],
    ['FullDuplexCall', [{ responseStatus }]],
  ]) {
    const { status, details } = await call(client, method, sent);
    assert.deepEqual([status, details], ['UNKNOWN', responseStatus.message]);
  }
});

test('unimplemented_method, unimplemented_service', async () => {
  for (const each of [client, stub(mock, 'grpc.testing.UnimplementedService', proto)]) {
    assert.equal((await call(each, 'UnimplementedCall', {})).status, 'UNIMPLEMENTED');
  }
});

test('cancel_after_begin, cancel_after_first_response, timeout_on_sleeping_server', async () => {
  const begun = await new Promise((resolve) => client.StreamingInputCall(resolve).cancel());
  const answered = client.FullDuplexCall();
  answered.on('data', () => answered.cancel()).write(asking(9));
  const [cancelled] = await once(answered, 'error');
  const sleeping = client.FullDuplexCall({ deadline: Date.now() + 20 });
  sleeping.write(zeros(27182));
  const [late] = await once(sleeping, 'error');
  assert.deepEqual(
    [begun, cancelled, late].map(({ code }) => grpc.status[code]),
    ['CANCELLED', 'CANCELLED', 'DEADLINE_EXCEEDED'],
  );
  assert.deepEqual(
    mock.log.filter((line) => !line.includes('Unimplemented')),
    [],
  );
});

test('client_compressed_unary, client_compressed_streaming', async () => {
  assert.equal((await call(client, 'UnaryCall', { ...LARGE, ...expecting(true) })).status, 'INVALID_ARGUMENT');
  assert.deepEqual((await call(zipping, 'UnaryCall', { ...LARGE, ...expecting(true) })).messages, [zeros(314159)]);
  assert.equal((await call(client, 'StreamingInputCall', [expecting(true)])).status, 'INVALID_ARGUMENT');
  const summed = await new Promise((resolve) => {
    const open = zipping.StreamingInputCall((error, message) => resolve(error ?? message));
    open.write({ ...zeros(27182), ...expecting(true) });
    const noCompress = 2;
    open.write({ ...zeros(45904), ...expecting(false) }, noCompress);
    open.end();
  });
  assert.deepEqual(summed, { aggregatedPayloadSize: 73086 });
});

test('server_compressed_unary, server_compressed_streaming', async () => {
  const flagsOf = async (method, message) => {
    const { path, requestSerialize, responseDeserialize } = client[method];
    const { body } = await rawCall(mock, path.slice(1), frame(requestSerialize(message)), {
      'grpc-accept-encoding': 'gzip',
    });
    const read = frames(body).map(([flag, bytes]) => responseDeserialize(flag ? gunzipSync(bytes) : bytes));
    assert.deepEqual((await call(client, method, message)).messages, read);
    return frames(body).map(([flag], at) => [flag, read[at].payload.body.length]);
  };
  for (const value of [true, false]) {
    assert.deepEqual(await flagsOf('UnaryCall', { responseSize: 99, responseCompressed: { value } }), [
      [Number(value), 99],
    ]);
  }
  const responseParameters = [{ size: 31415, compressed: { value: true } }, { size: 92653 }];
  assert.deepEqual(await flagsOf('StreamingOutputCall', { responseParameters }), [
    [1, 31415],
    [0, 92653],
  ]);
});

// It is google.golang.org/grpc/interop/client.
test(
  "grpc-go's interop client passes its cases that need no credentials",
  needs('grpc-go-interop-client'),
  async () => {
    const cases = `empty_unary large_unary client_streaming server_streaming ping_pong empty_stream custom_metadata
    timeout_on_sleeping_server cancel_after_begin cancel_after_first_response status_code_and_message
    special_status_message unimplemented_method unimplemented_service`;
    for (const name of cases.split(/\s+/)) {
      const args = ['--server_host=127.0.0.1', `--server_port=${mock.port}`, `--test_case=${name}`];
      const { status, stderr } = await spawnProgram('grpc-go-interop-client', args).exited;
      assert.equal(status, 0, `${name}: ${stderr}`);
    }
  },
);
