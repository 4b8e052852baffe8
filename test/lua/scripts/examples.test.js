// Runs each example in examples/lua, from a copy whose configs listen on free ports.
import assert from 'node:assert/strict';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { describe, test } from 'node:test';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import { loadSync } from '@grpc/proto-loader';
import { CLI, folderWith, spawnProgram } from '../../support/mock.js';
import { attach, closedAuthority, h2Upstream } from './harness.js';

const examples = new URL('../../../examples/lua/', import.meta.url);
const onFreePort = (name) => readFileSync(new URL(name, examples), 'utf8').replace(/"port": \d+/, '"port": 0');
const cwd = folderWith(Object.fromEntries(readdirSync(examples).map((name) => [name, onFreePort(name)])));
const { Greeter } = grpc.loadPackageDefinition(loadSync(join(cwd, 'hello.proto'))).hello;

function start(file, env) {
  const argument = file.endsWith('.lua') ? `--script=${file}` : file;
  return spawnProgram(process.execPath, [CLI, argument], { cwd, env: { ...process.env, ...env } });
}

function greeterAt(t, authority) {
  const client = new Greeter(authority, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  t.after(() => client.close());
  return promisify(client.Greet).bind(client);
}

async function grpcJsServer(t) {
  const server = new grpc.Server();
  server.addService(Greeter.service, {
    Greet(call, answer) {
      const { name } = call.request;
      if (name === 'late') call.sendMetadata(new grpc.Metadata());
      if (name === 'Ada') answer(null, { text: 'Hi, Ada' });
      else answer({ code: grpc.status.NOT_FOUND, details: 'stranger' });
    },
  });
  t.after(() => server.forceShutdown());
  const port = await promisify(server.bindAsync).call(server, '127.0.0.1:0', grpc.ServerCredentials.createInsecure());
  return `127.0.0.1:${port}`;
}

describe('the example', { concurrency: 3 }, () => {
  test('of streams serves grpc-js and server-sent events', async (t) => {
    const { authority } = await attach(t, start('streams.lua'));
    const client = new Greeter(authority, grpc.credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
    t.after(() => client.close());
    const greetings = await client.Welcome({ name: 'Ada' }).toArray();
    assert.deepEqual(greetings, [{ text: 'Hello, Ada' }, { text: 'Bonjour, Ada' }, { text: 'Hola, Ada' }]);
    const events = (await fetch(`http://${authority}/events`, { headers: { 'last-event-id': '41' } })).body.getReader();
    assert.match(Buffer.from((await events.read()).value).toString(), /^id: 42\ndata: tick\n\n/);
    await events.cancel();
  });

  test('UDM asks the UDR, and bears the load script', async (t) => {
    const udr = await attach(t, start('udr.json'));
    const udm = await attach(t, start('udm.lua', { UDR: udr.authority }));
    const ask = (supi) => udm.request(`/nudm-sdm/v2/${supi}/am-data`);
    const supi = 'imsi-001010000000042';
    assert.deepEqual(JSON.parse((await ask(supi)).body), { gpsis: ['msisdn-15550000042'], supi });
    assert.deepEqual([(await ask('imsi-999')).status, (await ask('nai-x')).status], [404, 400]);

    const { status, stdout, stderr } = await start('load.lua', { UDM: udm.authority }).exited;
    assert.equal(status, 0, stderr);
    assert.match(stdout, /^1000 of 1000 succeeded/);

    udr.child.kill('SIGKILL');
    await udr.exited;
    assert.equal((await ask(supi)).status, 504);
  });

  test('subscription mock keeps state and notifies', async (t) => {
    let notify;
    const notified = new Promise((resolve) => {
      notify = resolve;
    });
    const listener = await h2Upstream(t, async (request, response) => {
      notify([request.url, await text(request)]);
      response.end();
    });
    const { request } = await attach(t, start('subscriptions.lua'));
    const body = JSON.stringify({ callback: `http://${listener}/notify` });
    assert.equal((await request('/subscriptions', { ':method': 'POST' }, '{')).status, 400);
    const { location } = (await request('/subscriptions', { ':method': 'POST' }, body)).headers;
    assert.equal((await request(location)).body, body);
    assert.equal((await request(location, { ':method': 'PUT' }, body)).status, 200);
    assert.deepEqual(await notified, ['/notify', JSON.stringify({ updated: location })]);
    assert.equal((await request(location, { ':method': 'DELETE' })).status, 204);
    assert.equal((await request(location)).status, 404);
  });

  test('load balancer takes turns, and skips a dead backend for GET alone', async (t) => {
    const named = (name) => h2Upstream(t, (_, response) => response.end(name));
    const backends = [await named('a'), await named('b'), await closedAuthority()];
    const { request } = await attach(t, start('load-balancer.lua', { BACKENDS: backends.join(',') }));
    const answers = [];
    for (const method of ['GET', 'GET', 'GET', 'POST', 'POST', 'POST'])
      answers.push(await request('/', { ':method': method }));
    assert.deepEqual(
      answers.map(({ status, body }) => (status === 200 ? body : status)),
      ['a', 'b', 'a', 'a', 'b', 502],
    );
  });

  test('gRPC server answers grpc-js', async (t) => {
    const greet = greeterAt(t, (await attach(t, start('grpc-server.lua'))).authority);
    assert.deepEqual(await greet({ name: 'Zoë' }), { text: 'Hello, Zoë' });
    await assert.rejects(greet({}), { code: grpc.status.INVALID_ARGUMENT, details: 'a name is needed' });
  });

  test('gRPC client calls grpc-js, and finds a status in headers and in trailers', async (t) => {
    const GREETER = await grpcJsServer(t);
    const refusal = { status: 1, stdout: 'status 5\tstranger\n', stderr: '' };
    const call = (VISITOR) => start('grpc-client.lua', { GREETER, VISITOR }).exited;
    assert.deepEqual(await call('Ada'), { status: 0, stdout: 'Hi, Ada\n', stderr: '' });
    assert.deepEqual([await call('early'), await call('late')], [refusal, refusal]);
  });

  test('gRPC proxy stands between grpc-js and grpc-js', async (t) => {
    const through = async (GREETER) => greeterAt(t, (await attach(t, start('grpc-proxy.lua', { GREETER }))).authority);
    const greet = await through(await grpcJsServer(t));
    assert.deepEqual(await greet({ name: 'Ada' }), { text: 'Hi, Ada' });
    for (const name of ['early', 'late']) {
      await assert.rejects(greet({ name }), { code: grpc.status.NOT_FOUND, details: 'stranger' });
    }
    await assert.rejects((await through(await closedAuthority()))({}), { code: grpc.status.UNAVAILABLE });
  });
});
