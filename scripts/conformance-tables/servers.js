// The servers of docs/server-testing.md, on loopback over TLS, with their default HTTP/2 and TLS settings. Each reads a
// request's body, answers with BODY_BYTES, and pushes for `/` if it can.
// The proxies forward to a backend that takes anything.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect, createServer as createTcpServer } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { H2MOCK, inProject, inScratch, projectVersion, versionOf } from './measure.js';

const BODY_BYTES = 40_000;
const BODY = Buffer.alloc(BODY_BYTES, '.');
const [cert, key] = [inScratch('cert.pem'), inScratch('key.pem')];

function saved(name, content) {
  writeFileSync(inScratch(name), content);
  return inScratch(name);
}

const nginxConfig = (port, backend) => `daemon off; master_process off; pid ${inScratch('nginx.pid')}; events {}
http {
  access_log off;
  ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${inScratch(kind)};`).join(' ')}
  server {
    listen 127.0.0.1:${port} ssl http2; ssl_certificate ${cert}; ssl_certificate_key ${key};
    location / { proxy_pass http://127.0.0.1:${backend}; http2_push_preload on; }
  }
}`;

const haproxyConfig = (port, backend) => `listen test
  mode http
  timeout client 1m
  timeout connect 1m
  timeout server 1m
  bind 127.0.0.1:${port} ssl crt ${saved('both.pem', readFileSync(cert) + readFileSync(key))} alpn h2
  server backend 127.0.0.1:${backend}
`;

const h2oConfig = (port, backend) => ({
  listen: { host: '127.0.0.1', port, ssl: { 'certificate-file': cert, 'key-file': key, 'ocsp-update-interval': 0 } },
  'num-threads': 1,
  hosts: { default: { paths: { '/': { 'proxy.reverse.url': `http://127.0.0.1:${backend}/` } } } },
});

const mockService = (name, headers, keys) => ({
  Request: { name, headers },
  Responses: [{ name: 'ok', 'status-code': 200, 'generated-payload': { bytes: BODY_BYTES }, ...keys }],
});

const mockConfig = (port) => ({
  port,
  'cert-file': cert,
  'private-key-file': key,
  Service: [
    mockService('root', [{ 'header-name': ':path', matchType: 'EqualsTo', input: '/' }], { push: ['/pushed'] }),
    mockService('any', []),
  ],
});

export const SERVERS = [
  {
    name: 'nghttpd',
    version: () => versionOf(/nghttp2\/\S+/, 'nghttpd', '--version'),
    command(port) {
      saved('index.html', BODY);
      saved('pushed', '');
      return ['nghttpd', '-a', '127.0.0.1', '-d', inScratch(''), '-p/=/pushed', port, key, cert];
    },
  },
  {
    name: 'h2o',
    version: () => versionOf(/\d+\.\S+/, 'h2o', '--version'),
    command: (...ports) => ['h2o', '-c', saved('h2o.conf', JSON.stringify(h2oConfig(...ports)))],
  },
  {
    name: 'nginx',
    version: () => versionOf(/\d\S+/, 'nginx', '-v'),
    command: (...ports) => ['nginx', '-e', 'stderr', '-c', saved('nginx.conf', nginxConfig(...ports))],
  },
  {
    name: 'HAProxy',
    version: () => versionOf(/\d[\d.]+/, 'haproxy', '-v'),
    command: (...ports) => ['haproxy', '-db', '-f', saved('haproxy.cfg', haproxyConfig(...ports))],
  },
  {
    name: 'Go',
    version: () => `net/http of ${versionOf(/go\d\S+/, 'go', 'version')}`,
    command(port) {
      execFileSync('go', ['build', '-o', inScratch('go-server'), inProject('scripts/conformance-tables/go-server.go')]);
      return [inScratch('go-server'), port, cert, key, BODY_BYTES];
    },
  },
  {
    name: 'node:http2',
    version: () => `Node ${process.versions.node}, nghttp2/${process.versions.nghttp2}`,
    command: (port) => [
      process.execPath,
      inProject('scripts/conformance-tables/node-server.js'),
      port,
      cert,
      key,
      BODY_BYTES,
    ],
  },
  {
    name: 'h2mock',
    version: projectVersion,
    command: (port) => [...H2MOCK, saved('mock.json', JSON.stringify(mockConfig(port)))],
  },
];

/** Calls `use` with the server's port, and stops the server afterwards. */
export async function withServer({ name, command }, use) {
  const request = [
    'req',
    '-x509',
    '-newkey',
    'rsa:2048',
    '-nodes',
    '-subj',
    '/CN=localhost',
    '-keyout',
    key,
    '-out',
    cert,
  ];
  execFileSync('openssl', request, { stdio: 'ignore' });
  // Started as root, h2o becomes another user.
  chmodSync(inScratch(''), 0o755);
  const backend = await listening(lenientBackend());
  const spare = await listening(createTcpServer());
  const { port } = spare.address();
  await once(spare.close(), 'close');
  const [program, ...args] = command(port, backend.address().port).map(String);
  const child = spawn(program, args, { stdio: 'ignore' });
  try {
    while (!(await accepts(port))) {
      if (child.exitCode !== null) throw new Error(`${name} ended with ${child.exitCode}`);
      await sleep(100);
    }
    return await use(port);
  } finally {
    child.kill('SIGKILL');
    backend.close().closeAllConnections();
  }
}

/** It answers 200 even to what it cannot parse, so that a 400 is always the proxy's own. */
function lenientBackend() {
  const server = createServer({ insecureHTTPParser: true, maxHeaderSize: 2 ** 20 }, (request, response) => {
    const link = request.method === 'GET' && request.url === '/' ? { link: '</pushed>; rel=preload' } : {};
    const body = request.url === '/pushed' ? '' : BODY;
    request.resume().on('end', () => response.writeHead(200, { 'content-length': body.length, ...link }).end(body));
  });
  const answering = (status) => (_, socket) =>
    socket.on('error', () => {}).end(`HTTP/1.1 ${status}\r\nconnection: close\r\ncontent-length: 0\r\n\r\n`);
  return server.on('clientError', answering('200 OK')).on('connect', answering('200 OK'));
}

async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

function accepts(port) {
  const socket = connect(port, '127.0.0.1');
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}
