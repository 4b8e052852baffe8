import assert from 'node:assert/strict';
import { join } from 'node:path';
import { test } from 'node:test';
import { Flags } from '../../../dist/cli/load/flags.js';
import { readPlan } from '../../../dist/cli/load/plan.js';
import { readThresholds } from '../../../dist/cli/load/thresholds.js';
import { folderWith, runCommand } from '../../support/mock.js';

const URI = 'http://127.0.0.1:1/';

async function plan(...args) {
  const flags = new Flags(args);
  return { thresholds: readThresholds(flags), ...(await readPlan(flags)) };
}

test("units and attached values are h2load's", async () => {
  const read = await plan(...'-D2m --warm-up-time=500ms -c4 -m10 -t2 --rps=0.5 -T1h -N 1.1'.split(' '), URI);
  assert.deepEqual(
    [read.durationMs, read.warmUpMs, read.clients, read.concurrency, read.threads, read.rps],
    [120_000, 500, 4, 10, 2, 0.5],
  );
  assert.deepEqual(read.timeouts, { requestMs: Infinity, activeMs: 3_600_000, inactiveMs: 1100 });
});

test('0 switches a flag off, and a warm-up needs a duration', async () => {
  const read = await plan(...'-D0 -r0 --rps 0 -N0 --warm-up-time 1'.split(' '), URI);
  assert.deepEqual(
    [read.durationMs, read.connectionRate, read.rps, read.timeouts.inactiveMs, read.warmUpMs],
    [undefined, Infinity, undefined, Infinity, 0],
  );
});

test('a silent server is given up by default', async () => {
  assert.equal((await plan(URI)).timeouts.inactiveMs, 30_000);
});

test('IPv6 addresses keep their brackets only in :authority', async () => {
  const { hosts, fields } = await plan('--connect-to', '[::1]', 'https://[::2]');
  const [{ destination }] = hosts;
  assert.deepEqual([destination.host, destination.port, destination.serverName], ['::1', 443, '::2']);
  assert.equal(fields[fields.indexOf(':authority') + 1], '[::2]');
});

test('a list of URIs may be UTF-16, and one in a legacy code page is refused', async () => {
  const list = `${URI}\r\n/café\r\n`;
  const folder = folderWith({ wide: Buffer.from(`\ufeff${list}`, 'utf16le'), legacy: Buffer.from(list, 'latin1') });
  assert.deepEqual((await plan('-i', join(folder, 'wide'))).paths, ['/', '/caf%C3%A9']);
  await assert.rejects(plan('-i', join(folder, 'legacy')), /legacy:2:5: .*Save the file as UTF-8/);
});

const MISTAKES = [
  [[], /Name a URI/],
  [['localhost:8081'], /"localhost:8081" is not an http:\/\/ or https:\/\/ URL/],
  [[URI, 'b'], /"b" is neither a URL nor a path/],
  [['-n1k', URI], /-n \(--requests\) takes a whole number .* not "1k"/],
  [['-c0', URI], /-c \(--clients\) takes a whole number from 1/],
  [['-D5x', URI], /-D \(--duration\) takes a time such as/],
  [['-D1000h', URI], /at most 24 days/],
  [['-w31', URI], /from 0 to 30/],
  [['-f1K', URI], /from 16384/],
  [['-c2', URI], /-n 1 leaves some of the 2 clients/],
  [['-t2', URI], /-t 2 leaves a thread/],
  [['-r2', URI], /-r 2 is more than/],
  [['-r1', '-D1', URI], /-r and -D cannot/],
  [['-pspdy', URI], /h2c or http\/1.1/],
  [['--alpn-list=h3', URI], /--alpn-list takes a list with h2/],
  [['--connect-to', 'a:99999', URI], /HOST or HOST:PORT/],
  [['-H', 'plain', URI], /-H takes "NAME: VALUE", .* not "plain"/],
  [['-H', 'a: b\r\nc: d', URI], /no control character/],
  [['-H', 'a b: c', URI], /neither a header name/],
  [['-H', ':method: A B', URI], /not a method/],
  [['-H', `a: ${'x'.repeat(70_000)}`, URI], /at most 65536 bytes/],
  [['-d', 'no-such-file', URI], /-d no-such-file: cannot read it/],
  [['--max-p99', '50', URI], /--max-p99 takes a time/],
  [['--max-error-rate', '0.5', URI], /a percentage such as/],
  [['--ciphers', 'NOPE', URI], /--ciphers takes a list that OpenSSL knows/],
  [['--ciphers', 'TLS_AES_128_GCM_SHA256', URI], /--ciphers takes/],
  [['--tls13-ciphers', 'AES128-SHA', URI], /--tls13-ciphers takes/],
  [['--tls13-ciphers', 'TLS_NOPE', URI], /--tls13-ciphers takes/],
  [['--groups', 'nope', URI], /--groups takes/],
  [['-B', 'unix:', URI], /a URI or unix:PATH/],
  [['--durration=1', URI], /Did you mean --duration\?/],
  [['--timing-script-file=x', URI], /h2load's --timing-script-file is not supported\. Use --rps/],
  ...['--h3', '--histogram', '--output-file', '--tls-session-file'].map((flag) => [
    [flag, URI],
    RegExp(`h2load's ${flag} is not`),
  ]),
];

test('each mistake is named', async () => {
  for (const [args, message] of MISTAKES) await assert.rejects(plan(...args), { name: 'UserError', message });
});

test('the command prints a mistake without a stack, and has help', async () => {
  const { status, stderr } = await runCommand(['load', '--log-file', '.', URI]);
  assert.deepEqual([status, stderr], [1, '--log-file .: cannot write to it, as it is a folder.\n']);
  assert.match((await runCommand(['load', '-h'])).stdout, /^Usage: h2mock load/);
});
