// The gRPC scenarios, as grpc-js sees them when it follows the interop suite's client procedures.
import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { testClient } from '../../../dist/tools/conformance/client/suite.js';
import { SCENARIOS } from '../../../dist/tools/conformance/scenarios/catalogue.js';
import { GRPC } from '../../../dist/tools/conformance/scenarios/grpc.js';
import { traceLines } from '../../../dist/tools/conformance/trace.js';
import { folderWith } from '../../support/mock.js';

const PROTO = `syntax = "proto3";
  package grpc.testing;
  message Payload { bytes body = 2; }
  message SimpleRequest { int32 response_size = 2; Payload payload = 3; }
  message SimpleResponse { Payload payload = 1; }
  service TestService { rpc UnaryCall(SimpleRequest) returns (SimpleResponse); }`;
const definition = loadSync(join(folderWith({ 'test.proto': PROTO }), 'test.proto'));
const { TestService } = grpc.loadPackageDefinition(definition).grpc.testing;

const REQUEST = { responseSize: 314_159, payload: { body: Buffer.alloc(271_828) } };
const WAVES = { goaway: [1, 1], max_streams: [1, 10] };
const NO_OUTPUT = { text: '', bytes: 0 };

test('grpc-js gets the payload or an error, as each case says, and passes', async () => {
  const seen = {};
  async function client({ host, port, scenario }) {
    const stub = new TestService(`${host}:${port}`, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
    const call = () =>
      new Promise((resolve) => {
        stub.unaryCall(REQUEST, (error, reply) => resolve(!error && reply.payload.body.equals(Buffer.alloc(314_159))));
      });
    const results = [];
    for (const size of WAVES[scenario] ?? [1]) results.push(...(await Promise.all(Array.from({ length: size }, call))));
    stub.close();
    seen[scenario] = results;
    return { status: results.every(Boolean) ? 0 : 1, stdout: NO_OUTPUT, stderr: NO_OUTPUT };
  }

  const scenarios = [...GRPC, ...SCENARIOS.match(['trailers'])];
  const results = await testClient(client, scenarios, { timeoutMs: 120_000, jobs: 8, variesByScenario: true });
  assert.deepEqual(
    results.map(({ verdict, reason }) => reason ?? verdict),
    [...GRPC.map(() => 'pass'), 'the command speaks gRPC, and this answer is plain HTTP'],
  );
  for (const { name } of GRPC) assert.deepEqual([...new Set(seen[name])], [!name.startsWith('rst_')], name);
  assert.ok(
    traceLines(results[0].record.trace).some((line) => line.includes('#2 client HEADERS')),
    'goaway takes two connections',
  );
});
