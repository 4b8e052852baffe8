import assert from 'node:assert/strict';
import { test } from 'node:test';
import { startMock } from 'h2mock';
import { isLoopback } from '../../../dist/runtime/admin/guard.js';
import { call, startWithAdmin } from '../../support/control.js';
import { CLI, folderWith, runCommand, service, spawnProgram } from '../../support/mock.js';

test('what a web page could send is refused', async (t) => {
  const mock = await startWithAdmin(t, { Service: [] });
  const body = JSON.stringify(service('/planted'));
  const post = async (headers) => (await call(`${mock.adminUrl}/services`, { method: 'POST', headers, body })).status;
  const json = { 'content-type': 'application/json' };
  for (const headers of [
    { origin: 'http://page.test' },
    { origin: 'null' },
    { origin: mock.url },
    { referer: 'http://page.test/' },
    { 'sec-fetch-site': 'cross-site' },
    { 'sec-fetch-site': 'same-site' },
    { host: 'rebound.test' },
    { host: 'localhost.rebound.test' },
    { host: '127.0.0.1.rebound.test:80' },
  ]) {
    assert.equal(await post({ ...json, ...headers }), 403, JSON.stringify(headers));
    assert.equal((await call(`${mock.adminUrl}/requests`, { headers })).status, 403);
  }
  for (const type of ['text/plain', 'application/x-www-form-urlencoded', 'text/plain; x=application/json']) {
    assert.equal(await post({ 'content-type': type }), 415);
  }
  assert.equal(await post({}), 415);
  assert.equal(await post({ 'transfer-encoding': 'chunked' }), 415);
  assert.deepEqual((await mock.admin('GET', '/services')).json, []);

  for (const headers of [{ host: 'LOCALHOST:1' }, { host: '[::1]:1' }, { 'sec-fetch-site': 'none' }]) {
    assert.equal((await call(`${mock.adminUrl}/services`, { headers })).status, 200);
  }
  assert.equal((await fetch(`${mock.adminUrl}/services`, { method: 'POST', headers: json, body })).status, 201);
});

test('a token is needed everywhere but /health, and allows any host name', async (t) => {
  const mock = await startWithAdmin(t, { 'admin-token': 'secret', Service: [] });
  const status = async (path, headers) => (await call(mock.adminUrl + path, { headers })).status;
  for (const authorization of ['', 'Bearer', 'Bearer secre', 'Bearer secrets', 'Basic secret', 'secret']) {
    assert.equal(await status('/metrics', { authorization }), 401);
  }
  const authorization = 'Bearer secret';
  assert.equal(await status('/metrics', { authorization, host: 'replica.test' }), 200);
  assert.equal(await status('/metrics', { authorization, origin: 'http://page.test' }), 403);
  assert.equal(await status('/health'), 200);
  assert.equal(await status('/health', { host: 'rebound.test' }), 403);
});

test('the token may come from the environment', async (t) => {
  const options = {
    cwd: folderWith({ 'mock.json': { Service: [] } }),
    env: { ...process.env, H2MOCK_ADMIN_TOKEN: 'x' },
  };
  const mock = spawnProgram(process.execPath, [CLI, 'mock.json', '--port=0', '--admin-port=0'], options);
  t.after(() => mock.child.kill());
  const url = `${(await mock.printed('stdout', /^admin: (.*)\n/m))[1]}/services`;
  assert.equal((await call(url)).status, 401);
  assert.equal((await call(url, { headers: { authorization: 'Bearer x' } })).status, 200);
});

test('beyond loopback, it does not start without a token', async () => {
  const config = { port: 0, 'admin-port': 0, 'admin-address': 'elsewhere.invalid', Service: [] };
  const { status, stderr } = await runCommand(['mock.json'], { cwd: folderWith({ 'mock.json': config }) });
  assert.equal(status, 1);
  assert.match(stderr, /^admin-address: .* Set "admin-token" or H2MOCK_ADMIN_TOKEN/);
  assert.deepEqual(['*', '0.0.0.0', '::', '127.example', '127.0.0.2'].filter(isLoopback), ['127.0.0.2']);
});

test('the dashboard’s own requests are admitted, and its page cannot be framed or rebound', async (t) => {
  const mock = await startMock({ 'admin-port': 0, 'admin-token': 'secret', Service: [] });
  t.after(() => mock.close());
  const { adminUrl } = mock;
  const own = {
    authorization: 'Bearer secret',
    origin: adminUrl,
    referer: `${adminUrl}/`,
    'sec-fetch-site': 'same-origin',
  };
  const status = async (path, headers) => (await call(adminUrl + path, { headers })).status;
  assert.equal(await status('/services', own), 200);
  for (const other of [
    { origin: `${adminUrl}0` },
    { origin: adminUrl.replace('http', 'https') },
    { origin: adminUrl.replace('127.0.0.1', 'localhost') },
    { referer: `${adminUrl}0/` },
    { referer: `${adminUrl}@page.test/` },
    { 'sec-fetch-site': 'same-site' },
  ]) {
    assert.equal(await status('/services', { ...own, ...other }), 403, JSON.stringify(other));
  }
  const rebound = { host: 'rebound.test', origin: 'http://rebound.test', 'sec-fetch-site': 'same-origin' };
  assert.deepEqual([await status('/', rebound), await status('/health', rebound)], [403, 403]);
  for (const path of ['/events', '/config', '/capture', '/overview', '/ui/../config', '/events?token=secret']) {
    assert.equal(await status(path), 401, path);
  }
  const { headers } = await call(adminUrl);
  assert.match(headers['content-security-policy'], /^default-src 'none'; script-src 'self';.* frame-ancestors 'none'/);
});
