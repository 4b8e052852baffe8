// Every workload, by name: `about` is its line in the manual, and `measure` takes `{ rounds, seconds }` and gives
// comparisons (see report/comparison.js).
import { freePort } from '../../test/support/sockets.js';
import { cpuPerRequest } from '../measures/cpu.js';
import { latencyAtFixedRate } from '../measures/latency.js';
import { flowCpu, generatorCpu } from '../measures/load-generator.js';
import { luaProgramsCpu } from '../measures/lua-programs.js';
import { residentMemory } from '../measures/memory.js';
import { startUpTime } from '../measures/start-up.js';
import { codec } from '../micro/codec.js';
import { hpack } from '../micro/hpack.js';
import { router } from '../micro/router.js';
import { costAtMost, extraAtMost, speedAtLeast } from '../report/comparison.js';
import {
  largeService,
  numberedServices,
  scriptedService,
  sessionService,
  shortServices,
  staticService,
  typicalService,
} from './config.js';
import { flowScenario, flowServices } from './flow.js';
import { grpcGo, grpcJs, routeGuide, streamMemory, unaryTraffic } from './grpc.js';
import { servicesWithScripts } from './lua-scripts.js';
import { prism, sessionDocument, writtenSessionService } from './openapi.js';
import { gateways, h2mock, h2o, maock, nghttpd, nodeHttp2, proxies, tlsKeys, watched } from './servers.js';
import * as traffic from './traffic.js';

const SERVICES = [staticService, typicalService];
const WITH_LUA = [...SERVICES, scriptedService];

/** A side of a comparison: a server, what is sent to it, and h2mock's targets against it. */
const side = (server, load, ...targets) => ({ server, traffic: load, targets });

/** The same config and traffic for h2mock and Maock, with the speeds that h2mock should reach. */
function besideMaock(services, more, load, ...speeds) {
  return [side(h2mock(services, more), load), side(maock(services, more), load, ...speeds.map(speedAtLeast))];
}

/** The first side is compared with each of the others. */
function byCpu(about, makeSides) {
  return { about, measure: async (settings) => cpuPerRequest(await makeSides(), settings) };
}

function manyServices(what, by) {
  const among = (count, ...targets) =>
    side(
      h2mock(numberedServices(count, by), {}, `${count.toLocaleString('en-US')} services`),
      traffic.subscriberTraffic(count, by),
      ...targets,
    );
  return byCpu(`One service for each subscriber, told apart by ${what}, with the requests spread over all`, () => [
    among(10_000),
    among(100, costAtMost(1.5)),
  ]);
}

