import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import descriptor from 'protobufjs/ext/descriptor.js';
import { BUILT_IN } from '../../dist/grpc/schema/built-in.js';
import { call, SHOP, serve, stub } from './clients.js';
import { folderWith, proto3 } from './schemas.js';

const path = folderWith({
  'api/shop.proto': SHOP.replace('package shop;', 'package shop; import "api/old.proto";'),
  'api/old.proto': 'package old; message Old { extensions 10 to 20; } extend Old { optional int32 more = 11; }',
  'api/more.proto': proto3('package more; import "google/rpc/status.proto";'),
});
const standard = folderWith(Object.fromEntries(BUILT_IN));
const mock = await serve({
  proto: path(),
  services: [
    {
      when: 'grpc.health.v1.Health/Check',
      where: { 'body.service': 'sick' },
      reply: { json: { status: 'NOT_SERVING' } },
    },
  ],
});

for (const version of ['v1', 'v1alpha']) {
  test(`reflection ${version} lists the services, and gives files with all that they need`, async () => {
    const client = stub(
      mock,
      `grpc.reflection.${version}.ServerReflection`,
      standard(`grpc/reflection/${version}/reflection.proto`),
    );
    const { messages, status } = await call(client, 'ServerReflectionInfo', [
      { listServices: '' },
      { fileContainingSymbol: 'shop.Shop.GetItem' },
      { fileByFilename: 'api/old.proto' },
      { fileContainingExtension: { containingType: 'old.Old', extensionNumber: 11 } },
      { allExtensionNumbersOfType: 'old.Old' },
      { fileContainingSymbol: 'shop.Nothing' },
    ]);
    const [list, ...rest] = messages;
    const files = ({ fileDescriptorResponse: { fileDescriptorProto } }) =>
      fileDescriptorProto.map((bytes) => descriptor.FileDescriptorProto.decode(bytes));
    assert.equal(status, 'OK');
    assert.deepEqual(list.listServicesResponse.service.slice(0, 2), [
      { name: 'shop.Shop' },
      { name: 'grpc.health.v1.Health' },
    ]);
    assert.deepEqual(
      rest.slice(0, 3).map((each) => files(each).map((file) => file.package)),
      [['shop', 'old'], ['old'], ['old']],
    );
    assert.deepEqual(files(rest[0])[0].dependency, [files(rest[0])[1].name]);
    assert.deepEqual(rest[3].allExtensionNumbersResponse.extensionNumber, [11]);
    assert.deepEqual(
      [rest[4].errorResponse.errorCode, rest[4].originalRequest.fileContainingSymbol],
      [5, 'shop.Nothing'],
    );
  });
}

test('every service is healthy unless a written one says otherwise, and a watch stays open', async () => {
  const health = stub(mock, 'grpc.health.v1.Health', standard('grpc/health/v1/health.proto'));
  const checks = await Promise.all(
    ['', 'shop.Shop', 'sick', 'absent'].map((service) => call(health, 'Check', { service })),
  );
  assert.deepEqual(
    checks.map(({ messages, status }) => messages[0]?.status ?? status),
    ['SERVING', 'SERVING', 'NOT_SERVING', 'NOT_FOUND'],
  );
  const watch = health.Watch({ service: 'absent' });
  assert.deepEqual(await once(watch, 'data'), [{ status: 'SERVICE_UNKNOWN' }]);
  await call(health, 'Check', {});
  watch.cancel();
  assert.match((await once(watch, 'error'))[0].message, /CANCELLED/);
});
