// The clients of docs/client-testing.md. Each makes three concurrent uploads of 200,000 bytes over TLS.
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { H2MOCK, inProject, inScratch, projectVersion, versionOf } from './measure.js';

const URLS = ['{url}1', '{url}2', '{url}3'];
const PYTHON = process.env.PYTHON ?? 'python3';

const example = (name) => inProject(`examples/clients/${name}`);
const withWorkload = (...words) => [...words, '{url}', '{cacert}'];

function upload() {
  writeFileSync(inScratch('upload'), Buffer.alloc(200_000, 'u'));
  return inScratch('upload');
}

export const CLIENTS = [
  {
    name: 'curl',
    version: () => `${versionOf(/\d\S+/, 'curl', '--version')}, ${versionOf(/nghttp2\/\S+/, 'curl', '--version')}`,
    command() {
      const flags = ['-q', '--no-progress-meter', '--noproxy', '*', '--fail', '--parallel'];
      return ['curl', ...flags, '--cacert', '{cacert}', '--data-binary', `@${upload()}`, ...URLS];
    },
  },
  {
    name: 'nghttp',
    version: () => versionOf(/nghttp2\/\S+/, 'nghttp', '--version'),
    command: () => ['nghttp', '-y', '-d', upload(), ...URLS],
  },
  {
    name: 'node:http2',
    version: () => `Node ${process.versions.node}, nghttp2/${process.versions.nghttp2}`,
    command: () => withWorkload(process.execPath, example('node-http2.js')),
  },
  {
    name: 'undici',
    version: () => `${projectVersion('node_modules/undici/package.json')}, on Node ${process.versions.node}`,
    command: () => withWorkload(process.execPath, example('undici.js')),
  },
  {
    name: 'Go',
    version: () => `net/http of ${versionOf(/go\d\S+/, 'go', 'version')}`,
    command() {
      execFileSync('go', ['build', '-o', inScratch('go-client'), example('net-http.go')]);
      return withWorkload(inScratch('go-client'));
    },
  },
  {
    name: 'Java',
    version: () => `java.net.http of ${versionOf(/\d[\d.]+/, 'java', '-version')}`,
    command() {
      execFileSync('javac', ['-d', inScratch(''), example('JavaClient.java')]);
      return withWorkload('java', '-XX:TieredStopAtLevel=1', '-XX:+UseSerialGC', '-cp', inScratch(''), 'JavaClient');
    },
  },
  {
    name: 'httpx',
    version: () =>
      versionOf(/.+/, PYTHON, '-c', "import httpx, h2; print(httpx.__version__ + ', h2 ' + h2.__version__)"),
    command: () => withWorkload(PYTHON, example('python-httpx.py')),
  },
  {
    name: 'h2mock get',
    version: projectVersion,
    command: () => [...H2MOCK, 'get', '--cacert', '{cacert}', '-d', upload(), ...URLS],
  },
];