export const WORKLOADS = {
  static: byCpu('GET of a constant JSON body. h2o and nghttpd serve it as a file', () => {
    const load = traffic.staticTraffic();
    return [...besideMaock(WITH_LUA, {}, load), side(h2o, load, speedAtLeast(1.15)), side(nghttpd, load)];
  }),
  typical: byCpu('POST that meets two header rules and a JSON rule, and gets three templated headers', () => {
    const load = traffic.typicalTraffic();
    return [...besideMaock(WITH_LUA, {}, load, 2.5), side(nodeHttp2, load)];
  }),
  tls: byCpu('`typical` over TLS', () => besideMaock(WITH_LUA, tlsKeys(), traffic.typicalTraffic(), 2.5)),
  http1: byCpu('`typical` over HTTP/1.1, on 64 connections', () =>
    besideMaock(WITH_LUA, { 'no-tls-proto': 'http/1.1' }, traffic.typicalTraffic(['--h1', '-c64']), 1.4),
  ),
  'one-stream': byCpu('`typical` with one stream at a time on each connection', () =>
    besideMaock(WITH_LUA, {}, traffic.typicalTraffic(['-c8', '-m1']), 1.4),
  ),
  '5g': byCpu('POST of 2 kB of JSON with a dozen headers, five rules, and a templated body', () =>
    besideMaock([...WITH_LUA, sessionService], {}, traffic.sessionTraffic(), 2),
  ),
  short: byCpu('`typical`, written in the short form', () => [
    side(h2mock(shortServices, {}, 'short form'), traffic.typicalTraffic()),
    side(h2mock(SERVICES, {}, "Maock's form"), traffic.typicalTraffic(), costAtMost(1.1)),
  ]),
  openapi: byCpu(
    '`5g`, validated and answered from an OpenAPI document. Maock does not validate; Prism gets HTTP/1.1',
    () => {
      const load = traffic.sessionTraffic();
      return [
        side(h2mock([], { openapi: sessionDocument() }), load),
        side(maock([sessionService], {}), load, speedAtLeast(1)),
        side(prism, traffic.sessionTraffic(['--h1', '-c8'])),
      ];
    },
  ),
  unvalidated: byCpu('`openapi` without validation, against a written service that gives the same answer', () => [
    side(
      h2mock([], { openapi: { file: sessionDocument(), validate: false } }, 'from the document'),
      traffic.sessionTraffic(),
    ),
    side(h2mock([writtenSessionService], {}, 'written'), traffic.sessionTraffic(), costAtMost(1.3)),
  ]),
  lua: byCpu('POST answered by a `customize_response` that splits the path and builds a body', () =>
    besideMaock(WITH_LUA, {}, traffic.scriptedTraffic(), 1.7),
  ),
  'lua-programs': {
    about: "Six small Lua programs, each compiled and run once, against LuaJIT's interpreter",
    measure: (settings) => luaProgramsCpu([costAtMost(2)], settings),
  },
  gateway: byCpu('GET that a Lua handler passes on to a backend', async () => {
    const [ours, luasio] = await gateways();
    const load = traffic.gatewayTraffic();
    return [side(ours, load), side(luasio, load, speedAtLeast(4))];
  }),
  grpc: byCpu('A unary gRPC call that meets two rules, and gets a templated message', () => {
    const load = unaryTraffic();
    return [side(routeGuide, load), side(grpcJs, load, speedAtLeast(5)), side(grpcGo, load, speedAtLeast(2))];
  }),
  'grpc-stream': {
    about: 'One bidirectional gRPC call, each of whose messages is matched and answered',
    measure: (settings) =>
      streamMemory(
        [
          { name: '1,000,000 messages', messages: 1_000_000 },
          { name: '500,000 messages', messages: 500_000, targets: [costAtMost(1.15)] },
        ],
        settings,
      ),
  },
  proxy: {
    about: '`typical`, passed on to a backend over HTTP/2 by `proxy`',
    async measure({ rounds, seconds }) {
      const [ours, nghttpx] = await proxies(SERVICES);
      const load = traffic.typicalTraffic();
      // The backend shares h2load's core, and must warm up too.
      return cpuPerRequest([side(ours, load), side(nghttpx, load, speedAtLeast(1))], { rounds, seconds: 2 * seconds });
    },
  },
  download: byCpu('An answer of 1 MB', () => {
    const load = traffic.downloadTraffic();
    return [...besideMaock([largeService(traffic.largeFile())], {}, load), side(h2o, load, speedAtLeast(1))];
  }),
  upload: byCpu('A request of 1 MB', () => besideMaock(SERVICES, {}, traffic.uploadTraffic(), 1)),
  'by-path': manyServices('the path', 'path'),
  'by-header': manyServices('a header', 'header'),
  'by-body': manyServices('a field of the body', 'body'),
  'by-template': manyServices('a path with a parameter', 'template'),
  'by-query': manyServices('a parameter of the query', 'query'),
  threads: byCpu('`typical` on two workers, which share the one core', () => [
    side(h2mock(SERVICES, { threads: 2 }, '2 threads'), traffic.typicalTraffic()),
    side(h2mock(SERVICES, {}, '1 thread'), traffic.typicalTraffic(), costAtMost(1.15)),
  ]),
  journal: byCpu('`typical` with the admin API and its journal', async () => [
    side(h2mock(SERVICES, { 'admin-port': await freePort() }, 'journal on'), traffic.typicalTraffic()),
    side(h2mock(SERVICES, {}, 'no admin API'), traffic.typicalTraffic(), costAtMost(1.35)),
  ]),
  dashboard: byCpu("`journal` with a reader of the dashboard's events", async () => [
    side(watched(SERVICES, await freePort()), traffic.typicalTraffic()),
    side(h2mock(SERVICES, { 'admin-port': await freePort() }, 'journal on'), traffic.typicalTraffic(), costAtMost(1.1)),
  ]),
  load: {
    about: "The CPU of `h2mock load` against h2load's",
    measure: (settings) => generatorCpu(h2mock(SERVICES), traffic.staticTraffic(), [costAtMost(1.1)], settings),
  },
  flow: {
    about: "The CPU of `h2mock load` against h2loadrunner's, for a flow that subscribes, updates and deletes",
    measure: (settings) =>
      flowCpu(
        h2mock([staticService, ...flowServices]),
        traffic.staticTraffic(),
        flowScenario,
        [speedAtLeast(2)],
        settings,
      ),
  },
  latency: {
    about: '`typical` at a fixed rate, sent by `h2mock load`, whose own delays are in the figures',
    measure: (settings) => latencyAtFixedRate(besideMaock(SERVICES, {}, traffic.typicalTraffic()), settings),
  },
  memory: {
    about: 'A fresh server, before and after `typical`',
    measure: (settings) => residentMemory(besideMaock(SERVICES, {}, traffic.typicalTraffic()), settings),
  },
  'start-up': {
    about: 'From starting the process to listening',
    measure: (settings) => startUpTime(SERVICES, [extraAtMost(150, 'ms')], settings),
  },
  'many-scripts': {
    about: '`start-up` with 1,000 services that each have a small script',
    measure: (settings) => startUpTime(servicesWithScripts(1000), [], settings),
  },
  hpack: { about: 'Header compression on its own', measure: hpack },
  codec: { about: 'Frames and sessions on their own', measure: codec },
  router: { about: 'Matching and rendering on their own', measure: router },
};
