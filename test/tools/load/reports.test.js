// gRPC calls, the example of a flow, thresholds for steps, and the page.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { test } from 'node:test';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import grpc from '@grpc/grpc-js';
import protoLoader from '@grpc/proto-loader';
import { Flags } from '../../../dist/cli/load/flags.js';
import { withGrpcCall } from '../../../dist/cli/load/grpc.js';
import { readPlan } from '../../../dist/cli/load/plan.js';
import { startMock } from '../../../dist/index.js';
import { TimeSeries } from '../../../dist/tools/load/report/time-series.js';
import { emptyTally } from '../../../dist/tools/load/tally.js';
import { folderWith, spawnProgram } from '../../support/mock.js';
import { needs } from '../../support/programs.js';
import { serveNoting, step, testFile } from './flow-support.js';
import { load } from './support.js';

const PROTO = `syntax = "proto3"; package shop;
  message Item { int64 id = 1; }
  service Shop { rpc Get(Item) returns (Item); rpc Add(stream Item) returns (Item); }`;
const folder = folderWith({ 'shop.proto': PROTO, 'items.json': '[{"id": 1}, {"id": 2}]' });
const proto = join(folder, 'shop.proto');

test('gRPC calls are judged by their status', async (t) => {
  const ids = [];
  const server = new grpc.Server();
  server.addService(protoLoader.loadSync(proto, { longs: String })['shop.Shop'], {
    Get: ({ request }, done) => (ids.push(request.id) % 4 ? done(null, request) : done({ code: 5 })),
    Add: (call, done) => call.on('data', ({ id }) => ids.push(id)).on('end', () => done(null, {})),
  });
  const port = await promisify(server.bindAsync).call(server, '127.0.0.1:0', grpc.ServerCredentials.createInsecure());
  t.after(() => server.forceShutdown());
  const flags = `--proto ${proto} http://127.0.0.1:${port}`;
  const report = await load(
    `-n8 -m2 --max-error-rate 20% --call shop.Shop.Get ${flags} -d`,
    '{"id": 9007199254740993}',
  );
  assert.deepEqual([report.grpcStatuses, report.statuses['2xx'], report.status], [{ OK: 6, NOT_FOUND: 2 }, 8, 1]);
  await load(`--call shop.Shop/Add ${flags} -d`, join(folder, 'items.json'));
  assert.deepEqual(ids.slice(-3), ['9007199254740993', '1', '2']);
});

test('without --proto, the schema comes by reflection', async (t) => {
  const services = [{ when: 'shop.Shop/Get', where: { 'body.id': 7 }, reply: { 'grpc-status': 'ABORTED' } }];
  const mock = await startMock({ proto, services });
  t.after(() => mock.close());
  assert.deepEqual((await load(`-n3 --call shop.Shop/Get -d {"id":7} ${mock.url}`)).grpcStatuses, { ABORTED: 3 });
});

test('the example takes examples/5g through register, patch and deregister', async (t) => {
  const example = (name) => fileURLToPath(new URL(`../../../examples/5g/${name}`, import.meta.url));
  const mock = await startMock(example('mock.yaml'), { port: 0 });
  t.after(() => mock.close());
  const { steps, status } = await load(`-n120 -m1 --timeout 1m -B ${mock.url} --config-file`, example('nrf-load.yaml'));
  assert.deepEqual([status, ...steps.map(({ succeeded }) => succeeded)], [0, 40, 40, 40, 40]);
  assert.equal(new Set((await mock.requests()).map(({ path }) => path)).size, 40);
  assert.deepEqual(await (await fetch(`${mock.url}/nnrf-nfm/v1/nf-instances`)).json(), []);
});

test('a wrong method or message is named', async () => {
  for (const [method, data, message] of [
    ['Get', '{}', /no such method\. Did you mean shop.Shop.Get\?/],
    ['shop.Shop/Get', '{"idd": 1}', /^-d: .*"id"/],
    ['shop.Shop/Get', '{id: 1}', /this is not JSON/],
  ]) {
    const flags = new Flags(['--proto', proto, '--call', method, '-d', data, 'http://127.0.0.1:1']);
    await assert.rejects(withGrpcCall(await readPlan(flags), flags, method), { name: 'UserError', message });
  }
});

test('a time series has even intervals, and few of them however long the run', () => {
  const pointsOf = (seconds, durationMs) => {
    const series = new TimeSeries(durationMs);
    const tally = emptyTally(() => []);
    for (let at = 0.251; at < seconds; at += at < 2000 ? 0.25 : 5) series.add([tally], at, false);
    series.add([tally], seconds, true);
    return series.points;
  };
  assert.deepEqual(new Set(pointsOf(60.002, 60_000).map(({ from, to }) => Math.round(to - from))), new Set([1]));
  assert.ok(pointsOf(86_400).length < 3000);
});

test('thresholds hold for each step and for the flow, and the page shows it all as text', async (t) => {
  const name = '<img src=x>';
  const server = await serveNoting(t, (request) => (request[':path'] === '/bad' ? { ':status': 500 } : {}));
  const path = testFile(server, { name, Requests: [step('GET', '/'), step('GET', '/'), step('GET', '/bad')] });
  const page = join(dirname(path), 'report.html');
  const report = await load(`-n30 --max-error-rate 50% --html ${page} --config-file ${path} --max-p99`, `${name}=1h`);
  assert.deepEqual(
    report.thresholds.map(({ name: flag, of, met }) => `${flag} ${of?.replace(name, 's') ?? 'all'} ${met}`),
    [
      'max-p99 s true',
      ...['all true', 's_0 true', 's_1 true', 's_2 false', 's false'].map((end) => `max-error-rate ${end}`),
    ],
  );
  assert.equal(report.status, 1);
  assert.equal(
    report.latencyHistogram.reduce((sum, { count }) => sum + count, 0),
    30,
  );
  assert.match(readFileSync(page, 'utf8'), /Thresholds missed: 2 of 6\..*class="figures"/s);
  assert.doesNotMatch(readFileSync(page, 'utf8'), /<img|<script|NaN|undefined|Infinity/);

  await t.test('in a browser', needs('chromium'), async () => {
    const quiet = [
      '--disable-background-networking',
      '--disable-component-update',
      '--host-resolver-rules=MAP * ~NOTFOUND',
    ];
    const flags = ['--headless', '--no-sandbox', '--disable-gpu', `--user-data-dir=${folderWith({})}`, ...quiet];
    const { stdout: dom } = await spawnProgram('chromium', [...flags, '--dump-dom', pathToFileURL(page).href]).exited;
    assert.deepEqual(dom.match(/(?<=aria-label=")[^"]+/g), [
      'Throughput',
      'Errors',
      'Latency',
      'Distribution of latency',
    ]);
    assert.match(dom, /<td>&lt;img src=x&gt;_2<\/td><td>10<\/td><td>0<\/td><td>10<\/td>/);
    assert.match(dom, /10 × expected a status below 400, but got 500/);
  });
});
