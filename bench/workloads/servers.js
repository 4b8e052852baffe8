// The servers. Each is `{ name, program, start }`, and `start` gives `{ url, process }` once it listens.
import { once } from 'node:events';
import { get } from 'node:http';
import { userInfo } from 'node:os';
import { fileURLToPath } from 'node:url';
import { CertificateAuthority } from '../../dist/net/tls/certificates.js';
import { freePort } from '../../test/support/sockets.js';
import { waitUntilListening } from '../harness/ports.js';
import { Process } from '../harness/process.js';
import { scratchFile, scratchFolder } from '../harness/scratch.js';
import { gatewayService, mockConfig, SMALL_BODY, staticService, workloadFile } from './config.js';

export const H2MOCK = [process.execPath, fileURLToPath(new URL('../../dist/cli.js', import.meta.url))];

/** `prepare` gets a free port, and gives the command with what else `Process` needs to know. */
export function server(name, program, prepare) {
  async function start(core = 'server') {
    const port = await freePort();
    const { command, env, scheme = 'http', otherPort } = await prepare(port);
    const running = new Process(command, { core, env });
    await waitUntilListening(port, running);
    if (otherPort !== undefined) await waitUntilListening(otherPort, running);
    return { url: `${scheme}://127.0.0.1:${port}`, process: running };
  }
  return { name, program, start };
}

export function configFile(port, services, more) {
  return scratchFile(`mock-${port}.json`, JSON.stringify(mockConfig(port, services, more)));
}

function serveConfig(command, services, more = {}) {
  return (port) => ({
    command: [...command, configFile(port, services, more)],
    scheme: more['cert-file'] ? 'https' : 'http',
    otherPort: more['admin-port'],
  });
}

export const h2mock = (services, more, name = 'h2mock') => server(name, undefined, serveConfig(H2MOCK, services, more));
export const maock = (services, more) => server('Maock', 'maock', serveConfig(['maock'], services, more));

/** With a reader of the event stream, which is all that an open dashboard asks of a mock. */
export function watched(services, adminPort) {
  const mock = h2mock(services, { 'admin-port': adminPort }, 'dashboard open');
  async function start(core) {
    const started = await mock.start(core);
    const [events] = await once(get(`http://127.0.0.1:${adminPort}/events`), 'response');
    events
      .on('error', () => {})
      .resume()
      .socket.unref();
    return started;
  }
  return { ...mock, start };
}

export function tlsKeys() {
  const { cert, key } = new CertificateAuthority().issueServer();
  return { 'cert-file': scratchFile('server.crt', cert), 'private-key-file': scratchFile('server.key', key) };
}

export const nodeHttp2 = server('node:http2', undefined, (port) => ({
  command: [process.execPath, workloadFile('node-http2.js'), String(port)],
}));

/** The file servers have the static answer as their index, and whatever else is in the scratch folder. */
function documentRoot() {
  scratchFile('index.html', SMALL_BODY);
  return scratchFolder;
}

export const nghttpd = server('nghttpd', 'nghttpd', (port) => ({
  command: ['nghttpd', '--no-tls', '-a', '127.0.0.1', '-d', documentRoot(), String(port)],
}));

export const h2o = server('h2o', 'h2o', (port) => {
  const { uid, username } = userInfo();
  const config = {
    listen: { host: '127.0.0.1', port },
    'num-threads': 1,
    // Started by root, it would become a user who cannot read the scratch folder.
    ...(uid === 0 && { user: username }),
    hosts: { default: { paths: { '/': { 'file.dir': documentRoot() } } } },
  };
  return { command: ['h2o', '-c', scratchFile('h2o.conf', JSON.stringify(config))] };
});

/** Both gateways, in front of one backend that shares h2load's core. */
export async function gateways() {
  const backend = await h2mock([staticService]).start('load');
  const runScript = (command) => (port) => ({
    command: [...command, `--script=${workloadFile('gateway.lua')}`],
    env: { BENCH_BACKEND: new URL(backend.url).host, BENCH_CONFIG: configFile(port, [gatewayService]) },
  });
  return [
    server('h2mock', undefined, runScript(H2MOCK)),
    server('Luasio', 'h2loadrunner', runScript(['h2loadrunner'])),
  ];
}

/** Both proxies, in front of one backend that shares h2load's core. */
export async function proxies(services) {
  const { url } = await h2mock(services).start('load');
  const nghttpx = (port) => ({
    command: [
      ...['nghttpx', `--conf=${scratchFile('nghttpx.conf', '')}`, '--single-process', '--no-ocsp'],
      ...[`--frontend=127.0.0.1,${port};no-tls`, `--backend=127.0.0.1,${new URL(url).port};;proto=h2`],
    ],
  });
  return [h2mock([{ when: '*', reply: { proxy: url } }]), server('nghttpx', 'nghttpx', nghttpx)];
}
