// Every workload, by name. Each takes `{ rounds, seconds }` and gives comparisons: see report/comparison.js.
import { freePort } from '../../test/support/sockets.js';
import { cpuPerRequest } from '../measures/cpu.js';
import { latencyAtFixedRate } from '../measures/latency.js';
import { generatorCpu } from '../measures/load-generator.js';
import { residentMemory } from '../measures/memory.js';
import { startUpTime } from '../measures/start-up.js';
import { codec } from '../micro/codec.js';
import { hpack } from '../micro/hpack.js';
import { router } from '../micro/router.js';
import { costAtMost, extraAtMost, speedAtLeast } from '../report/comparison.js';
import { largeService, numberedServices, scriptedService, staticService, typicalService } from './config.js';
import { gateways, h2mock, h2o, maock, nghttpd, nodeHttp2, tlsKeys } from './servers.js';
import * as traffic from './traffic.js';

const SERVICES = [staticService, typicalService];
const WITH_LUA = [...SERVICES, scriptedService];

/** A side of a comparison: a server, what is sent to it, and h2mock's targets against it. */
const side = (server, load, ...targets) => ({ server, traffic: load, targets });

/** The same config and traffic for h2mock and Maock, with the speeds that h2mock should reach. */
function besideMaock(services, more, load, ...speeds) {
  return [side(h2mock(services, more), load), side(maock(services, more), load, ...speeds.map(speedAtLeast))];
}

const byCpu = (makeSides) => async (settings) => cpuPerRequest(await makeSides(), settings);

export const WORKLOADS = {
  static: byCpu(() => {
    const load = traffic.staticTraffic();
    const others = [side(h2o, load, speedAtLeast(1)), side(nghttpd, load), side(nodeHttp2, load)];
    return [...besideMaock(WITH_LUA, {}, load, 2), ...others];
  }),
  typical: byCpu(() => {
    const load = traffic.typicalTraffic();
    return [...besideMaock(WITH_LUA, {}, load, 1.5, 2.5), side(nodeHttp2, load)];
  }),
  http1: byCpu(() =>
    besideMaock(WITH_LUA, { 'no-tls-proto': 'http/1.1' }, traffic.typicalTraffic(['--h1', '-c64']), 1, 1.2),
  ),
  lua: byCpu(() => besideMaock(WITH_LUA, {}, traffic.scriptedTraffic(), 0.5, 0.7)),
  gateway: byCpu(async () => {
    const [ours, luasio] = await gateways();
    const load = traffic.gatewayTraffic();
    return [side(ours, load), side(luasio, load, speedAtLeast(1), speedAtLeast(1.3))];
  }),
  tls: byCpu(() => besideMaock(WITH_LUA, tlsKeys(), traffic.typicalTraffic(), 1)),
  'one-stream': byCpu(() => besideMaock(WITH_LUA, {}, traffic.typicalTraffic(['-c8', '-m1']), 1)),
  download: byCpu(() => {
    const load = traffic.downloadTraffic();
    return [...besideMaock([largeService(traffic.largeFile())], {}, load, 1), side(h2o, load)];
  }),
  upload: byCpu(() => besideMaock(SERVICES, {}, traffic.uploadTraffic(), 1)),
  services: byCpu(() => [
    side(h2mock(numberedServices(1000), {}, '1,000 services'), traffic.numberedTraffic(1000)),
    side(h2mock(numberedServices(3), {}, '3 services'), traffic.numberedTraffic(3), costAtMost(1.3)),
  ]),
  'few-hot': byCpu(() => [
    side(h2mock(numberedServices(1000), {}, '3 of 1,000'), traffic.numberedTraffic(3)),
    side(h2mock(numberedServices(3), {}, '3 services'), traffic.numberedTraffic(3), costAtMost(1.3)),
  ]),
  threads: byCpu(() => [
    side(h2mock(SERVICES, { threads: 2 }, '2 threads'), traffic.typicalTraffic()),
    side(h2mock(SERVICES, {}, '1 thread'), traffic.typicalTraffic(), costAtMost(1.15)),
  ]),
  journal: byCpu(async () => [
    side(h2mock(SERVICES, { 'admin-port': await freePort(), journal: false }, 'journal off'), traffic.typicalTraffic()),
    side(h2mock(SERVICES, { 'admin-port': await freePort() }, 'journal on'), traffic.typicalTraffic()),
    side(h2mock(SERVICES, {}, 'no admin API'), traffic.typicalTraffic()),
  ]),
  load: (settings) => generatorCpu(h2mock(SERVICES), traffic.staticTraffic(), [costAtMost(1.5)], settings),
  latency: (settings) => latencyAtFixedRate(besideMaock(SERVICES, {}, traffic.typicalTraffic()), settings),
  memory: (settings) => residentMemory(besideMaock(SERVICES, {}, traffic.typicalTraffic()), settings),
  'start-up': (settings) => startUpTime(SERVICES, [extraAtMost(150, 'ms')], settings),
  hpack,
  codec,
  router,
};
